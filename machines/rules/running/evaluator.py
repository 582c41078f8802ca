"""Computes terms and derives judgements, by following their decision trees."""

from __future__ import annotations

import operator
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from mlc.machines.rules import built_ins as b
from mlc.machines.rules.checking.decision_trees import Compute, Conclude, Derive, Switch, Tree
from mlc.machines.rules.checking.program import Program
from mlc.machines.rules.definitions import Judgement, Reading
from mlc.machines.rules.terms import Application, Role, Symbol, Term, Variable
from mlc.machines.strict.values import unbounded
from mlc.machines.tracing.outcomes import Diverges, OutOfFuel, Stuck

Values = dict[Variable, Term]
Goal = tuple[Judgement, tuple[Term, ...]]

_WORK_PER_JUDGEMENT = 20  # calls of functions and cells of lists, on average
_DEEPEST_CALL = 20_000

# As in Coq, subtraction stops at 0, n / 0 is 0, and n mod 0 is n.
_OPERATORS: dict[str, Callable[..., Any]] = {
    **{"+": operator.add, "*": operator.mul, "-": lambda m, n: max(m - n, 0)},
    **{"/": lambda m, n: m // n if n else 0, "mod": lambda m, n: m % n if n else m},
    **{"=": operator.eq, "≠": operator.ne, "<": operator.lt, "≤": operator.le, ">": operator.gt, "≥": operator.ge},
    **{
        "same": operator.eq,
        "at most": operator.le,
    },
    "not": lambda p: p == b.FALSE,
    **{"and": lambda p, q: p == q == b.TRUE, "or": lambda p, q: b.TRUE in (p, q)},
}


@dataclass(eq=False)
class Derivation:
    judgement: Judgement
    inputs: tuple[Term, ...]
    rule: str = "?"
    outputs: tuple[Term, ...] | None = None  # None if it was not finished
    premises: list[Derivation] = field(default_factory=list)


class NoRule(Stuck):
    def __init__(self, derivation: Derivation) -> None:
        self.derivation = derivation


class Loop(Diverges):
    def __init__(self, derivation: Derivation) -> None:
        self.derivation = derivation


class Evaluator:
    """A derivation may be at most `height` high, and all of them together may have `size` judgements."""

    def __init__(self, program: Program, height: int, size: int) -> None:
        self._procedures = program.procedures
        self._height, self._size = height, size
        self._judgements = self._work = self._calls = 0
        self._open: set[Goal] = set()
        self.on_conclusion: Callable[[Derivation], None] = lambda derivation: None

    def refuel(self) -> None:
        self._judgements = 0

    def value(self, term: Term, values: Values) -> Term:
        if isinstance(term, Variable):
            return values[term]
        if not isinstance(term, Application) or (not term.arguments and term.symbol.role is Role.CONSTRUCTOR):
            return term
        symbol, arguments = term.symbol, self.values(term.arguments, values)
        if symbol is b.SUCCESSOR:
            return self._operate(b.ADD, (*arguments, 1))
        if symbol.role is Role.CONSTRUCTOR:
            return Application(symbol, arguments)
        return self._operate(symbol, arguments) if symbol.role is Role.OPERATOR else self._call(symbol, arguments)

    def values(self, terms: tuple[Term, ...], values: Values) -> tuple[Term, ...]:
        return tuple([self.value(term, values) for term in terms])

    def matches(self, patterns: tuple[Term, ...], terms: tuple[Term, ...], values: Values) -> bool:
        """It adds to `values`."""
        pending, computed = list(zip(patterns, terms, strict=True)), []
        while pending:
            pattern, term = pending.pop()
            if isinstance(pattern, Variable) and pattern not in values:
                values[pattern] = term
            elif isinstance(pattern, Application) and (wanted := b.constructed(pattern)):
                if not (head := b.constructed(term)) or head[0] is not wanted[0]:
                    return False
                pending += zip(wanted[1], head[1], strict=True)
            else:
                computed.append((pattern, term))
        return all(self.value(pattern, values) == term for pattern, term in computed)

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > self._size * _WORK_PER_JUDGEMENT or self._calls > _DEEPEST_CALL:
            raise OutOfFuel("the functions of these rules take too long")

    def _operate(self, symbol: Symbol, arguments: tuple[Term, ...]) -> Term:
        if symbol.name in _OPERATORS:
            result = _OPERATORS[symbol.name](*arguments)
            return unbounded(result) if symbol.sort is b.NAT else b.TRUE if result else b.FALSE
        first, second = arguments
        if symbol.name == "append":
            self._spend(sum(1 for _ in b.cells(first)))
            return b.append(first, second)
        none, some = symbol.sort.constructors
        for position, cell in enumerate(b.cells(first)):
            entry = cell.arguments[0]
            key, found = (
                entry.arguments if symbol.name == "by key" and isinstance(entry, Application) else (position, entry)
            )
            if key == second:
                return Application(some, (found,))
        return Application(none)

    def _call(self, symbol: Symbol, arguments: tuple[Term, ...]) -> Term:
        procedure = self._procedures[symbol]
        values = dict(zip(procedure.parameters, arguments, strict=True))
        self._calls += 1
        self._spend(1)
        end = self._descend(procedure.tree, values)
        assert isinstance(end, Conclude)
        result = self.value(end.outputs[0], values)
        self._calls -= 1
        return result

    def _descend(self, tree: Tree, values: Values) -> Derive | Conclude | None:
        while isinstance(tree, Switch | Compute):
            if isinstance(tree, Compute):
                values[tree.result], tree = self.value(tree.term, values), tree.then
                continue
            head = b.constructed(values[tree.subject])
            assert head
            fields, tree = tree.cases.get(head[0], ([], tree.default))
            values.update(zip(fields, head[1], strict=False))
        return tree

    def derive(self, derivation: Derivation) -> tuple[Term, ...]:
        """Fills in the derivation, as far as it gets."""
        goal = derivation.judgement, derivation.inputs
        if goal in self._open:
            if derivation.judgement.reading is not Reading.COINDUCTIVE:
                raise Loop(derivation)
            derivation.rule, derivation.outputs = "as below", ()  # the cycle unrolls to an infinite derivation
            return ()
        if len(self._open) >= self._height:
            raise OutOfFuel(f"the derivation is more than {self._height:,} high")
        if self._judgements >= self._size:
            raise OutOfFuel(f"the derivation has more than {self._size:,} judgements")
        self._judgements += 1
        self._open.add(goal)
        try:
            return self._apply_rules(derivation)
        finally:
            self._open.remove(goal)

    def _apply_rules(self, derivation: Derivation) -> tuple[Term, ...]:
        procedure = self._procedures[derivation.judgement]
        values = dict(zip(procedure.parameters, derivation.inputs, strict=True))
        node, derived = self._descend(procedure.tree, values), {}
        failures: list[tuple[NoRule | Loop, Derivation]] = []
        while isinstance(node, Derive):
            derived[node] = premise = Derivation(node.judgement, self.values(node.inputs, values))
            derivation.rule = node.rules[0].name if len(node.rules) == 1 else "?"
            derivation.premises.append(premise)
            try:
                values.update(zip(node.results, self.derive(premise), strict=True))
                following = node.then
            except (NoRule, Loop) as failure:
                if not node.otherwise and not failures:
                    raise
                failures.append((failure, derivation.premises.pop()))
                following = node.otherwise
            node = self._descend(following, values)
        if node:
            derivation.rule, derivation.premises = node.rule.name, [derived[each] for each in node.premises]
            derivation.outputs = self.values(node.outputs, values)
            self.on_conclusion(derivation)
            return derivation.outputs
        derivation.rule = "?"
        for earlier, premise in failures:
            if isinstance(earlier, Loop):
                derivation.premises.append(premise)
                raise earlier
        raise NoRule(derivation)
