"""The ELF structures that the linker reads and writes (the System V ABI, chapters 4 and 5)."""

from __future__ import annotations

from dataclasses import field
from struct import Struct

from mlc.frontend.nodes import node

FILE_HEADER = Struct("<16sHHIQQQIHHHHHH")
SEGMENT_HEADER = Struct("<IIQQQQQQ")
SECTION_HEADER = Struct("<IIQQQQIIQQ")
SYMBOL = Struct("<IBBHQQ")
RELOCATION = Struct("<QQq")

IDENTITY = b"\x7fELF\x02\x01\x01"

PROGRAM_BITS, SYMBOLS, STRINGS, RELOCATIONS, NO_BITS = 1, 2, 3, 4, 8  # types of section
ALLOCATED, EXECUTABLE = 2, 4  # and their flags
GLOBAL_FUNCTION, FUNCTION = 0x12, 0x02  # a symbol's binding and type


@node
class Section:
    type: int
    flags: int
    alignment: int
    size: int
    content: bytearray
    relocations: list[tuple[int, int, Symbol, int]] = field(default_factory=list)  # place, type, symbol, addend
    address: int = 0


@node
class Symbol:
    name: bytes
    section: Section | None  # None if another file defines it
    offset: int
    size: int
    is_global: bool


class StringTable:
    def __init__(self) -> None:
        self.content = bytearray(1)

    def add(self, text: bytes) -> int:
        self.content += text + b"\0"
        return len(self.content) - len(text) - 1


def read_object(data: bytes) -> tuple[list[Section], list[Symbol]]:
    """The sections that are loaded, and every symbol."""
    *_, first, _, _, _, _, size, count, _ = FILE_HEADER.unpack_from(data)
    headers = [SECTION_HEADER.unpack_from(data, first + number * size) for number in range(count)]
    sections = [
        Section(
            type_, flags, alignment or 1, length, bytearray(b"" if type_ == NO_BITS else data[offset : offset + length])
        )
        for _, type_, flags, _, offset, length, _, _, alignment, _ in headers
    ]
    links = [(section, header[6], header[7]) for section, header in zip(sections, headers, strict=True)]
    [(table, names)] = [(each, bytes(sections[link].content)) for each, link, _ in links if each.type == SYMBOLS]
    symbols = [
        Symbol(
            names[name : names.index(0, name)],
            sections[home] if 0 < home < count else None,
            offset,
            length,
            info >> 4 > 0,
        )
        for name, info, _, home, offset, length in SYMBOL.iter_unpack(table.content)
    ]
    for section, _, patched in links:
        if section.type == RELOCATIONS:
            sections[patched].relocations = [
                (place, info & 0xFFFFFFFF, symbols[info >> 32], addend)
                for place, info, addend in RELOCATION.iter_unpack(section.content)
            ]
    return [section for section in sections if section.flags & ALLOCATED], symbols
