"""What an executable tells the dynamic loader: the functions that it takes from shared libraries, and where it
holds addresses of its own."""

from __future__ import annotations

import os
import struct

from mlc.backend.linking import elf
from mlc.backend.linking.elf import Section
from mlc.backend.linking.symbol_versions import default_versions
from mlc.backend.targets import linux_x86_64 as target
from mlc.frontend.base.nodes import node

# The tags of the dynamic section
_NEEDED, _HASH, _STRINGS, _SYMBOLS, _RELOCATIONS, _RELOCATIONS_SIZE, _RELOCATION_SIZE = 1, 4, 5, 6, 7, 8, 9
_STRINGS_SIZE, _SYMBOL_SIZE, _DEBUG, _FLAGS = 10, 11, 21, 30
_VERSIONS, _POINTER_COUNT, _MORE_FLAGS = 0x6FFFFFF0, 0x6FFFFFF9, 0x6FFFFFFB
_VERSIONS_NEEDED, _VERSIONS_NEEDED_COUNT = 0x6FFFFFFE, 0x6FFFFFFF
_MOST_OTHER_TAGS = 16  # than those that name a library

_BIND_NOW, _NOW_AND_POSITION_INDEPENDENT = 8, 0x08000001
_ANY_VERSION = 1
_NEED, _NEEDED_VERSION = struct.Struct("<HHIII"), struct.Struct("<IHHII")

Version = tuple[bytes, bytes]  # a library, and the name of one of its versions


@node
class CImport:
    """A C function that the program itself calls."""

    symbol: str
    library: str  # as the loader is asked for it; empty for libc and libm
    path: str  # where that is on this machine


def _read_only(name: bytes, type_: int, content: bytes | bytearray, link: Section | None = None) -> Section:
    section = elf.section_of(name, type_, elf.ALLOCATED, content)
    section.link = link
    return section


def _hash(name: bytes) -> int:
    value = 0
    for byte in name:
        value = (value << 4) + byte
        value = (value ^ (value & 0xF0000000) >> 24) & 0x0FFFFFFF
    return value


def _versions(names: list[bytes], c_functions: list[CImport]) -> dict[bytes, Version]:
    """Of the functions for which any would not do."""
    version, versioned = target.math_versions()
    found = {name.encode(): (target.MATH_LIBRARY, version) for name in versioned}
    for function in c_functions:
        name, path = function.symbol.encode(), function.path
        if name in default_versions(path):
            found[name] = os.fsencode(function.library or os.path.basename(path)), default_versions(path)[name]
    return {name: found[name] for name in names if name in found}


def _needs(numbers: dict[Version, int], strings: elf.StringTable) -> tuple[bytes, int]:
    """The versions that are needed of each library, and how many libraries there are. Each record ends with the
    distance to the next, or 0."""
    content, libraries = b"", list(dict.fromkeys(library for library, _ in numbers))
    for library in libraries:
        names = [name for owner, name in numbers if owner == library]
        step = 0 if library == libraries[-1] else _NEED.size + len(names) * _NEEDED_VERSION.size
        content += _NEED.pack(1, len(names), strings.add(library), _NEED.size, step)
        for name in names:
            step = 0 if name == names[-1] else _NEEDED_VERSION.size
            content += _NEEDED_VERSION.pack(_hash(name), 0, numbers[library, name], strings.add(name), step)
    return content, len(libraries)


