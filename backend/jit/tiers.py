"""The two tiers of `mlc run`.

The whole program is first compiled without optimisation, with a counter at each procedure and loop. Procedures are
reached through stubs that jump through a dispatch slot. Promoting one is compiling it again and storing its address in
its slot, which is safe while the program runs. A closure that holds a stub is given the new address at its next call.
Each loop tests a slot too, and leaves for the optimised code once that is filled (on-stack replacement, or OSR).
"""

from __future__ import annotations

import ctypes
from dataclasses import dataclass

from mlc.backend.codegen import modules
from mlc.backend.codegen.procedures import OsrExit, Probes, emit_procedure
from mlc.backend.codegen.prototypes import Prototypes
from mlc.backend.codegen.static_data import Static
from mlc.backend.jit.engine import Jit
from mlc.backend.jit.modules import JitStatics
from mlc.backend.llvm.memory import MemoryWriter
from mlc.backend.llvm.text import CONVENTION, module_assembly, symbol
from mlc.backend.targets import linux_x86_64 as target
from mlc.middle.stack import ir as s
from mlc.middle.stack.osr import OsrEntries

_FIRST_ENTRIES = "mlc.first_entries"
_HOT = 500  # calls or turns between two looks
_WARM = 50  # calls in all, for a callee to be compiled along with a hot caller


@dataclass(slots=True, eq=False)
class _Site:
    """A procedure, or the OSR entry of a loop in `owner`."""

    procedure: s.Procedure
    owner: s.Procedure
    head: s.Block | None
    slot: int  # the dispatch slot: the cell of the JIT's region that holds the address to go to
    seen: int = 0
    is_promoted: bool = False

    @property
    def counter(self) -> int:
        return self.slot + 1

    @property
    def promoted_slot(self) -> int:
        """Holds the same address as `slot`, but nothing before promotion."""
        return self.slot + 2


class _TierStatics(JitStatics):
    """The first tier defines every constant, so that later modules see the same blocks."""

    constant_kind = "global"  # a closure's code is updated in place

    def __init__(self, jit: Jit, sites: dict[s.Procedure, _Site], prototypes: Prototypes) -> None:
        super().__init__(jit)
        self._sites = sites
        self._hot: set[s.Procedure] = set()
        self._prototypes = prototypes
        self.in_closures: dict[_Site, None] = {}

    def begin(self, hot: list[s.Procedure]) -> None:
        self._hot = set(hot)
        self._lines.clear()

    def definition(self, procedure: s.Procedure) -> str:
        return symbol(_hot_code(self._sites[procedure])) if self._hot else super().code(procedure)

    def code(self, procedure: s.Procedure) -> str:
        if procedure in self._hot:
            return self.definition(procedure)
        return self._declared(_stub(self._sites[procedure]), procedure)

    def closure_code(self, procedure: s.Procedure) -> str:
        if procedure in self._hot:
            return super().closure_code(procedure)
        site = self._sites[procedure]
        self.in_closures[site] = None
        return f"ptrtoint (ptr {self._declared(_closure_stub(site), procedure)} to i64)"

    def _declared(self, stub: str, procedure: s.Procedure) -> str:
        name, prototype = symbol(stub), self._prototypes[procedure.convention]
        self.require(f"declare {CONVENTION} {prototype.returned} {name}({', '.join(prototype.types)}) nounwind")
        return name

    def constant(self, constant: Static) -> str:
        name = super().constant(constant)
        if self._hot and all(name != unwritten for unwritten, _ in self._unwritten):
            self.require(f"{name} = external constant i8, align 8")
        return name


def _hot_code(site: _Site) -> str:
    return f"hot.{site.slot}"


def _stub(site: _Site) -> str:
    return f"mlc.stub.{site.slot}"


def _closure_stub(site: _Site) -> str:
    return f"mlc.closure_stub.{site.slot}"


class _Counters(Probes):
    def __init__(self, statics: JitStatics, sites: dict[s.Procedure, _Site]) -> None:
        self._statics = statics
        self._sites = sites
        self._loops = {site.head: site for site in sites.values()}

    def _count(self, out: MemoryWriter, site: _Site) -> None:
        counter = self._statics.cell(site.counter)
        out.store(counter, out.value(f"add i64 {out.load(counter, 'any')}, 1"), "any")

    def at_entry(self, out: MemoryWriter, procedure: s.Procedure) -> None:
        self._count(out, self._sites[procedure])

    def at_loop(self, out: MemoryWriter, head: s.Block) -> OsrExit:
        site = self._loops[head]
        self._count(out, site)
        return out.value(f"icmp ne i64 {out.load(self._statics.cell(site.slot), 'any')}, 0"), site.procedure


