"""One live heap, against which definitions are compiled and run a few at a time.

A top-level value stays in a cell that the collector scans, and later code reads it from there. The library's
constants and smaller functions are instead compiled again wherever they are used, so that they can be inlined.
"""

from __future__ import annotations

import atexit
import ctypes
import os
from array import array
from dataclasses import dataclass, field

from mlc.backend.jit import modules
from mlc.backend.jit.engine import Jit, c_arguments, native_function
from mlc.backend.llvm.machine_code import Compiler, Use
from mlc.base.settings import check_settings
from mlc.base.signals import handled_signals
from mlc.base.stages import TEXT, Form, StageRunner
from mlc.compiler import library
from mlc.compiler.middle_end import compile_to_stack_code
from mlc.compiler.pipeline import require_native_host, runtime_objects
from mlc.frontend.core import ir as core
from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import Op
from mlc.runtime.base.failure import EXITED
from mlc.runtime.base.layout import WORD, header
from mlc.session import heap_reader as heap

_ALLOCATE, _APPLY = "Host.allocate", "Host.apply"
_ON_SIGNALS = "Pending.on_signals"


class Pinned:
    """Keeps a value alive, and follows it when it moves."""

    def __init__(self, session: Session, value: int) -> None:
        self._session = session
        self._cell = session.free_cells.pop() if session.free_cells else session.jit.new_roots(1)
        session.jit.cells[self._cell] = value

    @property
    def value(self) -> int:
        return self._session.jit.cells[self._cell]

    def __del__(self) -> None:  # on any thread, perhaps while the collector runs: the cell is cleared later
        self._session.dropped_cells.append(self._cell)


class Raised(Exception):
    def __init__(self, exception: Pinned) -> None:
        self.exception = exception


@dataclass(slots=True)
class Pointer:
    offset: int  # in words, within an Image


Item = int | Pointer | Pinned


@dataclass(slots=True)
class Image:
    """Blocks that Python lays out, to be copied into the heap all at once."""

    words: array[int] = field(default_factory=lambda: array("q"))
    pointers: list[tuple[int, Pointer | Pinned]] = field(default_factory=list)

    def block(self, tag: int, items: list[Item]) -> Pointer:
        start = len(self.words)
        self.words.append(header(len(items), tag))
        self.words.extend([item if isinstance(item, int) else 0 for item in items])
        self.pointers += [(place, item) for place, item in enumerate(items, start + 1) if not isinstance(item, int)]
        return Pointer(start)

    def raw(self, tag: int, size: int, content: bytes) -> Pointer:
        start = len(self.words)
        self.words.append(header(size, tag))
        self.words.frombytes(content)
        return Pointer(start)


