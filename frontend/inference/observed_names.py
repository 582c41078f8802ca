"""`--observe NAME`: rewrites the definitions of that name, once they are typed.

A function stays one, and keeps its polymorphism: `let rec f = fun x -> e` becomes

    let entry = observe_entry "f"
    let rec f = fun x -> observe_call entry (fun x -> e) x

so that every call, recursive or not, is recorded under one entry.
"""

from __future__ import annotations

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.core.primitives import SpecialForm
from mlc.frontend.inference.context import Context
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.types import Value


def observe_by_name(
    context: Context, definition: s.Definition, patterns: list[t.Pattern], values: list[t.Expr]
) -> list[t.Binding]:
    """Changes `values`, and gives the bindings that must come before them."""
    entries: list[t.Binding] = []
    observed = context.options.observed
    for position, (pattern, expr) in enumerate(zip(patterns, values, strict=True)):
        name, span = t.plain_name(pattern), definition.bindings[position].pattern.span
        wanted = [each for each in observed if name and f".{context.path}{name.name}".endswith(f".{each}")]
        if not name or not wanted:
            continue
        observed |= dict.fromkeys(wanted, True)
        context.observes = True
        label = t.Literal(wanted[0].encode(errors="surrogateescape"))
        if isinstance(expr, t.Function):
            entry, argument = Value("entry", context.fresh()), Value("argument", expr.parameter)
            entries.append(t.bind(span, entry, t.Primitive(SpecialForm.OBSERVE_ENTRY, [label], entry.type)))
            watched = t.Primitive(SpecialForm.OBSERVE_CALL, [t.use(entry), expr], name.inner_type or name.type)
            values[position] = t.lambda_of(span, argument, t.Apply(watched, [t.use(argument)], context.fresh()))
        elif definition.recursive and not context.options.is_lazy:
            raise CompileError(span, f"`--observe {wanted[0]}` needs a function here, or `--lazy`")
        else:
            values[position] = t.Primitive(SpecialForm.OBSERVE_VALUE, [label, expr], name.inner_type or name.type)
    return entries
