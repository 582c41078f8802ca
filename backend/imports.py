"""What an executable tells the dynamic loader: the functions that it takes from libc and libm."""

from __future__ import annotations

import struct

from mlc.backend import elf, target
from mlc.backend.elf import Section

_NEEDED, _HASH, _STRINGS, _SYMBOLS, _RELOCATIONS, _RELOCATIONS_SIZE, _RELOCATION_SIZE = 1, 4, 5, 6, 7, 8, 9
_STRINGS_SIZE, _SYMBOL_SIZE, _DEBUG, _VERSIONS, _VERSIONS_NEEDED, _VERSIONS_NEEDED_COUNT = (
    10,
    11,
    21,
    0x6FFFFFF0,
    0x6FFFFFFE,
    0x6FFFFFFF,
)
_ANY_VERSION, _MATH_VERSION = 1, 2
_MOST_TAGS = 18


def _section(content: bytes, flags: int = elf.ALLOCATED) -> Section:
    return Section(elf.PROGRAM_BITS, flags, 16, len(content), bytearray(content))


def _hash(name: bytes) -> int:
    value = 0
    for byte in name:
        value = (value << 4) + byte
        value = (value ^ (value & 0xF0000000) >> 24) & 0x0FFFFFFF
    return value


class Imports:
    """Each has an entry in the global offset table, which the loader fills, and a stub that jumps through it."""

    def __init__(self, names: list[bytes]) -> None:
        self._numbers = {name: number for number, name in enumerate(names)}
        strings = elf.StringTable()
        self._libraries = [strings.add(target.C_LIBRARY), strings.add(target.MATH_LIBRARY)]
        self._libraries += [strings.add(library) for name, library in target.OTHER_LIBRARIES.items() if name in names]
        version, versioned = target.math_versions()
        versions = [_MATH_VERSION if name.decode() in versioned else _ANY_VERSION for name in names]
        self._is_versioned = _MATH_VERSION in versions
        self._versions = _section(struct.pack(f"<{len(names) + 1}H", 0, *versions))
        needed = struct.pack(
            "<HHIIIIHHII", 1, 1, self._libraries[1], 16, 0, _hash(version), 0, _MATH_VERSION, strings.add(version), 0
        )
        self._needed = _section(needed)
        symbols = [elf.SYMBOL.pack(strings.add(name), elf.GLOBAL_FUNCTION, 0, 0, 0, 0) for name in names]
        self._symbols = _section(bytes(elf.SYMBOL.size) + b"".join(symbols))
        self._strings = _section(bytes(strings.content))
        self._hash = _section(struct.pack("<II", 1, len(names) + 1) + bytes(4 * (len(names) + 2)))  # it exports nothing
        self._relocations = _section(bytes(elf.RELOCATION.size * len(names)))
        self._stubs = _section(bytes(target.STUB_BYTES * len(names)), elf.ALLOCATED | elf.EXECUTABLE)
        self._table = _section(bytes(8 * len(names)))
        self.dynamic = _section(bytes(16 * _MOST_TAGS))
        self.interpreter = _section(target.INTERPRETER + b"\0")

    @property
    def sections(self) -> list[Section]:
        return [each for each in vars(self).values() if isinstance(each, Section)]

    def stub(self, name: bytes) -> int:
        return self._stubs.address + target.STUB_BYTES * self._numbers[name]

    def finish(self) -> None:
        """Fills in what depends on addresses."""
        entries = [(name, number, self._table.address + 8 * number) for name, number in self._numbers.items()]
        self._stubs.content[:] = b"".join(target.import_stub(self.stub(name), entry) for name, _, entry in entries)
        self._relocations.content[:] = b"".join(
            elf.RELOCATION.pack(entry, (number + 1) << 32 | target.GOT_RELOCATION, 0) for _, number, entry in entries
        )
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
            (_DEBUG, 0),
        ]
        if self._is_versioned:
            tags += (
                (_VERSIONS, self._versions.address),
                (_VERSIONS_NEEDED, self._needed.address),
                (_VERSIONS_NEEDED_COUNT, 1),
            )
        for position, tag in enumerate(tags):
            struct.pack_into("<QQ", self.dynamic.content, 16 * position, *tag)
