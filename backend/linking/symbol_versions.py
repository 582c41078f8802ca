"""Finds the version of a C function that a new program should ask for.

glibc keeps the old behaviour of a function under an old version, and the loader gives the oldest to a program that asks
for none. So `realpath` would refuse a null buffer, and `pow` would be slower.
"""

from __future__ import annotations

import struct
from collections import Counter
from functools import cache

from mlc.backend.linking import elf

_DEFINITIONS = 0x6FFFFFFD  # the type of the section that names the versions
_DEFINITION = struct.Struct("<HHHHIII")
_HIDDEN = 0x8000  # marks every version but the default


@cache
def default_versions(path: str) -> dict[bytes, bytes]:
    """Of the functions that this shared library has in several versions."""
    with open(path, "rb") as file:
        data = file.read()
    headers = elf.section_headers(data)
    sections = {type_: (data[offset : offset + size], link) for _, type_, _, _, offset, size, link, *_ in headers}
    if _DEFINITIONS not in sections:
        return {}
    table, link = sections[elf.DYNAMIC_SYMBOLS]
    strings = data[headers[link][4] :][: headers[link][5]]
    names = _version_names(sections[_DEFINITIONS][0], strings)
    rows = zip(elf.SYMBOL.iter_unpack(table), struct.iter_unpack("<H", sections[elf.VERSIONS][0]), strict=True)
    defined = [(elf.string_at(strings, name), version) for (name, _, _, home, _, _), (version,) in rows if home]
    counts = Counter(name for name, _ in defined)
    return {name: names[version] for name, version in defined if counts[name] > 1 and not version & _HIDDEN}


def _version_names(definitions: bytes, strings: bytes) -> dict[int, bytes]:
    names, place, step = {}, 0, 1
    while step:
        _, _, number, _, _, first_name, step = _DEFINITION.unpack_from(definitions, place)
        names[number] = elf.string_at(strings, struct.unpack_from("<I", definitions, place + first_name)[0])
        place += step
    return names
