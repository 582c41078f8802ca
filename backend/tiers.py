"""The two tiers of `mlc run`.

The whole program is first compiled without optimisation, with a counter at each procedure and loop. Procedures are
reached through stubs that jump through a cell, and each loop tests a cell too. Promoting one is compiling it again
and storing its address in its cell, which is safe while the program runs.
"""

from __future__ import annotations

import ctypes
from dataclasses import dataclass

from mlc.backend import modules, target
from mlc.backend.jit import Jit
from mlc.backend.jit_modules import JitStatics
from mlc.backend.llvm_text import CONVENTION, module_assembly, symbol
from mlc.backend.memory import MemoryWriter
from mlc.backend.procedures import Probes, Resumption, emit_procedure
from mlc.backend.prototypes import Prototypes
from mlc.backend.statics import Static
from mlc.middle import stack_code as s
from mlc.middle.resumption import Resumptions

_FIRST_ENTRIES = "mlc.first_entries"
_HOT = 500  # calls or turns between two looks
_WARM = 50  # calls in all, for a callee to be compiled along with a hot caller


@dataclass(slots=True, eq=False)
class _Site:
    """A procedure, or the resumption of a loop in `owner`."""

    procedure: s.Procedure
    owner: s.Procedure
    head: s.Block | None
    cell: int  # holds the address to go to; the counter is in the next
    seen: int = 0
    is_promoted: bool = False


class _TierStatics(JitStatics):
    """The first tier defines every constant, so that later modules see the same blocks."""

    constant_linkage = ""

    def __init__(self, jit: Jit, sites: dict[s.Procedure, _Site]) -> None:
        super().__init__(jit)
        self._sites = sites
        self._hot: set[s.Procedure] = set()
        self._prototypes = Prototypes()

    def begin(self, hot: list[s.Procedure]) -> None:
        self._hot = set(hot)
        self._lines.clear()

    def definition(self, procedure: s.Procedure) -> str:
        return symbol(f"hot.{self._sites[procedure].cell}") if self._hot else super().code(procedure)

    def code(self, procedure: s.Procedure) -> str:
        if procedure in self._hot:
            return self.definition(procedure)
        stub, prototype = symbol(_stub(self._sites[procedure])), self._prototypes[procedure.convention]
        self.require(f"declare {CONVENTION} {prototype.returned} {stub}({', '.join(prototype.types)}) nounwind")
        return stub

    def constant(self, constant: Static) -> str:
        name = super().constant(constant)
        if self._hot and all(name != unwritten for unwritten, _ in self._unwritten):
            self.require(f"{name} = external constant i8, align 8")
        return name


def _stub(site: _Site) -> str:
    return f"mlc.stub.{site.cell}"


class _Counters(Probes):
    def __init__(self, statics: JitStatics, sites: dict[s.Procedure, _Site]) -> None:
        self._statics = statics
        self._sites = sites
        self._loops = {site.head: site for site in sites.values()}

    def _count(self, out: MemoryWriter, site: _Site) -> None:
        counter = self._statics.cell(site.cell + 1)
        out.store(counter, out.value(f"add i64 {out.load(counter, 'any')}, 1"), "any")

    def at_entry(self, out: MemoryWriter, procedure: s.Procedure) -> None:
        self._count(out, self._sites[procedure])

    def at_loop(self, out: MemoryWriter, head: s.Block) -> Resumption:
        site = self._loops[head]
        self._count(out, site)
        return out.value(f"icmp ne i64 {out.load(self._statics.cell(site.cell), 'any')}, 0"), site.procedure


class TieredProgram:
    def __init__(self, procedures: list[s.Procedure], jit: Jit) -> None:
        self._jit = jit
        self._resumptions = {procedure: Resumptions(procedure) for procedure in procedures}
        self._sites: dict[s.Procedure, _Site] = {}
        for owner, resumptions in self._resumptions.items():
            for head, procedure in [(None, owner), *resumptions.at.items()]:
                self._sites[procedure] = _Site(procedure, owner, head, jit.new_words(2))
        self._statics, self._prototypes = _TierStatics(jit, self._sites), Prototypes()
        self._library, (self.main, entries) = jit.load(self._first_tier(procedures), False, ["main", _FIRST_ENTRIES])
        for procedure, address in zip(
            procedures, (ctypes.c_int64 * len(procedures)).from_address(entries), strict=True
        ):
            jit.cells[self._sites[procedure].cell] = address

    def _first_tier(self, procedures: list[s.Procedure]) -> str:
        statics, jit, counters = self._statics, self._jit, _Counters(self._statics, self._sites)
        code = [emit_procedure(each, statics, self._prototypes, probes=counters) for each in procedures]
        entries = ", ".join(f"ptr {statics.definition(each)}" for each in procedures)
        statics.require(f"@{_FIRST_ENTRIES} = constant [{len(procedures)} x ptr] [{entries}]")
        code.append(modules.main_function(statics, procedures[0], statics.cell(jit.roots.start), len(jit.roots)))
        stubs = "".join(target.jump_through(_stub(site), jit.address_of(site.cell)) for site in self._sites.values())
        return module_assembly(stubs) + modules.assemble(statics, code)

    def hot(self) -> list[s.Procedure]:
        """What has been busy in the first tier since the last look, with the callees that go along with it."""
        turns = {}
        for site in self._sites.values():
            count = self._jit.cells[site.cell + 1]
            if count > site.seen:
                turns[site], site.seen = count - site.seen, count
        chosen: dict[s.Procedure, None] = {}
        for site, count in turns.items():
            if count >= _HOT and not site.is_promoted:
                owner = self._sites[site.owner]
                if owner in turns and not owner.is_promoted and owner.seen > 1:
                    chosen[site.owner] = None  # it is called again and again, so the next call will do
                elif site.head and site.owner not in chosen:
                    chosen |= dict.fromkeys(self._resumptions[site.owner].complete(site.head))
        pending = list(chosen)
        while pending:
            for callee in _callees(pending.pop()):
                if callee not in chosen and self._sites[callee].seen >= _WARM:
                    chosen[callee] = None
                    pending.append(callee)
        return list(chosen)

    def promote(self, procedures: list[s.Procedure]) -> None:
        statics, sites = self._statics, [self._sites[each] for each in procedures]
        statics.begin(procedures)
        code = [emit_procedure(each, statics, self._prototypes, "dso_local") for each in procedures]
        names = [f"hot.{site.cell}" for site in sites]
        _, addresses = self._jit.load(modules.assemble(statics, code), True, names, self._library)
        for site, address in zip(sites, addresses, strict=True):
            self._jit.cells[site.cell], site.is_promoted = address, True
        for site in self._sites.values():  # what ran meanwhile says nothing about what is hot now
            site.seen = self._jit.cells[site.cell + 1]


def _callees(procedure: s.Procedure) -> list[s.Procedure]:
    steps = [step for block in procedure.blocks for step in (*block.instructions, block.exit)]
    called = [step.callee for step in steps if isinstance(step, s.Call | s.TailCall)]
    return [each for each in called if each] + [step.code for step in steps if isinstance(step, s.MakeClosure)]
