"""Links object files into a dynamically linked, position-independent executable. llvmlite has no linker.

There are three segments: what the loader and debuggers read, the code, and the data. The data begins with what holds
addresses, which the loader makes read-only once it has filled them in (RELRO). An address is also a place in the file.

Everything lies in a named section, since `strip` and `objcopy` lay the file out afresh from those. The symbols and
unwind tables are kept, for `perf` and `gdb`.
"""

from __future__ import annotations

import struct

from mlc.backend.linking import elf
from mlc.backend.linking.dynamic_section import CImport, Imports
from mlc.backend.linking.elf import Section, Symbol
from mlc.backend.targets import linux_x86_64 as target

_SHARED_OBJECT = 3  # the type of a position-independent file
_LOAD, _DYNAMIC, _INTERPRETER, _HEADERS, _STACK, _RELRO = 1, 2, 3, 6, 0x6474E551, 0x6474E552
_READ, _READ_EXECUTE, _READ_WRITE = 4, 5, 6
_SEGMENT_COUNT = 8
_HEADERS_END = elf.FILE_HEADER.size + _SEGMENT_COUNT * elf.SEGMENT_HEADER.size
_DATA = elf.ALLOCATED | elf.WRITABLE


def link(objects: list[bytes], c_functions: list[CImport]) -> bytes:
    inputs: list[Section] = []
    symbols: list[Symbol] = []
    for content in objects:
        more_sections, more_symbols = elf.read_object(content)
        inputs += more_sections
        symbols += more_symbols
    merged = unwind, text, addresses, data, zeros = _merge(inputs, symbols)
    defined = {symbol.name: symbol for symbol in symbols if symbol.section and symbol.is_global}
    relocations = [(section, *relocation) for section in merged for relocation in section.relocations]
    wanted = {symbol.name for _, _, _, symbol, _ in relocations if not symbol.section}
    pointer_count = sum(1 for _, _, type_, _, _ in relocations if type_ == target.ABSOLUTE_RELOCATION)
    imports = Imports(sorted(wanted - defined.keys()), c_functions, pointer_count)

    read_only, code = [*imports.read_only, unwind], [imports.stubs, text]
    relro, writable = [addresses, imports.dynamic, imports.table], [data, zeros]
    end = _place(read_only, _HEADERS_END)
    for group in (code, relro, writable):
        end = _place(group, _aligned(end, target.PAGE))

    def address_of(symbol: Symbol) -> int:
        symbol = symbol if symbol.section else defined.get(symbol.name, symbol)
        return symbol.section.address + symbol.offset if symbol.section else imports.stub(symbol.name)

    pointers = []
    for section, offset, type_, symbol, addend in relocations:
        place, address = section.address + offset, address_of(symbol) + addend
        if type_ == target.ABSOLUTE_RELOCATION:
            pointers.append((place, address))
        else:
            struct.pack_into(target.RELATIVE_RELOCATIONS[type_], section.content, offset, address - place)
    imports.finish(pointers)

    segments = [
        _segment(_HEADERS, _READ, elf.FILE_HEADER.size, _HEADERS_END),
        _segment(_INTERPRETER, _READ, imports.interpreter.address, imports.interpreter.end),
        _segment(_LOAD, _READ, 0, unwind.end),
        _segment(_LOAD, _READ_EXECUTE, imports.stubs.address, text.end),
        _segment(_LOAD, _READ_WRITE, addresses.address, data.end, zeros.end - data.end),
        _segment(_DYNAMIC, _READ_WRITE, imports.dynamic.address, imports.dynamic.end),
        _segment(_STACK, _READ_WRITE, 0, 0),
        _segment(_RELRO, _READ, addresses.address, data.address),
    ]
    loaded = [*read_only, *code, *relro, *writable]
    functions = [symbol for symbol in symbols if symbol.name and symbol.section is text]
    entry = address_of(defined[target.ENTRY_SYMBOL.encode()])
    return _write(loaded + _symbol_table(functions, loaded.index(text) + 1, text.address), segments, entry)


