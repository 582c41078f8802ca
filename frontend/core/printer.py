"""Prints Core as S-expressions, with `#n` for an index."""

from __future__ import annotations

from mlc.frontend.base.sexpr import Tree, format_tree, quoted
from mlc.frontend.core import ir as c
from mlc.frontend.core.primitives import BLOCK_BUILDERS, FIELD_READS, FIELD_WRITES, Op

_INDEXED = BLOCK_BUILDERS | FIELD_READS | FIELD_WRITES | {Op.IMPORT, Op.EXPORT}


def shows_index(op: Op) -> bool:
    return op in _INDEXED


def format_constant(constant: c.Constant) -> str:
    if isinstance(constant, c.Block):
        return f"[{constant.tag}:{''.join([' ' + format_constant(field) for field in constant.fields])}]"
    if isinstance(constant, c.Int64):
        return f"{constant.value}{'n' if isinstance(constant, c.Nativeint) else 'L'}"
    return quoted(constant) if isinstance(constant, bytes) else repr(constant)


def format_definitions(definitions: list[c.Definition]) -> str:
    return "".join(
        format_tree([f"{'define-rec' if definition.recursive else 'define'} {binder.name}", _tree(value)]) + "\n"
        for definition in definitions
        for binder, value in zip(definition.binders, definition.values, strict=True)
    )


def _names(binders: list[c.Binder]) -> str:
    return f"({' '.join(binder.name for binder in binders)})"


def _tree(expr: c.Expr) -> Tree:
    match expr:
        case c.Const():
            return format_constant(expr.value)
        case c.Var():
            return f"#{expr.index}"
        case c.Global():
            return expr.symbol
        case c.Lambda():
            return [f"fun {_names(expr.parameters)}", _tree(expr.body)]
        case c.Delay():
            return ["delay", _tree(expr.body)]
        case c.Apply():
            return ["apply", _tree(expr.function), *[_tree(each) for each in expr.arguments]]
        case c.Prim():
            head = f"{expr.op.text}/{expr.index}" if shows_index(expr.op) else expr.op.text
            return [head, *[_tree(each) for each in expr.operands]]
        case c.Let() | c.Seq() | c.LetRec():
            return _chain(expr)
        case c.Switch(subject, [(0, otherwise)], then):
            return ["if", _tree(subject), _tree(then), _tree(otherwise)]
        case c.Switch():
            cases: list[Tree] = [[str(number), _tree(body)] for number, body in expr.cases]
            return ["switch", _tree(expr.subject), *cases, ["default", _tree(expr.default)]]
        case c.Try():
            return ["try", _tree(expr.body), ["with", _tree(expr.handler)]]
        case c.Catch():
            return ["catch", _tree(expr.body), [f"with {expr.label} {_names(expr.parameters)}", _tree(expr.handler)]]
        case c.Exit():
            return [f"exit {expr.label}", *[_tree(each) for each in expr.arguments]]
        case c.While():
            return ["while", _tree(expr.condition), _tree(expr.body)]
        case c.For():
            head = f"{'for' if expr.step > 0 else 'for-down'} {expr.counter.name}"
            return [head, _tree(expr.first), _tree(expr.last), _tree(expr.body)]


def _chain(expr: c.Expr) -> Tree:
    """A run of bindings and effects is listed flat."""
    steps: list[Tree] = ["do"]
    while True:
        match expr:
            case c.Let():
                steps.append([f"let {expr.binder.name}", _tree(expr.value)])
                expr = expr.body
            case c.LetRec():
                steps.append([f"let-rec {_names(expr.binders)}", *[_tree(each) for each in expr.values]])
                expr = expr.body
            case c.Seq():
                steps.append(_tree(expr.first))
                expr = expr.second
            case _:
                return [*steps, _tree(expr)]