class Session:
    def __init__(self, arguments: list[str], recompiled_size: int, preloaded: list[str], is_lazy: bool = False) -> None:
        require_native_host()
        check_settings()
        self.jit = Jit(runtime_objects(Use.JIT_RUNTIME))
        self.is_lazy = is_lazy
        self.free_cells: list[int] = []
        self.dropped_cells: list[int] = []
        self._cells: dict[str, int] = {}
        self.linked: set[str] = set()  # the definitions of the library that any code has reached
        self._recompiled_size = recompiled_size
        self._arguments = c_arguments(arguments)
        prepare, call, resume, cancel, remember, finish, forked = self.jit.entries
        self._finish = native_function(finish, 0)
        atexit.register(self.finish)
        os.register_at_fork(after_in_child=native_function(forked, 0))
        self._prepare: ctypes._CFunctionType | None = native_function(prepare, 4)
        self._call, self._remember = native_function(call, 4), native_function(remember, 2)
        self._resume, self._cancel = native_function(resume, 1), native_function(cancel, 0)
        aliases = [
            core.Definition([core.Binder(f"<{each}>", Kind.FUNCTION)], [core.Global(each)])
            for each in (_ALLOCATE, _APPLY, *preloaded)
        ]
        self.start(self.compile(aliases, StageRunner()))

    def compile(self, definitions: list[core.Definition], run: StageRunner) -> int:
        """Gives the address of the code that evaluates them."""
        procedures = compile_to_stack_code(self._link(definitions), True, run)
        module = run("llvm", TEXT, modules.hosted_module(procedures, self.jit))
        may_last = len(procedures) > 1 or any(block.loop for block in procedures[0].blocks)
        run("asm", Form(Compiler(may_last, Use.JIT).to_assembly), module)
        _, words = self.jit.load(module, may_last, [modules.ENTRY, modules.FAILURES])
        code, failures = (ctypes.c_int64.from_address(each).value for each in words)
        if self._prepare:
            arguments, roots = self._arguments, self.jit.address_of(self.jit.roots.start)
            if not self._prepare(len(arguments) - 1, ctypes.addressof(arguments), roots, failures):
                raise MemoryError
            self._prepare = None
            self.jit.new_roots(0)
        return code

    def finish(self) -> None:
        """Closes the observation log, if there is one."""
        self._finish()

    def holds_block(self, symbol: str) -> bool:
        """For what is defined on demand: its cell is empty if that was cut short."""
        return symbol in self._cells and self.value(symbol) != 0

    def _is_loaded(self, symbol: str) -> bool:
        return self.holds_block(symbol) if symbol.partition(".")[0] in library.ALL_MODULES else symbol in self._cells

    def _link(self, definitions: list[core.Definition]) -> core.Program:
        if _ON_SIGNALS in self.linked:  # so that every later phrase polls
            definitions = [core.Definition([core.Binder("_", Kind.FUNCTION)], [core.Global(_ON_SIGNALS)]), *definitions]
        needed = library.required(definitions, self._is_loaded, self.is_lazy)
        self.linked.update(definition.binders[0].name for definition in needed)
        own = {binder.name for definition in needed + definitions for binder in definition.binders}
        used = dict.fromkeys(symbol for each in needed + definitions for symbol in core.globals_used(each))
        linked = [
            core.Definition([core.Binder(symbol, Kind.UNKNOWN)], [core.Prim(Op.IMPORT, [], index=self._cells[symbol])])
            for symbol in used
            if symbol not in own
        ]
        for definition, shared in [(each, self._is_shared(each)) for each in needed] + [
            (each, True) for each in definitions
        ]:
            linked.append(definition)
            for binder in definition.binders:
                if shared and binder.name != "_":
                    cell = self._cells[binder.name] = self.jit.new_roots(1)
                    linked.append(
                        core.Definition(
                            [core.Binder("_", Kind.INT)],
                            [core.Prim(Op.EXPORT, [core.Global(binder.name)], Kind.INT, cell)],
                        )
                    )
        return core.Program(linked, None, self.is_lazy)

    def _is_shared(self, definition: core.Definition) -> bool:
        if isinstance(definition.values[0], core.Lambda):
            return sum(1 for _ in core.subexpressions(definition.values)) > self._recompiled_size
        return not isinstance(definition.values[0], core.Const | core.Global)

    def value(self, symbol: str) -> int:
        return self.jit.cells[self._cells[symbol]]

    def start(self, code: int, closure: int = 0, argument: int = 0, is_brief: bool = False) -> int:
        """If the code does not return, raises Raised, SystemExit, or what a signal's handler has raised."""
        while self.dropped_cells:
            self.free_cells.append(cell := self.dropped_cells.pop())
            self.jit.cells[cell] = 0
        try:
            result: int = self._call(code, closure, argument, 0 if is_brief else handled_signals())
            while self.jit.state("is_paused"):  # by here Python has run the handlers
                result = self._resume(handled_signals())
            if self.jit.state("stop") == EXITED:
                raise SystemExit(self.jit.state("exit_status") & 255)
        except BaseException:
            self._cancel()
            raise
        if exception := self.jit.own("exception"):
            raise Raised(Pinned(self, exception))
        return result

    def call(self, preloaded: str, argument: int = 0) -> int:
        closure = self.value(f"<{preloaded}>")
        return self.start(heap.field(closure, 0), closure, argument, is_brief=preloaded == _ALLOCATE)

    def apply(self, function: Pinned, arguments: list[Item], image: Image) -> int:
        pack = image.block(0, [function, *arguments])
        base = self.call(_ALLOCATE, 2 * WORD * (len(image.words) - 2)) - 1
        is_old = base < self.jit.state("nursery")
        for place, target in image.pointers:
            image.words[place] = base + target.offset * WORD + 1 if isinstance(target, Pointer) else target.value
            if is_old and isinstance(target, Pinned):
                self._remember(base + place * WORD, target.value)
        ctypes.memmove(base, image.words.buffer_info()[0], len(image.words) * WORD)
        return self.call(_APPLY, base + pack.offset * WORD + 1)
