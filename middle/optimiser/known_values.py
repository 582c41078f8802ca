"""What the simplifier knows at one point of a function: results already computed, and outcomes of switches.

    match p with                                          =>    match p with
    | Some _ -> (match p with Some x -> x | None -> 0)          | Some x -> x
    | None -> 1                                                 | None -> 1

It uses them to eliminate common subexpressions, and tests such as this inner one.
"""

from __future__ import annotations

from typing import Any

from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import Op
from mlc.middle.anf.ir import Atom, Block, Prim, Var, kind_of
from mlc.middle.optimiser.fold import shape_of

# LLVM shares arithmetic itself; these are the ones that decide further tests.
_SHARED = frozenset([Op.FIELD, Op.PAYLOAD_FIELD, Op.TAG, Op.IS_INT])

Cases = list[tuple[int, Block]]


class KnownValues:
    def __init__(self, outer: KnownValues | None = None) -> None:
        # What each variable was forced to. An inner function shares it, and so captures the value and not the thunk.
        self.forced: dict[Any, Any] = outer.forced if outer else {}
        self._known: dict[object, Any] = {}
        self._undo: list[tuple[dict[object, Any], object, Any]] = []

    def mark(self) -> int:
        return len(self._undo)

    def restore(self, mark: int) -> None:
        while len(self._undo) > mark:
            table, key, earlier = self._undo.pop()
            table[key] = earlier

    def _set(self, key: object, fact: object) -> None:
        self._undo.append((self._known, key, self._known.get(key)))
        self._known[key] = fact

    def share(self, prim: Prim) -> Var:
        """An earlier variable with the same value, or else the primitive's own."""
        if prim.op is Op.FORCE:
            self._undo.append((self.forced, prim.operands[0], None))
            self.forced[prim.operands[0]] = prim.target
        if prim.op not in _SHARED:
            return prim.target
        key = prim.op, prim.operands[0], prim.index
        earlier: Var | None = self._known.get(key)
        if earlier is None:
            self._set(key, prim.target)
        return earlier or prim.target

    def learn(self, var: Var, value: int | frozenset[int]) -> None:
        """That the variable is this integer, or is none of these."""
        earlier = self._known.get(var)
        self._set(var, value | earlier if isinstance(value, frozenset) and isinstance(earlier, frozenset) else value)

    def narrow(self, subject: Atom, cases: Cases, default: Block) -> tuple[Atom, Cases, Block]:
        """A switch that does the same, on a simpler subject and without the cases that cannot happen."""
        while len(cases) == 1 and cases[0][0] == 0 and isinstance(subject, Var) and isinstance(subject.origin, Prim):
            match subject.origin:
                case Prim(_, Op.NOT, [tested]):
                    subject, cases, default = tested, [(0, default)], cases[0][1]
                case Prim(_, Op.INT_EQ, [tested, int(number)]) if kind_of(tested) is not Kind.FLOAT:
                    subject, cases, default = tested, [(number, default)], cases[0][1]
                case Prim(_, Op.INT_NE, [tested, int(number)]) if kind_of(tested) is not Kind.FLOAT:
                    subject, cases = tested, [(number, cases[0][1])]
                case _:
                    break
        if isinstance(subject, int):
            return subject, [], dict(cases).get(subject, default)
        if not isinstance(subject, Var) or shape_of(subject):
            return subject, [], default
        known = self._known.get(subject)
        if isinstance(known, int):
            return subject, [], dict(cases).get(known, default)
        return subject, [case for case in cases if case[0] not in known] if known else cases, default
