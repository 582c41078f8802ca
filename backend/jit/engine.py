"""Loads compiled code into this process with LLVM's ORC JIT.

Each module is a library of its own, which may lie anywhere. The variables that modules share are in one region low in
memory, where an instruction can hold their address.
"""

from __future__ import annotations

import ctypes
import mmap
import os
from collections.abc import Iterable

from mlc.backend.codegen.c_calls import c_functions_called
from mlc.backend.llvm.loading import llvm
from mlc.backend.llvm.machine_code import Compiler, Use
from mlc.backend.llvm.text import RUNTIME_PREFIX, STATE_WORDS, state_cell
from mlc.backend.targets import linux_x86_64 as target
from mlc.frontend.core.c_libraries import address_of
from mlc.middle.stack.ir import Procedure
from mlc.runtime.base.layout import WORD
from mlc.runtime.base.records import Thread, field_index

_RUNTIME = "runtime"
_ENTRIES = ("host_prepare", "host_call", "host_resume", "host_cancel", "host_remember", "host_finish", "host_forked")
_ROOTS = 1 << 22
_WORDS = 1 << 21
_FIRST_ROOT = STATE_WORDS


class OutOfVariables(MemoryError):
    pass


class Jit:
    def __init__(self, runtime: list[bytes], is_threaded: bool = False) -> None:
        flags = mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS | target.MAP_LOW
        try:
            self._region = mmap.mmap(-1, (_ROOTS + _WORDS) * WORD, flags)
        except OSError:
            raise MemoryError from None
        self.address = ctypes.addressof(ctypes.c_char.from_buffer(self._region))
        self.cells = memoryview(self._region).cast("q")  # the state, the roots, then other words
        self.roots = range(_FIRST_ROOT, _FIRST_ROOT)
        self._next_word = _ROOTS
        self._orc = llvm().create_lljit_compiler(Compiler(False, Use.JIT).machine(False), use_jit_link=True)
        self._libraries: list[object] = []  # a library is unloaded when its tracker goes
        self._c_functions: dict[str, int] = {}
        entries = ["start"] if is_threaded else _ENTRIES
        self.entries = self._link(_RUNTIME, runtime, [], [RUNTIME_PREFIX + name for name in entries])

    def address_of(self, cell: int) -> int:
        return self.address + cell * WORD

    def state(self, field: str) -> int:
        return self.cells[state_cell(field)]

    def own(self, field: str) -> int:
        """Of a sequential program's one thread."""
        return self.cells[field_index(Thread, field)]

    def new_roots(self, count: int) -> int:
        """The first of that many cells, which the collector scans from now on."""
        first = self.roots.stop
        if first + count > _ROOTS:
            raise OutOfVariables
        self.roots = range(_FIRST_ROOT, first + count)
        self.cells[state_cell("globals_end")] = self.address_of(self.roots.stop)
        return first

    def new_words(self, count: int) -> int:
        self._next_word += count
        if self._next_word > _ROOTS + _WORDS:
            raise OutOfVariables
        return self._next_word - count

    def bind_c_functions(self, procedures: list[Procedure]) -> None:
        """Each is taken from its own library, although Python's process may have another of that name."""
        for prototype in c_functions_called(procedures):
            self._c_functions[prototype.symbol] = address_of(prototype.symbol, prototype.library) or 0

    def load(
        self, module: str, optimise: bool, exports: Iterable[str], after: str | None = None
    ) -> tuple[str, list[int]]:
        """Gives the new library's name, and the addresses of `exports`. It may use the library `after`."""
        name, code = f"module{len(self._libraries)}", Compiler(optimise, Use.JIT).to_object(module)
        return name, self._link(name, [code], [_RUNTIME, *([after] if after else [])], list(exports))

    def _link(self, name: str, objects: list[bytes], libraries: list[str], exports: list[str]) -> list[int]:
        builder = llvm().JITLibraryBuilder().add_current_process().import_symbol(f"{RUNTIME_PREFIX}state", self.address)
        for symbol, address in self._c_functions.items():
            builder.import_symbol(symbol, address)
        for code in objects:
            builder.add_object_img(code)
        for library in libraries:
            builder.add_jit_library(library)
        for symbol in exports:
            builder.export_symbol(symbol)
        self._libraries.append(tracker := builder.link(self._orc, name))
        return [tracker[symbol] for symbol in exports]


def c_arguments(arguments: list[str]) -> ctypes.Array[ctypes.c_char_p]:
    return (ctypes.c_char_p * (len(arguments) + 1))(*map(os.fsencode, arguments), None)


def native_function(address: int, count: int) -> ctypes._CFunctionType:
    """Takes and gives words. Other threads run meanwhile."""
    return ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_int64] * count)(address)
