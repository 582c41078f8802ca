"""Modules for the JIT: their data, and the module of a phrase that a host runs."""

from __future__ import annotations

from mlc.backend.codegen import modules
from mlc.backend.codegen.procedures import Probes, emit_procedure
from mlc.backend.codegen.prototypes import Prototypes
from mlc.backend.codegen.static_data import Statics
from mlc.backend.jit.engine import Jit
from mlc.backend.llvm.memory import UNLIKELY, MemoryWriter
from mlc.backend.llvm.text import runtime_symbol, state_address
from mlc.middle.stack import ir as s

ENTRY, FAILURES = "mlc.phrase", "mlc.failures"
_ONLY_READS = "memory(read, inaccessiblemem: readwrite)"  # of what compiled code can reach


class JitStatics(Statics):
    """Global variables are cells of the JIT's region, so several modules can share them."""

    locality = ""

    def __init__(self, jit: Jit) -> None:
        super().__init__()
        self._jit = jit
        self._cells: dict[s.Variable | int, int] = {}

    def address(self, variable: s.Variable) -> str:
        if variable not in self._cells:
            self._cells[variable] = self._jit.new_roots(1) if variable.form is s.Form.VALUE else self._jit.new_words(1)
        return self.cell(self._cells[variable])

    def extra(self, index: int) -> str:
        if index not in self._cells:
            self._cells[index] = self._jit.new_words(1)
        return f"ptr {self.cell(self._cells[index])}"


class _InterruptTests(Probes):
    """Every path that can run for ever passes the head of a loop, or the start of a procedure that calls."""

    def at_entry(self, out: MemoryWriter, procedure: s.Procedure) -> None:
        if any(isinstance(step, s.Call | s.TailCall) for step in s.steps(procedure)):
            self._test(out)

    def at_loop(self, out: MemoryWriter, head: s.Block) -> None:
        self._test(out)

    def _test(self, out: MemoryWriter) -> None:
        stop = out.value(f"load atomic i64, ptr {state_address('stop')} monotonic, align 8")
        out.block, going_on = out.fork(out.value(f"icmp ne i64 {stop}, 0"), UNLIKELY)
        out.do(f"call preserve_mostcc void {runtime_symbol('pause')}()")
        out.jump(going_on)
        out.block = going_on


def hosted_module(procedures: list[s.Procedure], jit: Jit) -> str:
    """Exports two words: the first procedure's address, and the exceptions that the runtime raises."""
    jit.bind_c_functions(procedures)
    statics, prototypes = JitStatics(jit), Prototypes()
    code = [emit_procedure(each, statics, prototypes, probes=_InterruptTests()) for each in procedures]
    statics.require(f"declare preserve_mostcc void {runtime_symbol('pause')}() cold nounwind {_ONLY_READS}")
    statics.require(f"@{ENTRY} = constant ptr {statics.code(procedures[0])}")
    statics.require(f"@{FAILURES} = constant i64 {statics.value(modules.FAILURES)}")
    return modules.assemble(statics, code)
