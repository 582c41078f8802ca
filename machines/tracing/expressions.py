"""Mini-ML's expressions and definitions, as terms. Modules vanish: what `M` defines as `f` is named `M.f`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mlc.frontend.base.diagnostics import CompileError, Unbound
from mlc.frontend.base.source import Span, readable
from mlc.frontend.core.ir import wrap_int
from mlc.frontend.parsing import syntax as s
from mlc.machines.tracing import processes
from mlc.machines.tracing import terms as t
from mlc.machines.tracing.built_ins import ABSENT, ARITIES, PRINTERS, SYNONYMS, exception_text, operation
from mlc.machines.tracing.declared import Declared, missing, no_machine_has, record_constructor
from mlc.machines.tracing.definitions import Definition, effect, let, within
from mlc.machines.tracing.notation import MU


class ExpressionReader:
    def __init__(self, names: t.Names) -> None:
        self.names = names
        self.declared = Declared()
        self.scope: dict[str, str] = {}  # the term's name for each of the source's
        self.printers: set[str] = set()  # functions that print, and that are read as giving what they print
        self._hidden: list[tuple[str, str | None]] = []
        self._bound: set[str] = set()

    @contextmanager
    def nested(self) -> Iterator[None]:
        """What is bound inside is forgotten after it."""
        mark = len(self._hidden)
        try:
            yield
        finally:
            while len(self._hidden) > mark:
                name, meaning = self._hidden.pop()
                if meaning is None:
                    del self.scope[name]
                else:
                    self.scope[name] = meaning

    def bind(self, name: str, meaning: str) -> None:
        self._hidden.append((name, self.scope.get(name)))
        self.scope[name] = meaning

    def term_name(self, name: str, prefix: str | None) -> str:
        """With a prefix, even an empty one, it outlives its scope, and so must hide no other name."""
        text = (prefix or "") + prefix_form(name)
        hides = text in self._bound if prefix else prefix is not None and name in self.scope
        if hides or " " in name or text in ARITIES or text in PRINTERS:
            text = self.names.fresh(text.split()[0] if text[0].isalpha() else "op")
        self._bound.add(text)
        return text

    def pattern(self, pattern: s.Pattern, named: dict[str, str], prefix: str | None = None) -> t.Pattern:
        def name_for(name: str) -> str:
            return named.get(name) or named.setdefault(name, self.term_name(name, prefix))

        result = self.declared.pattern(pattern, name_for)
        if len(bound := t.bound_by(result)) > len(set(bound)):
            raise CompileError(pattern.span, "this pattern binds one name twice")
        return result

    def items(self, item: s.Item, prefix: str | None = None) -> list[Definition]:
        match item:
            case s.Definition():
                return self.definition(item, prefix)
            case s.Types(_, _, definitions):
                for definition in definitions:
                    self.declared.declare(definition)
            case s.ModuleDefinition(_, name, body):
                definitions_, members = self._module(body, f"{prefix or ''}{name}.")
                for member, meaning in members.items():
                    self.bind(f"{name}.{member}", meaning)
                return definitions_
            case s.Open(_, body) | s.Include(_, body):
                definitions_, members = self._module(body, prefix or "")
                for member, meaning in members.items():
                    self.bind(member, meaning)
                return definitions_
            case s.NewException() | s.SignatureDefinition():
                pass
            case _:
                raise missing(item)
        return []

    def _module(self, module: s.ModuleExpr, prefix: str) -> tuple[list[Definition], dict[str, str]]:
        match module:
            case s.Constrained(_, inner):
                return self._module(inner, prefix)
            case s.Name():
                start = f"{module}."
                known = {name: name for name in (*PRINTERS, *processes.NAMES)} | self.scope
                members = {name.removeprefix(start): each for name, each in known.items() if name.startswith(start)}
                if not members:
                    raise no_machine_has(module.span, f"the module `{module}`")
                return [], members
            case s.Structure(_, items):
                with self.nested():
                    mark = len(self._hidden)
                    definitions = [each for item in items for each in self.items(item, prefix)]
                    return definitions, {name: self.scope[name] for name, _ in self._hidden[mark:]}
        raise missing(module)

    def definition(
        self, item: s.Definition, prefix: str | None, read: Callable[[s.Expr], t.Term] | None = None
    ) -> list[Definition]:
        if not item.recursive and item.bindings[1:]:
            prefix = prefix or ""  # or a later value would see an earlier name
        named: dict[str, str] = {}
        patterns = [self.pattern(binding.pattern, named, prefix) for binding in item.bindings]

        def bind_all() -> None:
            for name, meaning in named.items():
                self.bind(name, meaning)

        if item.recursive:
            bind_all()
        try:
            values = [(read or self.term)(binding.value) for binding in item.bindings]
        except CompileError as error:
            if not all(isinstance(binding.value, s.Function) for binding in item.bindings):
                raise
            return [Definition(list(named.values()), [], lambda body: body, error)]
        finally:
            bind_all()
        pairs = list(zip(patterns, values, strict=True))
        if not item.recursive:
            return [self._binding(item.span, pattern, value) for pattern, value in pairs]
        bindings = [(self._name_in(pattern, value), value) for pattern, value in pairs]
        return [Definition(list(named.values()), values, lambda body: t.LetRec(item.span, bindings, body))]

    def _binding(self, span: Span, pattern: t.Pattern, value: t.Term) -> Definition:
        match pattern:
            case t.BindPattern(_, _, None):
                return let(span, self._name_in(pattern, value), value)
            case t.ConstructPattern(_, t.UNIT):
                self.declared.annotations.setdefault(value, []).append(s.NamedType(span, s.Name(span, "unit"), []))
                return effect(span, value)
            case t.AnyPattern():
                return effect(span, value)
        return Definition(t.bound_by(pattern), [value], lambda body: t.Destructure(span, pattern, value, body))

    def _name_in(self, pattern: t.Pattern, value: t.Term) -> str:
        if not isinstance(pattern, t.BindPattern) or pattern.inner:
            raise CompileError(pattern.span, "`let rec` can define only a name")
        if types := self.declared.annotations.pop(pattern, None):
            self.declared.annotations.setdefault(value, []).extend(types)
        return pattern.name

    def term(self, expr: s.Expr) -> t.Term:
        match expr:
            case s.Literal(span, int(value), None):
                return t.Integer(span, wrap_int(value))
            case s.Variable():
                return self.application(expr.span, expr, [])
            case s.Apply(span, function, arguments):
                return self.application(span, function, unlabelled(arguments))
            case s.Construct(span, name, argument):
                truth = self.declared.boolean(name)
                if argument and (truth is not None or name.text in (t.UNIT, t.NIL)):
                    return t.Apply(span, self.term(s.Construct(name.span, name, None)), self.term(argument))
                if truth is not None:
                    return t.Boolean(span, truth)
                return t.Construct(span, name.text, self._terms(self.declared.fields(span, name.text, argument)))
            case s.Tuple(span, items):
                return t.Construct(span, t.TUPLE, self._terms(items))
            case s.Function():
                return self.function(expr, self.term)
            case s.Match(span, subject, cases):
                return t.Match(span, self.term(subject), self.cases(cases, self.term))
            case s.Let(_, item, body):
                with self.nested():
                    return within(self.items(item), self.term(body))
            case s.If(span, condition, then, otherwise):
                parts = self._terms([condition, then])
                return t.If(span, parts[0], parts[1], self.term(otherwise) if otherwise else _unit(span))
            case s.Sequence(span, first, second):
                return t.Seq(span, self.term(first), self.term(second))
            case s.Assert(span, condition):
                test, failure = self.term(condition), t.Fail(span, "exception Assert_failure")
                is_false = isinstance(test, t.Boolean) and not test.value
                return failure if is_false else t.If(span, test, _unit(span), failure)
            case s.Annotated(_, inner, type_):
                result = self.term(inner)
                self.declared.annotations.setdefault(result, []).append(type_)
                return result
            case s.NewType(_, _, body):
                return self.term(body)
            case s.GetField(span, record, name):
                return self._from_record(span, record, [name], lambda old: old[name.text])
            case s.Record():
                return self._record(expr)
        raise missing(expr)

    def _terms(self, exprs: list[s.Expr]) -> list[t.Term]:
        return [self.term(expr) for expr in exprs]

    def cases(self, cases: list[s.Case], read: Callable[[s.Expr], t.Term]) -> list[t.Case]:
        results = []
        for case in cases:
            named: dict[str, str] = {}
            pattern = self.pattern(case.pattern, named)
            with self.nested():
                for name, meaning in named.items():
                    self.bind(name, meaning)
                results.append(t.Case(pattern, self.term(case.guard) if case.guard else None, read(case.body)))
        return results

    def function(self, function: s.Function, read: Callable[[s.Expr], t.Term]) -> t.Term:
        span, first = function.span, function.cases[0]
        if function.label:
            raise no_machine_has(span, "labelled arguments")
        pattern, annotation = first.pattern, None
        if isinstance(pattern, s.AnnotatedPattern):
            annotation, pattern = pattern.type, pattern.inner
        if function.cases[1:] or first.guard or not _is_name(pattern):
            name = self.names.fresh("arg")
            return t.Lambda(span, name, t.Match(span, t.Variable(span, name), self.cases(function.cases, read)))
        written = pattern.name if isinstance(pattern, s.BindPattern) else t.UNUSED
        with self.nested():
            self.bind(written.removeprefix(MU), name := self.term_name(written.removeprefix(MU), None))
            body = read(first.body)
        if not written.startswith(MU):
            return t.Lambda(span, name, body, annotation)
        result = t.Mu(span, name, body)
        self.declared.annotations[result] = [annotation] if annotation else []
        return result

    def _record(self, record: s.Record) -> t.Term:
        span, names = record.span, [name for name, _ in record.fields]
        labels = self.declared.labels(names, is_whole=not record.base)
        given = {name.text: self.term(value) for name, value in record.fields}

        def built(old: dict[str, t.Term]) -> t.Term:
            if absent := [label for label in labels if label not in old | given]:
                raise CompileError(span, f"this record has no value for the field `{absent[0]}`")
            return t.Construct(span, record_constructor(labels), [(old | given)[label] for label in labels])

        return self._from_record(span, record.base, names, built) if record.base else built({})

    def _from_record(
        self, span: Span, record: s.Expr, names: list[s.Name], use: Callable[[dict[str, t.Term]], t.Term]
    ) -> t.Term:
        fields = {label: self.names.fresh(label) for label in self.declared.labels(names)}
        parts: list[t.Pattern] = [t.BindPattern(span, name) for name in fields.values()]
        pattern = t.ConstructPattern(span, record_constructor(list(fields)), parts)
        body = use({label: t.Variable(span, name) for label, name in fields.items()})
        return t.Match(span, self.term(record), [t.Case(pattern, None, body)])

    def meaning(self, expr: s.Expr) -> str | None:
        """Of a name: the term's, or the library's."""
        if not isinstance(expr, s.Variable):
            return None
        return self.scope.get(name := str(expr.name).removeprefix("Stdlib."), name)

    def application(self, span: Span, function: s.Expr, arguments: list[s.Expr]) -> t.Term:
        name = self.meaning(function)
        if name in ARITIES:
            return self._built_in(span, SYNONYMS.get(name, name), arguments)
        result = self.variable(function, name) if isinstance(function, s.Variable) and name else self.term(function)
        return applied(span, result, self._terms(arguments))

    def variable(self, variable: s.Variable, name: str) -> t.Term:
        span, is_bound = variable.span, str(variable.name) in self.scope
        if name in self.printers or name in PRINTERS:
            note = "what a program prints last, or in a top-level statement, is taken for its value"
            raise no_machine_has(span, "output inside an expression", note)
        if name in ABSENT and not is_bound:
            raise no_machine_has(span, ABSENT[name])
        if name in processes.NOT_TRACED and name not in self._bound:
            raise no_machine_has(span, f"`{name}`", processes.NOT_TRACED[name])
        if variable.name.modules and not is_bound and name not in self._bound:
            error = Unbound(span, "value", name, [each for each in self.scope if "." in each])
            error.notes.append("the machines have only a small part of the library")
            raise error
        return t.Variable(span, name)

    def _built_in(self, span: Span, name: str, arguments: list[s.Expr]) -> t.Term:
        if name in ("raise", "failwith", "invalid_arg"):
            if not arguments:
                return t.Lambda(span, t.UNUSED, t.Fail(span, f"`{name}` was applied"))
            return t.Fail(span, f"exception {exception_text(name, arguments[0])}")
        if name in ("|>", "@@") and arguments[1:]:
            function, argument = arguments[:2] if name == "@@" else arguments[1::-1]
            if isinstance(function, s.Apply):
                return self.application(span, function.function, unlabelled([*function.arguments, argument]))
            return self.application(span, function, [argument, *arguments[2:]])
        label, arity = "", ARITIES[name]
        if name == "observe" or name in processes.OBSERVERS:
            if not (arguments and isinstance(arguments[0], s.Literal) and isinstance(arguments[0].value, bytes)):
                raise CompileError(span, f"here the label of an `{name}` must be a string literal")
            label, arguments, arity = readable(arguments[0].value.decode("latin-1")), arguments[1:], arity - 1
        operands = self._terms(arguments)
        if len(operands) >= arity:
            return applied(span, operation(span, name, label, operands[:arity], self.names), operands[arity:])
        parameters = [self.names.fresh(stem) for stem in "uv"[:arity]]
        result = operation(span, name, label, [t.Variable(span, each) for each in parameters], self.names)
        for parameter in reversed(parameters):
            result = t.Lambda(span, parameter, result)
        return applied(span, result, operands)


def prefix_form(name: str) -> str:
    if name[0].isalpha() or name[0] == "_":
        return name
    return f"( {name} )" if "*" in name else f"({name})"


def applied(span: Span, function: t.Term, arguments: list[t.Term]) -> t.Term:
    for position, argument in enumerate(arguments, 1):
        function = t.Apply(span if position == len(arguments) else (span[0], argument.span[1]), function, argument)
    return function


def unlabelled(arguments: list[s.Expr | s.Labelled]) -> list[s.Expr]:
    for argument in arguments:
        if isinstance(argument, s.Labelled):
            raise missing(argument)
    return [argument for argument in arguments if not isinstance(argument, s.Labelled)]


def _is_name(pattern: s.Pattern) -> bool:
    return isinstance(pattern, s.AnyPattern) or (isinstance(pattern, s.BindPattern) and not pattern.inner)


def _unit(span: Span) -> t.Term:
    return t.Construct(span, t.UNIT, [])
