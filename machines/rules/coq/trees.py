"""A decision tree as a Coq expression. Switches that follow each other become one `match` with nested patterns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from mlc.machines.rules import built_ins as b
from mlc.machines.rules.checking.decision_trees import Compute, Conclude, Derive, Switch, Tree, terms_in
from mlc.machines.rules.coq.names import Scope
from mlc.machines.rules.coq.notation import ANYWHERE, ARGUMENT, indented, term_text, tupled, typed
from mlc.machines.rules.definitions import Judgement
from mlc.machines.rules.terms import Application, Symbol, Term, substitute_all, variables_in

_Arm = tuple[tuple[Term, ...], Tree]  # its tree is None if it fails
_LONGEST_ARM = 110


def _arms(patterns: tuple[Term, ...], tree: Tree, may_fail: bool) -> list[_Arm]:
    """A switch is merged into the patterns if it is on one of their variables, and that has no other use."""
    if not isinstance(tree, Switch) or tree.subject not in variables_in(patterns) or tree.default:
        return [(patterns, tree)]
    is_used = any(tree.subject in variables_in(terms_in(branch)) for _, branch in tree.cases.values())
    if is_used or not (may_fail or tree.is_exhaustive):
        return [(patterns, tree)]
    return _cases(patterns, tree, may_fail) + ([] if tree.is_exhaustive else [(patterns, None)])


def _cases(patterns: tuple[Term, ...], switch: Switch, may_fail: bool) -> list[_Arm]:
    return [
        arm
        for constructor, (fields, branch) in switch.cases.items()
        for arm in _arms(
            substitute_all(patterns, {switch.subject: Application(constructor, tuple(fields))}), branch, may_fail
        )
    ]


@dataclass
class TreeWriter:
    """An interpreter gives an option, and a function its result."""

    call: Callable[[Judgement], str] | None  # the interpreter for a premise, with its fuel
    callees: Mapping[Symbol, str] | None = None

    def lines(self, tree: Tree, scope: Scope) -> list[str]:
        match tree:
            case Conclude(_, outputs):
                place = ARGUMENT if self.call and len(outputs) == 1 else ANYWHERE
                result = tupled([self._text(each, scope, place) for each in outputs])
                return [f"Some {result}" if self.call else result]
            case Switch(subject, _, default):
                arms = _cases((subject,), tree, may_fail=not default)
                if default:
                    return self._match(scope[subject], self._written(arms, scope) + self._arm("_", default, scope))
                return self._failing(scope[subject], arms if tree.is_exhaustive else [*arms, ((), None)], scope)
            case Compute():
                return self._computed(tree, scope)
            case Derive(judgement, inputs, results, _, then, otherwise):
                assert self.call
                call = " ".join([self.call(judgement), *(self._text(each, scope, ARGUMENT) for each in inputs)])
                arms = _arms(tuple(results), then, may_fail=True)
                if not otherwise:
                    return self._failing(call, [*arms, ((), None)], scope, "Some")
                return self._failing(call, arms, scope, "Some", self._arm("None", otherwise, scope))
        return ["None"]

    def _text(self, term: Term, scope: Scope, place: int = ANYWHERE) -> str:
        return term_text(term, scope, place, self.callees)

    def _computed(self, tree: Compute, scope: Scope) -> list[str]:
        term, then, text = tree.term, tree.then, typed(tree.term, self._text(tree.term, scope), scope)
        if isinstance(term, Application) and b.is_test(term.symbol):
            assert isinstance(then, Switch)
            yes, no = (then.cases.get(each, ([], then.default))[1] for each in b.BOOL.constructors)
            return [f"if {text}", *_led("then", self.lines(yes, scope)), *_led("else", self.lines(no, scope))]
        arms = _arms((tree.result,), then, may_fail=True)
        if arms[0][0] != (tree.result,):
            return self._failing(text, arms, scope)
        inner = scope.binding([tree.result])
        return [f"let {inner[tree.result]} := {text} in", *self.lines(then, inner)]

    def _failing(
        self, subject: str, arms: list[_Arm], scope: Scope, wrapper: str = "", more: list[str] | None = None
    ) -> list[str]:
        """One last arm stands for all those that fail."""
        lines = self._written([arm for arm in arms if arm[1]], scope, wrapper) + (more or [])
        return self._match(subject, lines if all(tree for _, tree in arms) else [*lines, "| _ => None"])

    def _written(self, arms: list[_Arm], scope: Scope, wrapper: str = "") -> list[str]:
        lines = []
        for patterns, tree in arms:
            used = variables_in(terms_in(tree))
            inner = scope.binding([each for each in variables_in(patterns) if each in used])
            texts = [
                self._text(each, inner, ARGUMENT if wrapper and not patterns[1:] else ANYWHERE) for each in patterns
            ]
            lines += self._arm(f"{wrapper} {tupled(texts)}".strip(), tree, inner)
        return lines

    def _arm(self, pattern: str, tree: Tree, scope: Scope) -> list[str]:
        return _led(f"| {pattern} =>", self.lines(tree, scope), 4)

    def _match(self, subject: str, arms: list[str]) -> list[str]:
        return [f"match {subject} with", *arms, "end"]


def _led(lead: str, lines: list[str], depth: int = 2) -> list[str]:
    is_short = len(lines) == 1 and len(lead) + len(lines[0]) < _LONGEST_ARM
    return [f"{lead} {lines[0]}"] if is_short else [lead, *indented(lines, depth)]
