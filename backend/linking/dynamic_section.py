"""What an executable tells the dynamic loader: the functions that it takes from libc and libm, and where it holds
addresses of its own."""

from __future__ import annotations

import struct

from mlc.backend.linking import elf
from mlc.backend.linking.elf import Section
from mlc.backend.targets import linux_x86_64 as target

# The tags of the dynamic section
_NEEDED, _HASH, _STRINGS, _SYMBOLS, _RELOCATIONS, _RELOCATIONS_SIZE, _RELOCATION_SIZE = 1, 4, 5, 6, 7, 8, 9
_STRINGS_SIZE, _SYMBOL_SIZE, _DEBUG, _FLAGS = 10, 11, 21, 30
_VERSIONS, _POINTER_COUNT, _MORE_FLAGS = 0x6FFFFFF0, 0x6FFFFFF9, 0x6FFFFFFB
_VERSIONS_NEEDED, _VERSIONS_NEEDED_COUNT = 0x6FFFFFFE, 0x6FFFFFFF
_MOST_TAGS = 20

_BIND_NOW, _NOW_AND_POSITION_INDEPENDENT = 8, 0x08000001
_ANY_VERSION, _MATH_VERSION = 1, 2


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


class Imports:
    """Each has an entry in the global offset table, which the loader fills, and a stub that jumps through it."""

    def __init__(self, names: list[bytes], pointer_count: int) -> None:
        self._numbers = {name: number for number, name in enumerate(names)}
        strings = elf.StringTable()
        self._libraries = [strings.add(target.C_LIBRARY), strings.add(target.MATH_LIBRARY)]
        self._libraries += [strings.add(library) for name, library in target.OTHER_LIBRARIES.items() if name in names]
        version, versioned = target.math_versions()
        versions = [_MATH_VERSION if name.decode() in versioned else _ANY_VERSION for name in names]
        needed = struct.pack(
            "<HHIIIIHHII", 1, 1, self._libraries[1], 16, 0, _hash(version), 0, _MATH_VERSION, strings.add(version), 0
        )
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
        if _MATH_VERSION in versions:
            by_symbol = struct.pack(f"<{len(names) + 1}H", 0, *versions)
            self._versioning[_VERSIONS] = _read_only(b".gnu.version", elf.VERSIONS, by_symbol, self._symbols)
            self._versioning[_VERSIONS_NEEDED] = _read_only(b".gnu.version_r", elf.NEEDED, needed, self._strings)
            self._versioning[_VERSIONS_NEEDED].info = 1  # library
        tables = self._hash, self._symbols, self._strings, *self._versioning.values(), self._relocations
        self.read_only = [self.interpreter, *tables]

        code, data = elf.ALLOCATED | elf.EXECUTABLE, elf.ALLOCATED | elf.WRITABLE
        self.stubs = elf.section_of(b".plt.got", elf.PROGRAM_BITS, code, bytes(target.STUB_BYTES * len(names)))
        self.table = elf.section_of(b".got", elf.PROGRAM_BITS, data, bytes(8 * len(names)))
        self.dynamic = elf.section_of(b".dynamic", elf.DYNAMIC, data, bytes(elf.TAG.size * _MOST_TAGS))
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
            tags.append((_VERSIONS_NEEDED_COUNT, 1))
        for position, tag in enumerate(tags):
            elf.TAG.pack_into(self.dynamic.content, elf.TAG.size * position, *tag)
