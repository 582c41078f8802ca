"""What `external` adds to a value in a signature: how it is printed, and what matches it."""

from __future__ import annotations

from mlc.frontend.base.pretty import Box, Break, Document
from mlc.frontend.typesystem.types import External, Value


def describe_external(name: str, type_: Document, external: External) -> Box:
    """A mark that the parameters and the result all have is written once, at the end."""
    marks = set(external.marks)
    attributes = [*filter(None, marks if len(marks) == 1 else ()), *(["noalloc"] if external.is_noalloc else [])]
    parts: list[Document] = [f"external {name} :", Break(), _marked(type_, external.marks) if len(marks) > 1 else type_]
    for position, each in enumerate(external.names):
        parts += Break(), f'"{each}"' if position else f'= "{each}"'
    for each in attributes:
        parts += Break(), f"[@@{each}]"
    return Box(2, parts)


def _marked(type_: Document, marks: tuple[str, ...]) -> Document:
    if len(marks) == 1:
        return Box(1, ["(", type_, f" [@{marks[0]}])"]) if marks[0] else type_
    assert isinstance(type_, Box)
    label, parameter, *arrow, result = type_.parts
    return Box(type_.indent, [label, _marked(parameter, marks[:1]), *arrow, _marked(result, marks[1:])])


def external_fault(given: Value, wanted: Value) -> str | None:
    """A `val` matches an `external`, but an `external` matches only the same one."""
    if wanted.external is None or wanted.external == given.external:
        return None
    if given.external is None and given.name == wanted.external.library_name:  # `include String` may have given it
        return None
    return "they are different primitives" if given.external else "only one of them is an `external`"
