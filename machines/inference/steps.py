"""The steps of inference and of unification, as the rows of a Trace."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice

from mlc.machines.inference.schemes import Scheme
from mlc.machines.inference.types import Substitution, Type, Unknown, show_type, write_type
from mlc.machines.inference.unification import Equation, NoUnifier, unify
from mlc.machines.tracing import terms as t
from mlc.machines.tracing.printer import TermPrinter
from mlc.machines.tracing.stepping import Trace
from mlc.machines.tracing.text import LONGEST_CELL, Write, bounded

Context = dict[str, Type]

COLUMNS = ("state", "substitution")
_LONGEST_TERM = 160  # in a step, since a term is shown again with each term that it is part of


class Steps:
    def __init__(self, trace: Trace) -> None:
        self.solution = Substitution()
        self.parameters: dict[t.Lambda, Type] = {}
        self.place: t.Term | None = None  # whose equations were solved last
        self._trace = trace
        self._solved = 0  # how many unknowns had been bound at the last conclusion

    def solve(self, equations: list[Equation], term: t.Term | None = None) -> None:
        def watch(rule: str, unknown: Unknown | None, pending: list[Equation]) -> None:
            self._trace.step(
                rule, lambda: (self.equations(reversed(pending)), self.bindings([unknown] if unknown else []))
            )

        self.place = term
        if term and equations:
            self._trace.step("mgu", lambda: (f"{self.equations(equations)}  for  {show_term(term)}", ""))
        try:
            unify(equations, self.solution, watch)
        except NoUnifier as failure:
            self._trace.step(failure.rule, partial(tuple, (f"failure: {failure}", "")))
            raise

    def conclude(self, rule: str, context: Context, term: t.Term, type_: Type) -> None:
        count, self._solved = len(self.solution.bound) - self._solved, len(self.solution.bound)

        def show() -> tuple[str, str]:
            latest = list(islice(reversed(self.solution.bound), count))[::-1]
            return self.judgement(context, term, type_), ("S = " if count else "") + self.bindings(latest)

        self._trace.step(rule, show)

    def generalise(self, schemes: dict[str, Scheme]) -> None:
        self._solved = len(self.solution.bound)
        self._trace.step("Gen", lambda: (", ".join(f"{x} : {self.scheme(each)}" for x, each in schemes.items()), ""))

    def scheme(self, scheme: Scheme) -> str:
        quantified = bounded(lambda write: write("".join(f"∀{each.name}. " for each in scheme.quantified)))
        return quantified + show_type(self.solution(scheme.type))

    def judgement(self, context: Context, term: t.Term, type_: Type, longest: int = _LONGEST_TERM) -> str:
        def annotation(function: t.Lambda) -> str:
            return f":{show_type(self.solution(self.parameters[function]))}"

        return f"{self.context(context)} ⊢ {show_term(term, annotation, longest)} : {show_type(self.solution(type_))}"

    def context(self, context: Context) -> str:
        return self._listed(((f"{x} : ", type_) for x, type_ in context.items()), "") or "∅"

    def equations(self, equations: Iterable[Equation]) -> str:
        return self._listed(((left, " ≟ ", right) for left, right in equations), "{}") or "∅"

    def bindings(self, bound: Iterable[Unknown], limit: int = LONGEST_CELL) -> str:
        return self._listed(((f"{each.name} := ", each) for each in bound), "{}", limit)

    def _listed(self, entries: Iterable[tuple[str | Type, ...]], brackets: str, limit: int = LONGEST_CELL) -> str:
        def writer(write: Write) -> None:
            for position, entry in enumerate(entries):
                if position > 0:
                    write(", ")
                for part in entry:
                    if isinstance(part, str):
                        write(part)
                    else:
                        write_type(self.solution(part), write)

        return (text := bounded(writer, limit)) and brackets[:1] + text + brackets[1:]


def show_term(term: t.Term, annotation: Callable[[t.Lambda], str] = lambda _: "", longest: int = _LONGEST_TERM) -> str:
    return bounded(lambda write: TermPrinter(write, annotation, longest).term(term), longest)
