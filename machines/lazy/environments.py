"""The closures of Mark-2 and Mark-3, and their trimming. An environment shares what it extends, and never changes.

Looking up a pointer gives that pointer: code that compares fields, or prints them, mentions them outright.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

from mlc.machines.lazy.heap import MOST_SHOWN, listed
from mlc.machines.lazy.language import Atom, Con, Expr, Index, Lam, Var
from mlc.machines.lazy.printer import show_stored
from mlc.machines.lazy.recurrence import Contents
from mlc.machines.lazy.results import Head
from mlc.machines.lazy.transitions import Stepper
from mlc.machines.tracing.stepping import Trace
from mlc.machines.tracing.terms import UNUSED
from mlc.machines.tracing.text import CUT, Legend, Write


def show_bindings(newest_first: Iterable[tuple[str, object]]) -> str:
    shown = [f"{x} ↦ {p}" for (x, p), _ in zip(newest_first, range(MOST_SHOWN + 1), strict=False)]
    return "{" + ", ".join(([CUT] if len(shown) > MOST_SHOWN else []) + shown[:MOST_SHOWN][::-1]) + "}"


class Named:
    """Mark-2's: a map from variables to pointers."""

    __slots__ = ("_bound", "_outer")

    def __init__(self, bound: dict[str, str] | None = None, outer: Named | None = None) -> None:
        self._bound, self._outer = bound or {}, outer

    def extended(self, variables: Iterable[str], pointers: Iterable[str]) -> Named:
        bound = {x: p for x, p in zip(variables, pointers, strict=False) if x != UNUSED}
        return Named(bound, self) if bound else self

    def __getitem__(self, x: Atom) -> str:
        assert isinstance(x, str)
        link: Named | None = self
        while link and x not in link._bound:
            link = link._outer
        return link._bound[x] if link else x

    def _newest_first(self) -> Iterator[tuple[str, str]]:
        link: Named | None = self
        while link:
            yield from reversed(link._bound.items())
            link = link._outer

    def __str__(self) -> str:
        return show_bindings(self._newest_first())

    def abbreviated(self, legend: Legend) -> str:
        def write_all(write: Write) -> None:
            own = ", ".join(f"{x} ↦ {p}" for x, p in self._bound.items())
            if not self._outer or not self._outer._bound:
                write(f"{{{own}}}")
            else:
                outer = self._outer.abbreviated(legend)
                write(f"{outer[:-1]}, {own}}}" if outer.endswith("}") else f"{outer} \N{UNION} {{{own}}}")

        return legend.short("E", self, write_all)


class Nameless:
    """Mark-3's: a list of pointers."""

    __slots__ = ("_outer", "_pointers", "size")

    def __init__(self, pointers: Sequence[str] = (), outer: Nameless | None = None) -> None:
        self._pointers, self._outer = pointers, outer  # the last pointer has index 1
        self.size: int = len(pointers) + (outer.size if outer else 0)

    def extended(self, pointers: Sequence[str]) -> Nameless:
        return Nameless(pointers, self) if pointers else self

    def __getitem__(self, index: Atom) -> str:
        if not isinstance(index, Index):
            return str(index)
        link, position = self, int(index)
        while position > len(link._pointers):
            assert link._outer
            link, position = link._outer, position - len(link._pointers)
        return link._pointers[-position]

    def __str__(self) -> str:
        return listed((self[Index(position)] for position in range(1, self.size + 1)), self.size, "[]")

    def abbreviated(self, legend: Legend) -> str:
        def write_all(write: Write) -> None:
            if not self._outer or not self._outer.size:
                write(f"[{', '.join(reversed(self._pointers))}]")
            elif (outer := self._outer.abbreviated(legend)).startswith("["):
                write(f"[{', '.join(reversed(self._pointers))}, {outer[1:]}")
            else:
                write(" : ".join([*reversed(self._pointers), outer]))

        return legend.short("E", self, write_all)


Environment = TypeVar("Environment", bound=Named | Nameless)


class Closure(NamedTuple, Generic[Environment]):
    code: Expr
    environment: Environment

    def show(self, legend: Legend) -> str:
        """Many closures hold one environment, so a long one is given a name."""
        return f"({show_stored(self.code)}, {self.environment.abbreviated(legend)})"

    def contents(self) -> Contents:
        return self.code, [self.environment[x] for x in self.code.free], None


class WithEnvironment(Stepper[str, Closure[Environment]]):
    """With `trim`, a closure that is stored, in the heap or on the stack, holds only what its code mentions."""

    def __init__(self, program: Expr, trace: Trace, empty: Environment) -> None:
        super().__init__(program, trace, lambda closure: closure.show(trace.legend), Closure.contents)
        self.environment: Environment = empty
        self.empty: Environment = empty
        self._trims = bool(trace.options.get("trim"))

    @abstractmethod
    def trimmed(self, code: Expr, environment: Environment) -> Closure[Environment]: ...

    def stored(self, code: Expr, environment: Environment) -> Closure[Environment]:
        if not self._trims:
            return Closure(code, environment)
        self.heap.spend(len(code.free))
        return self.trimmed(code, environment)

    def resolved(self, w: Expr) -> Expr:
        """A constructor, with pointers for its fields."""
        return Con(w.tag, tuple(self.environment[x] for x in w.fields)) if isinstance(w, Con) and w.fields else w

    def is_final(self) -> bool:
        return not self.stack.frames and isinstance(self.control, Lam | Con)

    def result(self) -> Head[str]:
        w = self.control
        return (w.tag, [self.environment[x] for x in w.fields]) if isinstance(w, Con) else None

    def demand(self, field: str) -> None:
        self.control, self.environment = Var(field), self.empty

    def closure(self) -> Closure[Environment]:
        return Closure(self.control, self.environment)

    def show_environment(self) -> str:
        return str(self.environment)
