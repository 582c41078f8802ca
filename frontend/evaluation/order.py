"""When OCaml evaluates the default of an optional argument, and the parts of a tuple that `let` takes apart.

Its manual leaves both open, but programs can see them, so these are the rules that both of its compilers show.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import repeat

from mlc.frontend.core.primitives import Op
from mlc.frontend.parsing import syntax as s
from mlc.frontend.patterns.decision_trees import is_irrefutable
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.expansion import head_of
from mlc.frontend.typesystem.types import OPTION, TUPLE, Applied, Type, Value


def with_default(written: s.Function, type_: Type, default: t.Expr, case: t.Case) -> t.Function:
    """A default is evaluated once the parameters that follow it have come too, but before any of them is matched."""
    span = written.span
    given, present = Value("optional", Applied(OPTION, [type_])), Value("present", type_)
    assert OPTION.constructors is not None
    some = t.ConstructPattern(OPTION.constructors[1], [t.BindPattern(present, t.ANY)])
    chosen = t.Match(span, t.use(given), [t.Case(some, None, t.use(present)), t.Case(t.ANY, None, default)], [])
    function = t.lambda_of(span, given, case.body)
    last = function.cases[0]
    is_unseen = _is_inert(default) and is_irrefutable(case.pattern)  # so the function may take all its arguments first
    for _ in repeat(written) if is_unseen else _awaited(written):
        if not isinstance(inner := last.body, t.Function):
            break
        if len(inner.cases) > 1 or inner.cases[0].guard or not is_irrefutable(inner.cases[0].pattern):
            argument = Value("argument", inner.parameter)
            inner = last.body = t.lambda_of(span, argument, t.Match(inner.span, t.use(argument), inner.cases, []))
        last = inner.cases[0]
    pattern = written.cases[0].pattern
    place = span if _names_constructor(pattern) else pattern.span
    last.body = t.Let([t.Bind(place, case.pattern, chosen)], last.body)
    return function


def _is_inert(expr: t.Expr) -> bool:
    if isinstance(expr, t.Primitive) and expr.op is Op.BLOCK:
        return all(map(_is_inert, expr.operands))
    return isinstance(expr, t.Literal | t.Variable | t.Function)


def _awaited(function: s.Function) -> Iterator[s.Function]:
    """The later parameters that a default waits for: up to the first that is more than names."""
    while not (function.default and _names_constructor(function.cases[0].pattern)):
        body = function.cases[0].body
        while isinstance(body, s.NewType | s.Annotated):
            body = body.body if isinstance(body, s.NewType) else body.inner
        if not isinstance(body, s.Function):
            return
        yield (function := body)
        if not function.default and not _is_only_names(function.cases[0].pattern):
            return


def _is_only_names(pattern: s.Pattern) -> bool:
    match pattern:
        case s.TuplePattern(_, items):
            return all(map(_is_only_names, items))
        case s.ConstructPattern(_, name):
            return name.text == "()"
    return isinstance(pattern, s.AnyPattern) or (isinstance(pattern, s.BindPattern) and pattern.inner is None)


def _names_constructor(pattern: s.Pattern | None) -> bool:
    match pattern:
        case s.TuplePattern(_, parts) | s.ArrayPattern(_, parts) | s.OrPattern(_, parts):
            return any(map(_names_constructor, parts))
        case s.RecordPattern(_, fields):
            return any(_names_constructor(part) for _, part in fields)
        case s.BindPattern() | s.AnnotatedPattern() | s.LazyPattern() | s.OpenPattern():
            return _names_constructor(pattern.inner)
        case s.VariantPattern():
            return _names_constructor(pattern.argument)
    return isinstance(pattern, s.ConstructPattern)


def is_match(local: s.Definition) -> bool:
    """A `let ... in` with one pattern, which has a constructor in it, is a `match`."""
    return not local.recursive and len(local.bindings) == 1 and _names_constructor(local.bindings[0].pattern)


def as_local(written: s.Let, bindings: list[t.Binding]) -> list[t.Binding]:
    match written.item, bindings:
        case s.Definition() as local, [t.Bind(_, pattern, value)] if is_match(local):
            return [t.Bind(written.span, pattern, value, is_match=True)]
    return bindings


def tuple_parts(expr: t.Expr) -> list[t.Expr]:
    """Nothing, unless it is a tuple that is written out."""
    is_tuple = isinstance(expr, t.Primitive) and expr.op is Op.BLOCK and head_of(expr.type) is TUPLE
    return t.subexpressions(expr) if is_tuple else []


def part_by_part(binding: t.Bind) -> t.Bind:
    """In any other `let p, q = a, b` the order is `b`, `q`, `a`, `p`, even if the tuple only ends a branch."""
    pattern = binding.pattern
    if binding.is_match or not isinstance(pattern, t.ProductPattern) or pattern.fields or is_irrefutable(pattern):
        return binding
    values = t.bound_values(pattern)
    names = t.Primitive(Op.BLOCK, list(map(t.use, values)), Applied(TUPLE, [each.type for each in values]))

    def matched(expr: t.Expr) -> t.Expr:
        match expr:
            case t.Let():
                return t.Let(expr.bindings, matched(expr.body))
            case t.Sequence():
                return t.Sequence(expr.first, matched(expr.second))
            case t.If():
                return t.If(expr.condition, matched(expr.then), matched(expr.otherwise))
            case t.Match() if not expr.handlers:
                cases = [t.Case(case.pattern, case.guard, matched(case.body)) for case in expr.cases]
                return t.Match(expr.span, expr.subject, cases, [])
        if not tuple_parts(expr):
            return t.Let([t.Bind(binding.span, pattern, expr, is_match=True)], names)
        return t.Let([t.Bind(binding.span, *part) for part in _paired(pattern, expr)], names)

    unpacked = t.ProductPattern([t.BindPattern(value, t.ANY) for value in values])
    return t.Bind(binding.span, unpacked, matched(binding.value))


def _paired(pattern: t.Pattern, expr: t.Expr) -> list[tuple[t.Pattern, t.Expr]]:
    if isinstance(pattern, t.ProductPattern) and (parts := tuple_parts(expr)):
        pairs = list(zip(pattern.items, parts, strict=True))
        return [inner for pair in reversed(pairs) for inner in _paired(*pair)]
    return [(pattern, expr)]
