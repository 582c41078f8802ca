"""The few things that every writer of LLVM IR needs. It is written as text, which is far quicker than llvmlite.ir."""

from __future__ import annotations

import struct

from mlc.backend.targets import linux_x86_64 as target
from mlc.runtime.base.layout import WORD
from mlc.runtime.base.records import Record, State, Thread, field_index

CONVENTION = "preserve_nonecc"
RUNTIME_PREFIX = "mlc."

STATE_WORDS = 1024  # the most that the runtime's records may take
CACHE_LINE_WORDS = 8

_PLAIN = frozenset(range(32, 127)) - {ord('"'), ord("\\")}


def quoted(text: bytes) -> str:
    return '"' + "".join([chr(code) if code in _PLAIN else f"\\{code:02X}" for code in text]) + '"'


def symbol(name: str) -> str:
    return "@" + quoted(name.encode(errors="surrogateescape"))


def runtime_symbol(name: str) -> str:
    return f"@{RUNTIME_PREFIX}{name}"


class RecordLayout:
    """Places the runtime's records (see runtime/base/records.py) in one array of words, `mlc.state`.

    A record is placed when it is first mentioned. `Thread` and `State` always come first, so compiled code and a host
    can find their fields without knowing the others. The `Thread` here is that of a sequential program. Each record
    begins a cache line, so that writing one does not slow the threads that read another."""

    def __init__(self) -> None:
        self.words = 0
        self._starts: dict[type[Record], int] = {}
        self._place(Thread)
        self._place(State)

    def _place(self, record: type[Record]) -> None:
        self._starts[record] = self.words
        self.words += len(record.__annotations__)
        self.words += -self.words % CACHE_LINE_WORDS
        assert self.words <= STATE_WORDS

    def cell(self, record: type[Record], field: str) -> int:
        if record not in self._starts:
            self._place(record)
        return self._starts[record] + field_index(record, field)

    def address(self, record: type[Record], field: str) -> str:
        return f"getelementptr (i64, ptr {runtime_symbol('state')}, i64 {self.cell(record, field)})"


_FIRST_RECORDS = RecordLayout()


def state_cell(field: str) -> int:
    return _FIRST_RECORDS.cell(State, field)


def state_address(field: str) -> str:
    """With `own_pointer`, compiled code's only way to the runtime's variables."""
    return _FIRST_RECORDS.address(State, field)


def own_pointer(field: str, is_threaded: bool) -> str:
    """To a variable of the running thread, with its type."""
    if is_threaded:
        return target.thread_pointer(field_index(Thread, field) * WORD)
    return f"ptr {_FIRST_RECORDS.address(Thread, field)}"


def state_declaration(locality: str) -> str:
    """With no size, since under the JIT more variables follow it."""
    return f"{runtime_symbol('state')} = external {locality}global [0 x i64], align 8"


def function_attributes(is_linked: bool) -> str:
    """Every function has group #0. In an executable they are given the tables that a debugger unwinds by."""
    unwinding = "nounwind uwtable" if is_linked else "nounwind"
    return f'attributes #0 = {{ {unwinding} "tune-cpu"="generic" }}\n'


def float_bits(number: float) -> int:
    bits: int = struct.unpack("<q", struct.pack("<d", number))[0]
    return bits


def float_literal(number: float) -> str:
    return f"0x{float_bits(number) % (1 << 64):016X}"


def module_assembly(text: str) -> str:
    return "".join(f"module asm {quoted(line.encode())}\n" for line in text.strip("\n").splitlines())


class BasicBlock:
    """Stays open until it is given a branch, so an edge can still get loads when its target is decided."""

    __slots__ = ("label", "lines")

    def __init__(self, label: str) -> None:
        self.label = label
        self.lines: list[str] = []


class FunctionWriter:
    def __init__(self) -> None:
        self._blocks: list[BasicBlock] = []
        self._values = 0
        self.block = self.new_block()

    @property
    def length(self) -> int:
        return sum(len(block.lines) for block in self._blocks)

    def new_block(self) -> BasicBlock:
        self._blocks.append(BasicBlock(f"b{len(self._blocks)}"))
        return self._blocks[-1]

    def new_name(self) -> str:
        self._values += 1
        return f"%v{self._values}"

    def do(self, instruction: str) -> None:
        self.block.lines.append(instruction)

    def value(self, instruction: str) -> str:
        name = self.new_name()
        self.block.lines.append(f"{name} = {instruction}")
        return name

    def fork(self, condition: str, note: str = "") -> tuple[BasicBlock, BasicBlock]:
        then, otherwise = self.new_block(), self.new_block()
        self.do(f"br i1 {condition}, label %{then.label}, label %{otherwise.label}{note}")
        return then, otherwise

    def jump(self, target: BasicBlock) -> None:
        self.do(f"br label %{target.label}")

    def text(self, heading: str) -> str:
        return (
            f"{heading} {{\n" + "".join([f"{b.label}:\n  " + "\n  ".join(b.lines) + "\n" for b in self._blocks]) + "}\n"
        )
