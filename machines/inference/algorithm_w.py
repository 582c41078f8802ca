"""Algorithm W, `W(U) ⇝ Γ ⊢ M : τ`. It works from the leaves up and infers the context too, so U may be open.

Each rule joins the typings of the parts by a most general unifier: of its own equations, and of `Γi(x) ≟ Γj(x)` for
each variable that two parts share. Different parts have different unknowns, so one substitution serves for all.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from mlc.machines.inference.declarations import Declarations
from mlc.machines.inference.schemes import Scheme, consumed, generalised, is_value
from mlc.machines.inference.steps import Context, Steps
from mlc.machines.inference.types import Type, arrow, named, unknowns
from mlc.machines.inference.unification import Equation
from mlc.machines.tracing import terms as t


class Typing(NamedTuple):
    context: Context
    type: Type


class AlgorithmW:
    def __init__(self, program: t.Program, constants: dict[str, Scheme], steps: Steps) -> None:
        self.definitions: list[tuple[str, Scheme]] = []  # of the outermost `let`s
        self._program = program
        self._constants = constants
        self._steps = steps
        self._fresh = unknowns()
        self._declared = Declarations(program.types, self._fresh)
        self._int, self._bool = named("Int"), named("Bool")
        self._schemes: dict[str, Scheme | None] = {**constants}  # None where a λ or a pattern hides a `let`
        self._fixed: list[Type] = []  # what the schemes in scope leave unquantified
        self._written: dict[str, Type] = {}  # the type variables in this definition's annotations
        self._outermost = program.term

    def infer(self, term: t.Term) -> Typing:
        rule, (context, type_) = self._by_rule(term)
        self._steps.conclude(f"W-{rule}", context, term, type_)
        if written := self._program.annotations.get(term):
            self._join(term, [(type_, self._declared.written(each, self._written)) for each in written])
            self._steps.conclude("W-Annot", context, term, type_)
        return Typing(context, type_)

    def _by_rule(self, term: t.Term) -> tuple[str, Typing]:
        fresh = self._fresh
        match term:
            case t.Boolean(_, value):
                return str(value), Typing({}, self._bool)
            case t.Integer():
                return "Int", Typing({}, self._int)
            case t.Variable(_, x):
                if scheme := self._schemes.get(x):
                    return "Const" if scheme is self._constants.get(x) else "Inst", Typing({}, scheme.instance(fresh))
                return "Var", Typing({x: (k := next(fresh))}, k)
            case t.If(_, u1, u2, u3):
                first, second, third = self.infer(u1), self.infer(u2), self.infer(u3)
                equations = [(first.type, self._bool), (second.type, third.type)]
                return "If", Typing(self._join(term, equations, first, second, third), second.type)
            case t.Apply(_, u, v) | t.Instantiate(_, u, v):
                function, argument, k = self.infer(u), self.infer(v), next(fresh)
                return "App", Typing(
                    self._join(term, [(function.type, arrow(argument.type, k))], function, argument), k
                )
            case t.Lambda(_, x, u, written):
                context, result = self._under([x], u)
                parameter = self._steps.parameters[term] = context.get(x) or next(fresh)
                if written:
                    self._join(term, [(parameter, self._declared.written(written, self._written))])
                return "Abs", Typing(_less(context, [x]), arrow(parameter, result))
            case t.Mu(_, f, u):
                context, type_ = self._under([f], u)
                self._join(term, [(context[f], type_)] if f in context else [])
                return "Fix", Typing(_less(context, [f]), type_)
            case t.Operation(_, operator, operands):
                parts = [self.infer(each) for each in operands]
                result = self._int if operator in t.ARITHMETIC else self._bool
                equations = [(part.type, result) for part in parts]
                if operator in t.COMPARISONS:
                    equations = [(parts[0].type, parts[1].type)]
                return "Op", Typing(self._join(term, equations, *parts), result)
            case t.Construct(span, name, fields):
                parts = [self.infer(each) for each in fields]
                wanted, result = self._declared.constructor(span, name, len(fields))
                equations = [(field, part.type) for field, part in zip(wanted, parts, strict=True)]
                return "Con", Typing(self._join(term, equations, *parts), result)
            case t.Match():
                return "Match", self._match(term)
            case t.Let() | t.LetRec() | t.Destructure():
                return "LetRec" if isinstance(term, t.LetRec) else "Let", self._let(term)
            case t.Seq(_, u, v) | t.Par(_, u, v):
                self._outermost = v if term is self._outermost else self._outermost
                first, second = self.infer(u), self.infer(v)
                return type(term).__name__, Typing(self._join(term, [], first, second), second.type)
            case t.Observe(_, _, u):
                return "Observe", self.infer(u)
            case t.Fail():
                return "Fail", Typing({}, next(fresh))

    def _join(self, term: t.Term, equations: list[Equation], *parts: Typing) -> Context:
        context: Context = {}
        for part in parts:
            equations = equations + [(context[x], type_) for x, type_ in part.context.items() if x in context]
            context |= {x: type_ for x, type_ in part.context.items() if x not in context}
        self._steps.solve(equations, term)
        return context

    @contextmanager
    def _scope(self, schemes: dict[str, Scheme | None]) -> Iterator[None]:
        hidden, count = {name: self._schemes.get(name) for name in schemes}, len(self._fixed)
        self._schemes |= schemes
        self._fixed += [unknown for scheme in schemes.values() if scheme for unknown in scheme.fixed]
        yield
        self._schemes |= hidden
        del self._fixed[count:]

    def _under(self, names: list[str], body: t.Term) -> Typing:
        with self._scope(dict.fromkeys(names)):
            return self.infer(body)

    def _match(self, term: t.Match) -> Typing:
        parts, result = [subject := self.infer(term.subject)], None
        equations: list[Equation] = []
        for case in term.cases:
            bound: Context = {}
            equations.append((subject.type, self._pattern(case.pattern, bound, equations)))
            for part in filter(None, (case.guard, case.body)):
                context, type_ = self._under(list(bound), part)
                equations += [(bound[x], context[x]) for x in bound if x in context]
                parts.append(Typing(_less(context, list(bound)), type_))
                if part is case.guard or result:
                    equations.append((type_, result if result and part is case.body else self._bool))
            result = result or parts[-1].type
        assert result
        return Typing(self._join(term, equations, *parts), result)

    def _pattern(self, pattern: t.Pattern, bound: Context, equations: list[Equation]) -> Type:
        match pattern:
            case t.Integer() | t.Boolean():
                type_ = self._int if isinstance(pattern, t.Integer) else self._bool
            case t.BindPattern(_, x, inner):
                type_ = self._pattern(inner, bound, equations) if inner else next(self._fresh)
                equations += [(bound[x], type_)] if x in bound else []  # by another side of a `|`
                bound.setdefault(x, type_)
            case t.ConstructPattern(span, name, fields):
                parts = [self._pattern(each, bound, equations) for each in fields]
                wanted, type_ = self._declared.constructor(span, name, len(fields))
                equations += zip(wanted, parts, strict=True)
            case t.OrPattern(_, options):
                type_, *others = [self._pattern(each, bound, equations) for each in options]
                equations += [(type_, other) for other in others]
            case t.AnyPattern():
                type_ = next(self._fresh)
        written = self._program.annotations.get(pattern, [])
        equations += [(type_, self._declared.written(each, self._written)) for each in written]
        return type_

    def _let(self, term: t.Let | t.LetRec | t.Destructure) -> Typing:
        is_outermost = term is self._outermost and term not in self._program.annotations
        equations: list[Equation] = []
        bound: Context = {}
        if isinstance(term, t.LetRec):
            names, values = [name for name, _ in term.bindings], [value for _, value in term.bindings]
            parts = [self._under(names, value) for value in values]
            bound = {name: part.type for name, part in zip(names, parts, strict=True)}
            equations = [(part.context[f], bound[f]) for part in parts for f in names if f in part.context]
            parts = [Typing(_less(part.context, names), part.type) for part in parts]
        else:
            values, parts = [term.value], [self.infer(term.value)]
            if isinstance(term, t.Let):
                bound[term.name] = parts[0].type
            else:
                equations.append((parts[0].type, self._pattern(term.pattern, bound, equations)))
        context, solution = self._join(term, equations, *parts), self._steps.solution
        if is_outermost:
            self._outermost, self._written = term.body, {}
        fixed = [*context.values(), *self._fixed, *self._written.values()]
        for value, part in zip(values, parts, strict=True):
            fixed += [] if is_value(value) else consumed(solution(part.type), self._declared.is_covariant)
        schemes = {name: generalised(type_, fixed, solution) for name, type_ in bound.items()}
        self.definitions += schemes.items() if is_outermost else []
        self._steps.generalise(schemes)
        with self._scope({**schemes}):
            body = self.infer(term.body)
        return Typing(self._join(term, [], Typing(context, body.type), body), body.type)


def _less(context: Context, names: list[str]) -> Context:
    return {x: type_ for x, type_ in context.items() if x not in names}
