"""What goes from one process to another: `nff` (figure 8.8) says when, and `nh` and `mo` (figure 8.7) say what."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import NamedTuple

from mlc.machines.lazy.language import Atom, Expr, Lam, Observed, substitute
from mlc.machines.parallel.core import is_whnf
from mlc.machines.parallel.system import Binding, Process, System


class Marks(Enum):
    """What `mo` does to an observed function."""

    RELABEL = "is relabelled with its sender and its marks"
    KEEP = "keeps its marks"
    STRIP = "loses its marks"


class Semantics(NamedTuple):
    marks: Marks
    observes_channels: bool  # whether there is the rule pc@


# Numbered as in example 8.3. The thesis chooses the first.
SEMANTICS = dict(enumerate([Semantics(marks, channels) for channels in (True, False) for marks in Marks], 1))


@dataclass(eq=False, slots=True)
class Parcel:
    """The closures that a channel's value, or the function of a `#`, takes with it."""

    sender: Binding
    reached: dict[Binding, None] = field(default_factory=dict)  # `rch`, as far as it is evaluated
    nff: OrderedDict[Binding, None] = field(default_factory=OrderedDict)  # the first of them that are not


class Parcels:
    """Follows each as its closures are evaluated, since to search it again in every round would take quadratic time."""

    def __init__(self, system: System) -> None:
        self.open: dict[Binding, Parcel] = {}  # by sender
        self.complete: list[Parcel] = []
        self.wanted: list[tuple[Parcel, Binding]] = []  # that have come into an `nff`
        self._system = system
        self._waiting: dict[Binding, list[Parcel]] = {}

    def begin(self, sender: Binding, pointers: Iterable[Atom]) -> None:
        self.open[sender] = parcel = Parcel(sender)
        self._reach(parcel, pointers)

    def evaluated(self, binding: Binding) -> None:
        for parcel in self._waiting.pop(binding, ()):
            del parcel.nff[binding]
            self._reach(parcel, binding.expr.free)

    def _reach(self, parcel: Parcel, pointers: Iterable[Atom]) -> None:
        pending = list(pointers)
        for pointer in pending:
            if (binding := self._system[pointer]) in parcel.reached:
                continue
            parcel.reached[binding] = None
            if is_whnf(binding.expr):
                pending += binding.expr.free
            else:
                parcel.nff[binding] = None
                self._waiting.setdefault(binding, []).append(parcel)
                self.wanted.append((parcel, binding))
        self._system.table.spend(len(pending))
        if not parcel.nff:
            self.complete.append(parcel)


class Delivery:
    """Puts η(nh(...)) of a parcel in the receiver's heap."""

    def __init__(self, system: System, parcel: Parcel, receiver: Process, marks: Marks) -> None:
        self._system, self._sender, self._receiver, self._marks = system, parcel.sender.process, receiver, marks
        table = system.table
        self.renamed = {each.pointer: table.fresh(table.origins.get(each.pointer, "")) for each in parcel.reached}
        for each in parcel.reached:
            system.bind(receiver, self.renamed[each.pointer], self.copy(each.expr))

    def copy(self, w: Expr) -> Expr:
        """η(mo(w))"""
        system, w = self._system, substitute(w, self.renamed, self._system.table.spend)
        if not isinstance(w, Lam) or not w.observers:
            return w
        system.table.spend(len(w.observers))
        match self._marks:
            case Marks.RELABEL:
                q = system.bind(self._receiver, system.table.fresh(), replace(w, observers=()))
                return Observed(q.pointer, f"{self._sender.name}[{','.join(f'({r} {s})' for r, s in w.observers)}]")
            case Marks.KEEP:
                return replace(w, observers=tuple(map(self._sender.log.sent, w.observers)))
            case Marks.STRIP:
                return replace(w, observers=())
