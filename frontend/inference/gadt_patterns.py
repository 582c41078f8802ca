"""The pattern of a constructor that is declared with its result, as `Any : 'a ty * 'a -> any`.

Its *existential* variables, which the result lacks, become new abstract types that cannot leave the case. The pattern
may name them, as in `Any (type a) (t, x : a ty * a)`. Its result gives equations: see typesystem/refinement.py.
"""

from __future__ import annotations

from mlc.frontend.base.diagnostics import CompileError, counted
from mlc.frontend.inference.context import Context
from mlc.frontend.inference.type_expressions import translate
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem.expansion import head_of, substitute
from mlc.frontend.typesystem.modules import Namespace
from mlc.frontend.typesystem.refinement import Refinement, hidden_type
from mlc.frontend.typesystem.types import TUPLE, Applied, Constructor, Declaration, Type, Variable
from mlc.frontend.typesystem.unification import Mismatch, unify


def refined_arguments(
    context: Context, pattern: s.ConstructPattern, constructor: Constructor, expected: Type, may_refine: bool
) -> list[Type]:
    """The types of its arguments. Without `may_refine`, its result must be the expected type as it stands."""
    copies: dict[Type, Type] = {}
    result, *arguments = (substitute(x, copies, context.level) for x in (constructor.result, *constructor.arguments))
    if may_refine:
        try:
            Refinement(context.level, context.module).assume(result, expected)
        except Mismatch as mismatch:
            shown = context.instantiate(constructor.result)[0]
            clash = context.clash(pattern.span, "pattern", shown, expected, mismatch)
            if head_of(shown) is head_of(expected) and not mismatch.reason:
                clash.notes.append("for cases of several types, make the index locally abstract: `let f : type a. ...`")
            raise clash from None
    else:
        context.expect(pattern.span, result, expected, "pattern")
    for declared in reversed(constructor.existentials or ()) if pattern.existentials is None else ():
        variable = copies[declared]
        assert isinstance(declared, Variable) and isinstance(variable, Variable)
        name = f"${constructor.name}_{declared.name}" if declared.name else f"${constructor.name}"
        unify(hidden_type(name, variable, context.level), variable)
    if pattern.existentials is not None:
        _name_existentials(context, pattern, [copies[each] for each in constructor.existentials or ()], arguments)
    return arguments


def _name_existentials(
    context: Context, pattern: s.ConstructPattern, hidden: list[Type], arguments: list[Type]
) -> None:
    """Brings the names into scope. The annotation must pair each with one of the `hidden` variables."""
    names, annotated = pattern.existentials or [], pattern.argument
    if not isinstance(annotated, s.AnnotatedPattern):
        hint = f"write `{pattern.name} (type {' '.join(names)}) (pattern : its type)`"
        raise CompileError(pattern.span, "an annotation must say which hidden type each name is for", hint)
    named = [Declaration(name, [], level=context.level) for name in names]
    context.scope.open(Namespace(types={each.name: each for each in named}))
    whole = arguments[0] if len(arguments) == 1 else Applied(TUPLE, arguments)
    context.expect(annotated.span, translate(context, annotated.type), whole, "pattern")
    if len(hidden) != len(named) or set(map(head_of, hidden)) != set(named):
        note = f"`{pattern.name}` hides {counted(len(hidden), 'type')}"
        raise CompileError(annotated.type.span, "this must give each hidden type one of the new names", note)
