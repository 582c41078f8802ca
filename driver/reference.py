"""Writes the library's reference from its source: `python -m mlc.reference > docs/library.md`."""

from __future__ import annotations

import re
import textwrap

from mlc.compiler import library
from mlc.frontend.base.pretty import lay_out
from mlc.frontend.typesystem.modules import Module, Submodule
from mlc.frontend.typesystem.signature_printer import describe_item
from mlc.frontend.typesystem.types import Value

_WIDTH = 120
_HEADING = """# The library

`make reference` writes this page from [runtime/library](../runtime/library). A value does what the OCaml manual says
of it, unless its module's note or [the list of differences](language.md#differences-from-ocaml) says otherwise.
"""


def library_reference() -> str:
    names = sorted(library.PUBLIC_MODULES)
    contents = textwrap.fill(", ".join(f"[{name}](#{name.lower()})" for name in names), _WIDTH)
    return "\n".join([_HEADING, contents + "\n", *map(_section, names)])


def _section(name: str) -> str:
    note = re.match(r"\(\*\* (.*?) \*\)", library.PUBLIC_MODULES[name].read_text("utf-8"), re.DOTALL)
    assert note is not None, f"{name} must begin with a note"
    prose = textwrap.fill(
        " ".join(re.sub(r"\[([^\]]*)\](?!\()", r"`\1`", note[1]).split()), _WIDTH, break_on_hyphens=False
    )
    listing = "" if name == "Pervasives" else f"\n```ocaml\n{_listing(library.LibraryUnits().internal(name))}```\n"
    return f"## {name}\n\n{prose}\n{listing}"


def _listing(module: Module) -> str:
    """Types first, and last the values that OCaml 4.13 lacks."""
    newer = _newer_values(module)
    items = sorted(module.items, key=lambda item: 1 + (item in newer) if isinstance(item, Value) else 0)
    lines: list[str] = []
    marker = "(* Mini-ML's own *)" if "observe" in module.names.values else "(* From OCaml 4.14 and 5 *)"
    for item in items:
        if item in newer and marker not in lines:
            lines += "", marker
        is_internal = isinstance(item, Submodule) and item.module.parent and not module.owns(item.module.parent)
        lines += map(lay_out, describe_item(item, None if is_internal else module, {}))
    return _without_prefix("".join(f"{line}\n" for line in lines), module.name)


def _without_prefix(listing: str, name: str) -> str:
    """Unix includes parts that bear its name, so its types would be shown as `type t = Unix.t = ...`."""
    without_aliases = re.sub(rf"(\w+) =\s+{name}\.\1\b", r"\1", listing)
    return re.sub(rf"(?<![\w.]){name}\.(?=[a-z])", "", without_aliases) if name else listing


def _newer_values(module: Module) -> set[Value]:
    """All that give way to a program's own, except those that their marker says OCaml 4.13 has."""
    newer, is_older = set(), False
    for item in (module.internal or module).items:
        if isinstance(item, Value):
            is_older = item.name == library.GIVES_WAY_MARKER or (is_older and item.name != library.RECENT_MARKER)
            if item.is_recent and not is_older:
                newer.add(item)
    return newer


if __name__ == "__main__":
    print(library_reference(), end="")