class TieredProgram:
    def __init__(self, procedures: list[s.Procedure], jit: Jit) -> None:
        self._jit = jit
        jit.bind_c_functions(procedures)
        self._osr_entries = {procedure: OsrEntries(procedure) for procedure in procedures}
        self._sites: dict[s.Procedure, _Site] = {}
        for owner, osr_entries in self._osr_entries.items():
            for head, procedure in [(None, owner), *osr_entries.at.items()]:
                self._sites[procedure] = _Site(procedure, owner, head, jit.new_words(3))
        self._prototypes = Prototypes()
        self._statics = _TierStatics(jit, self._sites, self._prototypes)
        self._library, (self.main, entries) = jit.load(self._first_tier(procedures), False, ["main", _FIRST_ENTRIES])
        for procedure, address in zip(
            procedures, (ctypes.c_int64 * len(procedures)).from_address(entries), strict=True
        ):
            jit.cells[self._sites[procedure].slot] = address

    def _first_tier(self, procedures: list[s.Procedure]) -> str:
        statics, jit, counters = self._statics, self._jit, _Counters(self._statics, self._sites)
        code = [emit_procedure(each, statics, self._prototypes, probes=counters) for each in procedures]
        entries = ", ".join(f"ptr {statics.definition(each)}" for each in procedures)
        statics.require(f"@{_FIRST_ENTRIES} = constant [{len(procedures)} x ptr] [{entries}]")
        code.append(modules.main_function(statics, procedures, statics.cell(jit.roots.start), len(jit.roots)))
        module = modules.assemble(statics, code)
        stubs = [target.jump_through(_stub(site), jit.address_of(site.slot)) for site in self._sites.values()]
        for site in statics.in_closures:
            slot = jit.address_of(site.promoted_slot)
            stubs.append(target.jump_and_update_closure(_closure_stub(site), slot, _stub(site)))
        return module_assembly("".join(stubs)) + module

    def hot(self) -> list[s.Procedure]:
        """What has been busy in the first tier since the last look, with the callees that go along with it."""
        turns = {}
        for site in self._sites.values():
            count = self._jit.cells[site.counter]
            if count > site.seen:
                turns[site], site.seen = count - site.seen, count
        busy = {site.owner: site for site, count in turns.items() if count >= _HOT and not site.is_promoted}
        chosen: dict[s.Procedure, None] = {}
        for procedure, site in busy.items():
            owner = self._sites[procedure]
            if owner in turns and not owner.is_promoted and owner.seen > 1:
                chosen[procedure] = None  # it is called again and again, so the next call will do
            elif site.head:
                chosen |= dict.fromkeys(self._way_in(self._osr_entries[procedure], site.head, turns))
        pending = list(chosen)
        while pending:
            for callee in _callees(pending.pop()):
                if callee not in chosen and self._sites[callee].seen >= _WARM:
                    chosen[callee] = None
                    pending.append(callee)
        return list(chosen)

    def _way_in(self, osr_entries: OsrEntries, head: s.Block, turns: dict[_Site, int]) -> list[s.Procedure]:
        """Each OSR entry copies the rest of its procedure, so take the outermost loop that will soon turn again."""
        for outer in osr_entries.around(head):
            site = self._sites[osr_entries.at[outer]]
            if turns.get(site, 0) > 1 and not site.is_promoted:
                return osr_entries.complete(outer)
        return osr_entries.complete(head)

    def promote(self, procedures: list[s.Procedure]) -> None:
        statics, sites = self._statics, [self._sites[each] for each in procedures]
        statics.begin(procedures)
        code = [emit_procedure(each, statics, self._prototypes, "dso_local") for each in procedures]
        names = [_hot_code(site) for site in sites]
        _, addresses = self._jit.load(modules.assemble(statics, code), True, names, self._library)
        for site, address in zip(sites, addresses, strict=True):
            self._jit.cells[site.slot] = self._jit.cells[site.promoted_slot] = address
            site.is_promoted = True
        for site in self._sites.values():  # what ran meanwhile says nothing about what is hot now
            site.seen = self._jit.cells[site.counter]


def _callees(procedure: s.Procedure) -> list[s.Procedure]:
    steps = s.steps(procedure)
    called = [step.callee for step in steps if isinstance(step, s.Call | s.TailCall)]
    return [each for each in called if each] + [step.code for step in steps if isinstance(step, s.MakeClosure)]
