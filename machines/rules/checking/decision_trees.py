"""Merges the rules of a judgement, or the equations of a function, into one decision tree.

    e1 ⇒ true   e2 ⇒ v      e1 ⇒ false   e3 ⇒ v             switch on e:  If(e1, e2, e3):
    ------------------      -------------------    become       derive e1 ⇒ r;  switch on r:
    if e1 e2 e3 ⇒ v         if e1 e2 e3 ⇒ v                         true:  derive e2 ⇒ v ...

Rules that have a premise in common derive it once. If a premise fails, the rules that do not have it are still tried.
Both `mlc trace` and the interpreters in Coq follow these trees.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from mlc.frontend.base.diagnostics import CompileError
from mlc.machines.rules import built_ins as b
from mlc.machines.rules.checking.modes import Clause
from mlc.machines.rules.definitions import Claim, Judgement, Premise, Rule
from mlc.machines.rules.terms import Sort, Symbol, Term, Variable, substitute_all, variables_in

_MOST_NODES = 20_000


@dataclass(eq=False)
class Switch:
    subject: Variable
    cases: dict[Symbol, tuple[list[Variable], Tree]]
    default: Tree

    @property
    def is_exhaustive(self) -> bool:
        return len(self.cases) == len(self.subject.sort.constructors)


@dataclass(eq=False)
class Compute:
    term: Term
    result: Variable
    then: Tree


@dataclass(eq=False)
class Derive:
    judgement: Judgement
    inputs: tuple[Term, ...]
    results: list[Variable]
    rules: list[Rule]  # that have this premise
    then: Tree = None
    otherwise: Tree = None


@dataclass(eq=False)
class Conclude:
    rule: Rule
    outputs: tuple[Term, ...]
    premises: list[Derive]


Tree = Switch | Compute | Derive | Conclude | None  # None: no rule applies


class _Row(NamedTuple):
    """What is left of a rule."""

    rule: Rule
    bound: dict[Variable, Term]  # its variables, to those of the tree
    patterns: list[tuple[Variable, Term]]
    premises: list[Premise]
    derived: list[Derive]

    def matching(self, pairs: list[tuple[Variable, Term]]) -> _Row:
        bound = self.bound | {pattern: subject for subject, pattern in pairs if isinstance(pattern, Variable)}
        tests = [pair for pair in pairs if not isinstance(pair[1], Variable)]
        return self._replace(bound=bound, patterns=tests + self.patterns)

    def premise_like(self, premise: Premise, inputs: tuple[Term, ...]) -> Premise | None:
        for own in self.premises:
            is_ready = all(each in self.bound for each in variables_in(own.inputs))
            if _callee(own) is _callee(premise) and is_ready and substitute_all(own.inputs, self.bound) == inputs:
                return own
        return None


def _callee(premise: Premise) -> Judgement | None:
    return premise.judgement if isinstance(premise, Claim) else None


def decision_tree(parameters: list[Variable], clauses: list[Clause]) -> tuple[list[Variable], Tree]:
    """With the variables by which it knows its parameters."""
    serials = count(1)

    def fresh(sort: Sort, patterns: list[Term]) -> Variable:
        name = next((each.name for each in patterns if isinstance(each, Variable)), sort.letter)
        return Variable(name, sort, next(serials))

    def build(rows: list[_Row]) -> Tree:
        if not rows:
            return None
        first = rows[0]
        if next(serials) > _MOST_NODES:
            hint = "too many rules overlap; move some of them to a judgement of their own"
            raise CompileError(first.rule.span, "the interpreter for these rules would be too large", hint)
        if first.patterns:
            return switch(first.patterns[0][0], rows)
        if first.premises:
            return run(first.premises[0], rows)
        return Conclude(first.rule, substitute_all(first.rule.outputs, first.bound), first.derived)

    def switch(subject: Variable, rows: list[_Row]) -> Tree:
        heads = [next((b.constructed(p) for each, p in row.patterns if each == subject), None) for row in rows]
        cases = {}
        for constructor in subject.sort.constructors:
            if not (arguments := [head[1] for head in heads if head and head[0] is constructor]):
                continue
            fields = [fresh(sort, [each[n] for each in arguments]) for n, sort in enumerate(constructor.parameters)]
            kept = []
            for row, head in zip(rows, heads, strict=True):
                if not head:
                    kept.append(row)
                elif head[0] is constructor:
                    rest = row._replace(patterns=[pair for pair in row.patterns if pair[0] != subject])
                    kept.append(rest.matching(list(zip(fields, head[1], strict=True))))
            cases[constructor] = fields, build(kept)
        tree = Switch(subject, cases, None)
        if not tree.is_exhaustive:
            tree.default = build([row for row, head in zip(rows, heads, strict=True) if not head])
        return tree

    def run(premise: Premise, rows: list[_Row]) -> Tree:
        inputs = substitute_all(premise.inputs, rows[0].bound)
        owns = [row.premise_like(premise, inputs) for row in rows]
        results = [
            fresh(b.sort_of(output), [own.outputs[place] for own in owns if own])
            for place, output in enumerate(premise.outputs)
        ]
        sharing = [row.rule for row, own in zip(rows, owns, strict=True) if own]
        node = Derive(premise.judgement, inputs, results, sharing) if isinstance(premise, Claim) else None
        after = []
        for row, own in zip(rows, owns, strict=True):
            if own:
                premises = [each for each in row.premises if each is not own]
                row = row._replace(premises=premises, derived=[*row.derived, node] if node else row.derived)
            after.append(row.matching(list(zip(results, own.outputs, strict=True))) if own else row)
        if not node:
            return Compute(inputs[0], results[0], build(after))
        node.then = build(after)
        node.otherwise = build([row for row, own in zip(rows, owns, strict=True) if not own])
        return node

    own = [fresh(each.sort, [each]) for each in parameters]
    rows = [
        _Row(rule, {}, [], premises, []).matching(list(zip(own, patterns, strict=True)))
        for rule, patterns, premises in clauses
    ]
    return own, build(rows)


def nodes_of(tree: Tree) -> list[Tree]:
    """With None for each place where it fails."""
    match tree:
        case Switch(_, cases, default):
            below = [each for _, each in cases.values()] + ([] if tree.is_exhaustive else [default])
        case Compute(_, _, then):
            below = [then]
        case Derive():
            below = [tree.then, tree.otherwise]
        case _:
            below = []
    return [tree, *(node for each in below for node in nodes_of(each))]


def terms_in(tree: Tree) -> list[Term]:
    terms: list[Term] = []
    for node in nodes_of(tree):
        match node:
            case Switch(term) | Compute(term):
                terms.append(term)
            case Derive(_, several) | Conclude(_, several):
                terms += several
    return terms