class Imports:
    """Each has an entry in the global offset table, which the loader fills, and a stub that jumps through it."""

    def __init__(self, names: list[bytes], c_functions: list[CImport], pointer_count: int) -> None:
        self._numbers = {name: number for number, name in enumerate(names)}
        strings = elf.StringTable()
        libraries = [os.fsencode(each.library) for each in c_functions if each.library]
        libraries += target.C_LIBRARY, target.MATH_LIBRARY
        libraries += [library for name, library in target.OTHER_LIBRARIES.items() if name in names]
        self._libraries = [strings.add(library) for library in dict.fromkeys(libraries)]
        versions = _versions(names, c_functions)
        numbers = {version: number for number, version in enumerate(dict.fromkeys(versions.values()), _ANY_VERSION + 1)}
        needed, versioned_libraries = _needs(numbers, strings)
        symbols = b"".join(elf.SYMBOL.pack(strings.add(name), elf.GLOBAL_FUNCTION, 0, 0, 0, 0) for name in names)
        no_exports = struct.pack("<II", 1, len(names) + 1) + bytes(4 * (len(names) + 2))
        relocations = bytes(elf.RELOCATION.size * (pointer_count + len(names)))

        self.interpreter = _read_only(b".interp", elf.PROGRAM_BITS, target.INTERPRETER + b"\0")
        self._strings = _read_only(b".dynstr", elf.STRINGS, strings.content)
        self._symbols = _read_only(b".dynsym", elf.DYNAMIC_SYMBOLS, bytes(elf.SYMBOL.size) + symbols, self._strings)
        self._symbols.info = 1  # the first that is global
        self._hash = _read_only(b".hash", elf.HASH, no_exports, self._symbols)
        self._relocations = _read_only(b".rela.dyn", elf.RELOCATIONS, relocations, self._symbols)
        self._versioning: dict[int, Section] = {}
        if versions:
            asked = [numbers[versions[name]] if name in versions else _ANY_VERSION for name in names]
            by_symbol = struct.pack(f"<{len(names) + 1}H", 0, *asked)
            self._versioning[_VERSIONS] = _read_only(b".gnu.version", elf.VERSIONS, by_symbol, self._symbols)
            self._versioning[_VERSIONS_NEEDED] = _read_only(b".gnu.version_r", elf.NEEDED, needed, self._strings)
            self._versioning[_VERSIONS_NEEDED].info = versioned_libraries
        tables = self._hash, self._symbols, self._strings, *self._versioning.values(), self._relocations
        self.read_only = [self.interpreter, *tables]

        code, data = elf.ALLOCATED | elf.EXECUTABLE, elf.ALLOCATED | elf.WRITABLE
        self.stubs = elf.section_of(b".plt.got", elf.PROGRAM_BITS, code, bytes(target.STUB_BYTES * len(names)))
        self.table = elf.section_of(b".got", elf.PROGRAM_BITS, data, bytes(8 * len(names)))
        tags = bytes(elf.TAG.size * (len(self._libraries) + _MOST_OTHER_TAGS))
        self.dynamic = elf.section_of(b".dynamic", elf.DYNAMIC, data, tags)
        self.dynamic.link = self._strings

    def stub(self, name: bytes) -> int:
        return self.stubs.address + target.STUB_BYTES * self._numbers[name]

    def finish(self, pointers: list[tuple[int, int]]) -> None:
        """Fills in what depends on addresses. Each pointer is a place, and the address in the file that it holds."""
        entries = [(name, number, self.table.address + 8 * number) for name, number in self._numbers.items()]
        self.stubs.content[:] = b"".join(target.import_stub(self.stub(name), entry) for name, _, entry in entries)
        relocations = [(place, target.POINTER_RELOCATION, address) for place, address in pointers]
        relocations += [(entry, (number + 1) << 32 | target.GOT_RELOCATION, 0) for _, number, entry in entries]
        self._relocations.content[:] = b"".join(elf.RELOCATION.pack(*each) for each in relocations)
        tags = [
            *((_NEEDED, library) for library in self._libraries),
            (_HASH, self._hash.address),
            (_STRINGS, self._strings.address),
            (_STRINGS_SIZE, self._strings.size),
            (_SYMBOLS, self._symbols.address),
            (_SYMBOL_SIZE, elf.SYMBOL.size),
            (_RELOCATIONS, self._relocations.address),
            (_RELOCATIONS_SIZE, self._relocations.size),
            (_RELOCATION_SIZE, elf.RELOCATION.size),
            (_POINTER_COUNT, len(pointers)),
            (_FLAGS, _BIND_NOW),
            (_MORE_FLAGS, _NOW_AND_POSITION_INDEPENDENT),
            (_DEBUG, 0),
            *((tag, section.address) for tag, section in self._versioning.items()),
        ]
        if self._versioning:
            tags.append((_VERSIONS_NEEDED_COUNT, self._versioning[_VERSIONS_NEEDED].info))
        for position, tag in enumerate(tags):
            elf.TAG.pack_into(self.dynamic.content, elf.TAG.size * position, *tag)
