"""The error for two types that do not unify. It shows both, and marks where they differ."""

from __future__ import annotations

import re
from collections.abc import Callable

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.source import Span
from mlc.frontend.typesystem.equations import ASSUMED
from mlc.frontend.typesystem.expansion import as_arrow, expand, row_of, written_size
from mlc.frontend.typesystem.modules import Module
from mlc.frontend.typesystem.object_types import methods_of
from mlc.frontend.typesystem.type_printer import MARK_END, MARK_START, TypePrinter
from mlc.frontend.typesystem.types import Applied, Type, Variable, parts_of, resolve
from mlc.frontend.typesystem.unification import Mismatch

_LONGEST_MARKED = 60  # nodes
_MOST_STEPS = 1000
_HEADINGS = ("found:    ", "expected: ")
_NOUNS = {"call": "expression", "callee": "function"}


class Clash(CompileError):
    def __init__(self, span: Span, what: str, actual: Type, expected: Type, mismatch: Mismatch, inside: Module) -> None:
        self.actual = actual
        self.expected = expected
        self.mismatch = mismatch
        self._printer = TypePrinter([actual, expected], inside=inside)
        self.show: Callable[[Type], str] = self._printer.text
        noun = _NOUNS.get(what, what)
        super().__init__(span, f"this {noun} has type {self.show(actual)}, but {self.show(expected)} was expected")
        if row_of(mismatch.actual) is None and _is_one_variant(actual, expected):  # merged before the clash was found
            found, wanted = self.show(mismatch.actual), self.show(mismatch.expected)
            self.message = f"in the type of this {noun}, a tag's argument would have to be both {found} and {wanted}"
            self.notes.append(f"the type would be {self.show(actual)}")
            return
        marked = self._marked_types()
        self.notes += self._equations() + marked + self._reasons(bool(marked))

    @property
    def is_whole(self) -> bool:
        """Whether the types differ at the top."""
        mismatch = self.mismatch
        return all(
            expand(part) is expand(whole) or self.show(expand(part)) == self.show(expand(whole))
            for part, whole in ((mismatch.actual, self.actual), (mismatch.expected, self.expected))
        )

    def _equations(self) -> list[str]:
        """Those of the GADT cases around it that bear on the two types."""
        heads = [
            part.head for each in (self.actual, self.expected) for part in parts_of(each) if isinstance(part, Applied)
        ]
        known = [ASSUMED[head] for head in dict.fromkeys(heads) if head in ASSUMED]
        return [f"in this case, {self.show(Applied(each.head, []))} = {self.show(each.type)}" for each in known]

    def _marked_types(self) -> list[str]:
        if max(written_size(each, {}) for each in (self.actual, self.expected)) > _LONGEST_MARKED:
            return []
        marked = self._printer.marked
        pair = _Differences().copies(self.actual, self.expected, marked)
        if not marked or pair[0] in marked:
            return []
        return [_underlined(heading + self.show(each)) for heading, each in zip(_HEADINGS, pair, strict=True)]

    def _reasons(self, is_marked: bool) -> list[str]:
        mismatch = self.mismatch
        found, wanted = self.show(mismatch.actual), self.show(mismatch.expected)
        arrows = as_arrow(mismatch.actual), as_arrow(mismatch.expected)
        if mismatch.reason:
            return [mismatch.reason]
        if method := _differing_method(self.actual, self.expected, mismatch):
            return [
                f"the method `{method[0]}` has type {self.show(method[1])}, but {self.show(method[2])} was expected"
            ]
        if mismatch.circular:
            return [f"{found} occurs inside {wanted}, so the type would be infinite"]
        if found == wanted:
            return [f"these are two different types that are both named {found}"]
        if arrows[0] and arrows[1]:
            first, second = (f"the label {label}" if label else "no label" for label in (arrows[0][0], arrows[1][0]))
            return [f"a parameter has {first} in one, and {second} in the other"]
        is_hidden = found not in self.show(self.actual) or wanted not in self.show(self.expected)
        return [f"{found} does not match {wanted}"] if is_hidden or not (self.is_whole or is_marked) else []


def _differing_method(actual: Type, expected: Type, mismatch: Mismatch) -> tuple[str, Type, Type] | None:
    """Where two objects clash: the method, and its type in each."""
    one, other = methods_of(actual), methods_of(expected)
    for name in sorted(one.required & other.required) if one and other else ():
        assert one and other
        found, wanted = one.methods[name], other.methods[name]
        if mismatch.actual in parts_of(found, False) and mismatch.expected in parts_of(wanted, False):
            return name, found, wanted
    return None


def _is_one_variant(actual: Type, expected: Type) -> bool:
    return isinstance(resolve(actual), Variable) and resolve(actual) is resolve(expected)


class _Differences:
    def __init__(self) -> None:
        self._steps = _MOST_STEPS  # abbreviations may hide types of any size

    def copies(self, actual: Type, expected: Type, marked: set[Type]) -> tuple[Type, Type]:
        """Adds the parts of the copies that differ to `marked`."""
        one, other = resolve(actual), resolve(expected)
        self._steps -= 1
        if one is other or isinstance(one, Variable) or isinstance(other, Variable) or self._steps < 0:
            return one, other
        if one.head is other.head and len(one.arguments) == len(other.arguments):
            pairs = [self.copies(*pair, marked) for pair in zip(one.arguments, other.arguments, strict=True)]
            return Applied(one.head, [pair[0] for pair in pairs]), Applied(one.head, [pair[1] for pair in pairs])
        if one.head.alias or other.head.alias:
            inside: set[Type] = set()
            self.copies(expand(one), expand(other), inside)
            if not inside:
                return one, other
        copies = Applied(one.head, one.arguments), Applied(other.head, other.arguments)
        marked.update(copies)
        return copies


def _underlined(text: str) -> str:
    pieces = re.split(f"[{MARK_START}{MARK_END}]", text)
    marks = "".join(" ^"[index % 2] * len(piece) for index, piece in enumerate(pieces))
    return f"{''.join(pieces)}\n{marks.rstrip()}"
