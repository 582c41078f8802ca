"""Links object files into a dynamically linked executable, at a fixed address. llvmlite has no linker.

There are two segments: the code, then all the data. The symbols and unwind tables are kept, for `perf` and `gdb`.
"""

from __future__ import annotations

import struct

from mlc.backend import elf, target
from mlc.backend.elf import Section, Symbol
from mlc.backend.imports import Imports

_EXECUTABLE_FILE = 2
_LOAD, _DYNAMIC, _INTERPRETER, _HEADERS, _STACK = 1, 2, 3, 6, 0x6474E551
_READ, _READ_EXECUTE, _READ_WRITE = 4, 5, 6
_SEGMENT_COUNT = 6
_HEADERS_END = elf.FILE_HEADER.size + _SEGMENT_COUNT * elf.SEGMENT_HEADER.size
_BASE = target.LOAD_ADDRESS


def link(objects: list[bytes]) -> bytes:
    sections: list[Section] = []
    symbols: list[Symbol] = []
    for content in objects:
        more_sections, more_symbols = elf.read_object(content)
        sections += more_sections
        symbols += more_symbols
    defined = {symbol.name: symbol for symbol in symbols if symbol.section and symbol.is_global}
    wanted = [symbol for section in sections for _, _, symbol, _ in section.relocations if not symbol.section]
    imports = Imports(sorted({symbol.name for symbol in wanted} - defined.keys()))
    sections += imports.sections

    code = [each for each in sections if each.flags & elf.EXECUTABLE]
    code_end = _place(code, _BASE + _HEADERS_END)
    data_start = _aligned(code_end, target.PAGE)
    unwind_end = _place([each for each in sections if each.type == target.UNWIND_TABLES], data_start)
    data = [each for each in sections if each not in code and each.type not in (elf.NO_BITS, target.UNWIND_TABLES)]
    data_end = _place(data, unwind_end)
    end = _place([each for each in sections if each.type == elf.NO_BITS], data_end)
    imports.finish()

    def address_of(symbol: Symbol) -> int:
        symbol = symbol if symbol.section else defined.get(symbol.name, symbol)
        return symbol.section.address + symbol.offset if symbol.section else imports.stub(symbol.name)

    image = bytearray(data_end - _BASE)
    for section in sections:
        for place, type_, symbol, addend in section.relocations:
            packing, relative = target.RELOCATIONS[type_]
            value = address_of(symbol) + addend - relative * (section.address + place)
            struct.pack_into(packing, section.content, place, value)
        if section.content:
            image[section.address - _BASE : section.address - _BASE + section.size] = section.content

    segments = [
        _segment(_HEADERS, _READ, _BASE + elf.FILE_HEADER.size, _HEADERS_END - elf.FILE_HEADER.size),
        _segment(_INTERPRETER, _READ, imports.interpreter.address, imports.interpreter.size),
        _segment(_LOAD, _READ_EXECUTE, _BASE, code_end - _BASE),
        _segment(_LOAD, _READ_WRITE, data_start, data_end - data_start, end - data_end),
        _segment(_DYNAMIC, _READ_WRITE, imports.dynamic.address, imports.dynamic.size),
        elf.SEGMENT_HEADER.pack(_STACK, _READ_WRITE, 0, 0, 0, 0, 0, 16),
    ]
    named = [(each.name, address_of(each), each.size) for each in symbols if each.name and each.section in code]
    table, count = _append_symbols(image, named, range(code[0].address, code_end), range(data_start, unwind_end))
    entry = address_of(defined[target.ENTRY_SYMBOL.encode()])
    sizes = elf.FILE_HEADER.size, elf.SEGMENT_HEADER.size, len(segments), elf.SECTION_HEADER.size, count
    header = elf.FILE_HEADER.pack(
        elf.IDENTITY, _EXECUTABLE_FILE, target.ELF_MACHINE, 1, entry, elf.FILE_HEADER.size, table, 0, *sizes, count - 1
    )
    image[:_HEADERS_END] = header + b"".join(segments)
    return bytes(image)


def _aligned(address: int, alignment: int) -> int:
    return address + -address % alignment


def _place(sections: list[Section], address: int) -> int:
    for section in sections:
        section.address = _aligned(address, section.alignment)
        address = section.address + section.size
    return address


def _segment(type_: int, access: int, address: int, size: int, zeros: int = 0) -> bytes:
    alignment = target.PAGE if type_ == _LOAD else 8
    return elf.SEGMENT_HEADER.pack(type_, access, address - _BASE, address, address, size, size + zeros, alignment)


def _extent(addresses: range) -> tuple[int, int, int]:
    return addresses.start, addresses.start - _BASE, len(addresses)


def _append_symbols(
    image: bytearray, functions: list[tuple[bytes, int, int]], code: range, unwind: range
) -> tuple[int, int]:
    """Gives the offset of the section headers, and their number. The last section holds the names."""
    names = elf.StringTable()
    text, eh_frame, symtab, strtab = map(names.add, (b".text", b".eh_frame", b".symtab", b".strtab"))
    table = bytes(elf.SYMBOL.size) + b"".join(
        elf.SYMBOL.pack(names.add(name), elf.FUNCTION, 0, 1, address, size) for name, address, size in functions
    )

    def append(content: bytes) -> int:
        image.extend(bytes(-len(image) % 8) + content)
        return len(image) - len(content)

    headers = [
        (0,) * 10,
        (text, elf.PROGRAM_BITS, elf.ALLOCATED | elf.EXECUTABLE, *_extent(code), 0, 0, 1, 0),
        (eh_frame, elf.PROGRAM_BITS, elf.ALLOCATED, *_extent(unwind), 0, 0, 8, 0),
        (symtab, elf.SYMBOLS, 0, 0, append(table), len(table), 4, len(functions) + 1, 8, elf.SYMBOL.size),
        (strtab, elf.STRINGS, 0, 0, append(bytes(names.content)), len(names.content), 0, 0, 1, 0),
    ]
    return append(b"".join(elf.SECTION_HEADER.pack(*header) for header in headers)), len(headers)
