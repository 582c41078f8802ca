"""The ELF structures that the linker reads and writes (the System V ABI, chapters 4 and 5)."""

from __future__ import annotations

from dataclasses import field
from struct import Struct

from mlc.frontend.base.nodes import node

FILE_HEADER = Struct("<16sHHIQQQIHHHHHH")
SEGMENT_HEADER = Struct("<IIQQQQQQ")
SECTION_HEADER = Struct("<IIQQQQIIQQ")
SYMBOL = Struct("<IBBHQQ")
RELOCATION = Struct("<QQq")
TAG = Struct("<QQ")

IDENTITY = b"\x7fELF\x02\x01\x01"

PROGRAM_BITS, SYMBOLS, STRINGS, RELOCATIONS, HASH, DYNAMIC, NO_BITS = 1, 2, 3, 4, 5, 6, 8  # types of section
DYNAMIC_SYMBOLS, NEEDED, VERSIONS = 11, 0x6FFFFFFE, 0x6FFFFFFF
WRITABLE, ALLOCATED, EXECUTABLE = 1, 2, 4  # and their flags
GLOBAL_FUNCTION, FUNCTION = 0x12, 0x02  # a symbol's binding and type
ROW_SIZES = {
    SYMBOLS: SYMBOL.size,
    DYNAMIC_SYMBOLS: SYMBOL.size,
    RELOCATIONS: RELOCATION.size,
    DYNAMIC: TAG.size,
    HASH: 4,
    VERSIONS: 2,
}


@node
class Section:
    name: bytes
    type: int
    flags: int
    alignment: int = 8
    size: int = 0
    content: bytearray = field(default_factory=bytearray)
    relocations: list[tuple[int, int, Symbol, int]] = field(default_factory=list)  # place, type, symbol, addend
    address: int = 0
    link: Section | None = None  # with the next, it means what the type says
    info: int = 0

    @property
    def end(self) -> int:
        return self.address + self.size


def section_of(name: bytes, type_: int, flags: int, content: bytes | bytearray) -> Section:
    return Section(name, type_, flags, size=len(content), content=bytearray(content))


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


def string_at(table: bytes | bytearray, place: int) -> bytes:
    return bytes(table[place : table.index(0, place)])


def section_headers(data: bytes) -> list[tuple[int, ...]]:
    *_, first, _, _, _, _, size, count, _ = FILE_HEADER.unpack_from(data)
    return [SECTION_HEADER.unpack_from(data, first + number * size) for number in range(count)]


def read_object(data: bytes) -> tuple[list[Section], list[Symbol]]:
    """The sections that are loaded, and every symbol."""
    headers, (*_, count, names_section) = section_headers(data), FILE_HEADER.unpack_from(data)
    names_start, sections = headers[names_section][4], []
    for name, type_, flags, _, offset, length, _, _, alignment, _ in headers:
        content = bytearray() if type_ == NO_BITS else bytearray(data[offset : offset + length])
        sections.append(Section(string_at(data, names_start + name), type_, flags, alignment or 1, length, content))
    links = [(section, header[6], header[7]) for section, header in zip(sections, headers, strict=True)]
    [(table, names)] = [(each, sections[link].content) for each, link, _ in links if each.type == SYMBOLS]
    symbols = [
        Symbol(string_at(names, name), sections[home] if 0 < home < count else None, offset, length, info >> 4 > 0)
        for name, info, _, home, offset, length in SYMBOL.iter_unpack(table.content)
    ]
    for section, _, patched in links:
        if section.type == RELOCATIONS:
            sections[patched].relocations = [
                (place, info & 0xFFFFFFFF, symbols[info >> 32], addend)
                for place, info, addend in RELOCATION.iter_unpack(section.content)
            ]
    return [section for section in sections if section.flags & ALLOCATED], symbols
