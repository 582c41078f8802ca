"""The value restriction's test."""

from __future__ import annotations

from mlc.frontend import typed as t
from mlc.frontend.types import Value


def is_expansive(expr: t.Expr) -> bool:
    """Whether evaluating it might make mutable state that its type mentions."""
    pending = [expr]
    while pending:
        match part := pending.pop():
            case t.Function():
                pass
            case t.Apply(t.Variable(Value(primitive="raise")), [argument]):
                pending.append(argument)
            case t.Apply() | t.Try() | t.While() | t.For() | t.Primitive("mutable_block" | "array", [_, *_]):
                return True
            case t.Let(bindings) if any(map(_is_generative, bindings)):
                return True
            case t.If(_, then, otherwise):
                pending += then, otherwise
            case t.Sequence(_, second):
                pending.append(second)
            case _:
                pending += t.subexpressions(part)
    return False


def _is_generative(binding: t.Binding) -> bool:
    if isinstance(binding, t.BindModule) and isinstance(binding.code, t.Structure):
        return any(map(_is_generative, binding.code.bindings))
    return isinstance(binding, t.NewException) or (
        isinstance(binding, t.BindModule) and isinstance(binding.code, t.ApplyFunctor)
    )
