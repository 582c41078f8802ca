"""S-expressions, as the trees are printed: on one line if they fit, else one item to a line."""

from __future__ import annotations

from typing import TypeAlias

Tree: TypeAlias = "str | list[Tree]"

_WIDTH = 100
_DEEPEST_INDENT = 60
_ESCAPES = {ord('"'): '\\"', ord("\\"): "\\\\", ord("\n"): "\\n", ord("\t"): "\\t"}


def quoted(text: bytes) -> str:
    return (
        '"' + "".join(_ESCAPES.get(code) or (chr(code) if 32 <= code < 127 else f"\\{code:03}") for code in text) + '"'
    )


def format_tree(tree: Tree) -> str:
    out: list[str] = []

    def write(part: Tree, indent: int) -> None:
        if isinstance(part, str):
            out.append(part)
            return
        fits = _room_left(part, _WIDTH - indent) >= 0
        inner = min(indent + 2, _DEEPEST_INDENT)
        out.append("(")
        for position, item in enumerate(part):
            if position:
                out.append(" " if fits else "\n" + " " * inner)
            write(item, inner)
        out.append(")")

    write(tree, 0)
    return "".join(out)


def _room_left(tree: Tree, room: int) -> int:
    if isinstance(tree, str):
        return room - len(tree)
    room -= 1
    for item in tree:
        if room < 0:
            break
        room = _room_left(item, room - 1)
    return room
