"""What the STG machine's environments hold, and the marks that its ways of observing put on them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mlc.machines.lazy.environments import show_bindings
from mlc.machines.lazy.language import Expr, Unboxed
from mlc.machines.lazy.printer import show_label, show_stored
from mlc.machines.lazy.recurrence import Contents
from mlc.machines.lazy.stg_report import Seen


class Observer(NamedTuple):
    """One mark. The rules see only its label. The rest is for the report, since the log does not say who demanded."""

    label: str
    seen: Seen
    unobserved: int = 0  # how many of a function's first arguments it had been given before it got this mark


class Value(NamedTuple):
    target: str | Unboxed  # a pointer, or a number
    marks: tuple[Observer, ...] = ()
    box: str = ""  # of a marked number: the pointer that it was in when it was marked

    def marked(self, marks: Iterable[Observer]) -> Value:
        return Value(self.target, tuple(dict.fromkeys((*marks, *self.marks))), self.box)

    def __str__(self) -> str:
        box = f" {self.box}#" if self.box else ""
        return f"{self.target}@<{show_labels(self.marks)}{box}>" if self.marks else str(self.target)


Environment = dict[str, Value]


def show_labels(marks: Sequence[Observer]) -> str:
    return ",".join(map(show_label, dict.fromkeys(each.label for each in marks)))


class Closure(NamedTuple):
    """Its environment is always trimmed."""

    code: Expr
    environment: Environment

    def __str__(self) -> str:
        return f"({show_stored(self.code)}, {show_bindings(reversed(self.environment.items()))})"

    def contents(self) -> Contents:
        values = [self.environment[str(x)] for x in self.code.free]
        return self.code, [each.target for each in values], tuple(bool(each.marks) for each in values)
