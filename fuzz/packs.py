"""The text of a source file that holds several programs, which share the fixed costs of compiling and linking."""

from __future__ import annotations

import re
from collections.abc import Sequence

from fuzz.generator.expressions import OBSERVED_END, OBSERVED_START
from fuzz.generator.items import Program
from fuzz.generator.library import PRELUDE

_OPENER, _CLOSER = re.compile(r"[(\[{]|\b(?:do|struct|sig|object)\b"), re.compile(r"[)\]}]|\b(?:done|end)\b")


def pack_text(programs: Sequence[Program], observing: bool = False) -> str:
    """Each program prints one line. All but the last are in a module, so that their names do not clash."""
    *others, last = programs
    items = []
    for number, program in enumerate(others, 1):
        items.append("\n".join([f"module P{number} = struct", *program.items, "end"]))
        items.append("let () = print_newline ()")
    body = "\n".join(_indented(each) for each in (*items, *last.items, last.ending) if each)
    start, end = ('(observe "o" ', ")") if observing else ("", "")
    body = body.replace(OBSERVED_START, start).replace(OBSERVED_END, end)
    used = [text for name, text in PRELUDE.items() if re.search(rf"\b{name}\b", body)]
    return "\n".join([*used, body, ""])


def _indented(item: str) -> str:
    lines, depth = list[str](), 0
    for line in item.split("\n"):
        lines.append("  " * (bool(lines) + depth - line.startswith(("done", "end"))) + line)
        depth += len(_OPENER.findall(line)) - len(_CLOSER.findall(line))
    return "\n".join(lines)
