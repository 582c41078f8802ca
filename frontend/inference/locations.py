"""The values that tell where they are written: `__LOC__` and its kin, which become constants.

    let f () = __FUNCTION__   becomes   let f () = "Main.f"
    __LINE_OF__ e             becomes   (fun x -> (7, x)) e

The place of the three that end in `_OF__` is that of their whole call.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby, pairwise

from mlc.frontend.base.source import Span
from mlc.frontend.core.primitives import Op
from mlc.frontend.inference.context import Context
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.types import Value, Variable

_ANONYMOUS = ".(fun)"


def location_value(context: Context, written: s.Variable) -> t.Expr:
    name = written.name.text
    if name == "__FUNCTION__":
        steps = groupby(_definition_steps(_nodes_around(context.unit_items, written)))
        path = "".join(step if step == _ANONYMOUS else "".join(repeats) for step, repeats in steps)
        return t.Literal(_encoded((context.unit_path.rstrip(".") + path).lstrip(".")))
    if not name.endswith("_OF__"):
        return _place(context, written.span, name)
    *_, parent, _ = _nodes_around(context.unit_items, written)
    span = parent.span if isinstance(parent, s.Apply) and _is_called(written, parent) else written.span
    argument = Value("x", Variable(0))
    pair = t.Primitive(Op.BLOCK, [_place(context, span, name.replace("_OF", "")), t.use(argument)], Variable(0))
    return t.lambda_of(span, argument, pair)


def _encoded(text: str) -> bytes:
    return text.encode(errors="surrogateescape")


def _place(context: Context, span: Span, name: str) -> t.Expr:
    (origin, line), first = context.source.origin(span[0]), context.source.locate(span[0])[1]
    file, last = _encoded(origin), first + span[1] - span[0]
    if name == "__POS__":
        return t.Primitive(Op.BLOCK, [t.Literal(each) for each in (file, line, first, last)], Variable(0))
    if name == "__LOC__":
        return t.Literal(b'File "%s", line %d, characters %d-%d' % (file, line, first, last))
    return t.Literal(line if name == "__LINE__" else file if name == "__FILE__" else _encoded(context.unit_path[:-1]))


def _is_called(function: s.Variable, call: s.Apply) -> bool:
    operator = call.function.name.text if isinstance(call.function, s.Variable) else ""
    return function is {"@@": call.arguments[0], "|>": call.arguments[-1]}.get(operator, call.function)


def _nodes_around(items: list[s.Item], target: s.Variable) -> list[object]:
    """From an item of the unit down to the target."""
    parents: dict[object, object] = {}
    pending: list[tuple[object, object]] = [(items, None)]
    while pending and target not in parents:
        part, parent = pending.pop()
        if isinstance(part, list | tuple):
            pending += [(each, parent) for each in part]
        elif (names := getattr(part, "__slots__", ())) and _may_hold(part, target.span):
            parents[part] = parent
            pending += [(getattr(part, name), part) for name in names]
    path: list[object] = [target]
    while above := parents.get(path[-1]):
        path.append(above)
    return [items, *reversed(path)]


def _may_hold(part: object, span: Span) -> bool:
    return not isinstance(part, s.Definition | s.ModuleDefinition) or part.span[0] <= span[0] < part.span[1]


def _definition_steps(path: list[object]) -> Iterator[str]:
    """Modules, top-level values and local functions are named. Any other function is `(fun)`."""
    is_local = is_named = False  # is_named: a function here is the last step's value, or takes its next argument
    for part, below in pairwise(path):
        if isinstance(below, s.Definition):
            is_local = isinstance(part, s.Let)
        if step := _name_given(part, is_local):
            yield step
        elif isinstance(part, s.Initializer) or (isinstance(part, s.Function) and not is_named):
            yield _ANONYMOUS
        if isinstance(below, s.Object) and not isinstance(part, s.ClassBody):
            yield ".object"
        if not isinstance(part, s.Case | s.Annotated | s.NewType):
            is_named = bool(step) or (isinstance(part, s.Function) and len(part.cases) == 1)


def _name_given(part: object, is_local: bool) -> str:
    match part:
        case s.ModuleDefinition() | s.ClassDefinition():
            return f".{part.name}"
        case s.Method():
            return f"#{part.name}"
        case s.Binding() if not is_local or _is_function(part.value):
            bound = [each for each in s.nodes_in(part.pattern) if isinstance(each, s.BindPattern)]
            name = min(bound, key=lambda each: (each.span[1], each.span[0])).name if bound else ""
            return name and (f".{name}" if name[0].isalpha() or name[0] == "_" else f".({name})")
    return ""


def _is_function(expr: s.Expr) -> bool:
    while isinstance(expr, s.Annotated | s.NewType):
        expr = expr.inner if isinstance(expr, s.Annotated) else expr.body
    return isinstance(expr, s.Function)