def _merge(inputs: list[Section], symbols: list[Symbol]) -> list[Section]:
    """Joins the sections of each sort, and moves the symbols along with them."""
    merged = unwind, text, addresses, data, zeros = [
        Section(b".eh_frame", elf.PROGRAM_BITS, elf.ALLOCATED),
        Section(b".text", elf.PROGRAM_BITS, elf.ALLOCATED | elf.EXECUTABLE),
        Section(b".data.rel.ro", elf.PROGRAM_BITS, _DATA),
        Section(b".data", elf.PROGRAM_BITS, _DATA),
        Section(b".bss", elf.NO_BITS, _DATA),
    ]
    homes: dict[Section, tuple[Section, int]] = {}
    for part in inputs:
        if part.flags & elf.EXECUTABLE:
            home = text
        elif part.type == elf.NO_BITS:
            home = zeros
        else:  # literals are writable, as `Bytes.unsafe_of_string` finds them in OCaml
            home = next((each for each in (unwind, addresses) if part.name.startswith(each.name)), data)
        offset = _aligned(home.size, part.alignment)
        homes[part] = home, offset
        if home is not zeros:
            home.content += bytes(offset - home.size) + part.content
        home.size, home.alignment = offset + part.size, max(home.alignment, part.alignment)
        home.relocations += [(offset + each[0], *each[1:]) for each in part.relocations]
    for symbol in symbols:
        if symbol.section and symbol.section in homes:
            symbol.section, offset = homes[symbol.section]
            symbol.offset += offset
    return merged


def _aligned(address: int, alignment: int) -> int:
    return address + -address % alignment


def _place(sections: list[Section], address: int) -> int:
    for section in sections:
        section.address = _aligned(address, section.alignment)
        address = section.end
    return address


def _segment(type_: int, access: int, start: int, end: int, zeros: int = 0) -> bytes:
    alignment = {_LOAD: target.PAGE, _STACK: 16, _INTERPRETER: 1, _RELRO: 1}.get(type_, 8)
    return elf.SEGMENT_HEADER.pack(type_, access, start, start, start, end - start, end - start + zeros, alignment)


def _symbol_table(functions: list[Symbol], home: int, start: int) -> list[Section]:
    """Of functions that all lie in the section with the number `home`, whose address is `start`."""
    names = elf.StringTable()
    rows = [elf.SYMBOL.pack(names.add(f.name), elf.FUNCTION, 0, home, start + f.offset, f.size) for f in functions]
    strings = elf.section_of(b".strtab", elf.STRINGS, 0, names.content)
    table = elf.section_of(b".symtab", elf.SYMBOLS, 0, bytes(elf.SYMBOL.size) + b"".join(rows))
    table.link, table.info = strings, len(rows) + 1  # they are all local
    return [table, strings]


def _write(sections: list[Section], segments: list[bytes], entry: int) -> bytes:
    names = elf.StringTable()
    sections = [*sections, names_section := Section(b".shstrtab", elf.STRINGS, 0)]
    name_places = [names.add(section.name) for section in sections]
    names_section.content, names_section.size = names.content, len(names.content)

    image, headers = bytearray(_HEADERS_END), [bytes(elf.SECTION_HEADER.size)]
    for section, name in zip(sections, name_places, strict=True):
        offset = section.address if section.flags & elf.ALLOCATED else _aligned(len(image), section.alignment)
        image += bytes(offset - len(image)) + section.content
        link = sections.index(section.link) + 1 if section.link else 0
        place = section.address, offset, section.size
        details = link, section.info, section.alignment, elf.ROW_SIZES.get(section.type, 0)
        headers.append(elf.SECTION_HEADER.pack(name, section.type, section.flags, *place, *details))

    image += bytes(-len(image) % 8)
    tables = elf.FILE_HEADER.size, len(image)
    sizes = elf.FILE_HEADER.size, elf.SEGMENT_HEADER.size, len(segments), elf.SECTION_HEADER.size, len(headers)
    heading = elf.IDENTITY, _SHARED_OBJECT, target.ELF_MACHINE, 1, entry
    image[:_HEADERS_END] = elf.FILE_HEADER.pack(*heading, *tables, 0, *sizes, len(sections)) + b"".join(segments)
    return bytes(image) + b"".join(headers)
