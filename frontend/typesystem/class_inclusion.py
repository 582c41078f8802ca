"""Whether a class has a given class type.

The class type may hide instance variables and private methods, unless they are virtual. It may show a mutable variable
as immutable, and anything as virtual. It must list all the public methods. Only `(c : t)` may make a private one
public.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from mlc.frontend.base.diagnostics import counted
from mlc.frontend.base.nodes import replace
from mlc.frontend.typesystem.class_types import ClassType, class_parameters
from mlc.frontend.typesystem.type_inclusion import is_instance
from mlc.frontend.typesystem.types import TUPLE, Applied, Declaration, Type


def member_fault(actual: ClassType, formal: ClassType) -> str | None:
    """Why they do not match, whatever their types are."""
    return next(_member_faults(actual, formal), None)


def _member_faults(actual: ClassType, formal: ClassType) -> Iterator[str]:
    labels, wanted = ([label for label, _ in class_parameters(each.constructor)] for each in (actual, formal))
    if len(labels) != len(wanted):
        yield f"the class takes {counted(len(labels), 'argument')}, not {len(wanted)}"
    if labels != wanted:
        yield "their parameters have different labels"
    for name in sorted(formal.methods.keys() - actual.methods.keys()):
        yield f"the class has no method `{name}`"
    for name in sorted(actual.row.methods.keys() - formal.row.methods.keys()):
        yield f"the public method `{name}` cannot " + ("become private" if name in formal.methods else "be hidden")
    for name in sorted(set(actual.virtual_methods) - set(formal.virtual_methods)):
        yield f"the virtual method `{name}` cannot " + ("pass for defined" if name in formal.methods else "be hidden")
    for name, variable in formal.variables.items():
        if name not in actual.variables:
            yield f"the class has no instance variable `{name}`"
        elif variable.mutable and not actual.variables[name].mutable:
            yield f"the instance variable `{name}` is not mutable"
    for name in sorted(set(actual.virtual_variables) - set(formal.virtual_variables)):
        yield f"the virtual variable `{name}` cannot " + (
            "pass for defined" if name in formal.variables else "be hidden"
        )


def matched_types(actual: ClassType, formal: ClassType) -> Iterator[tuple[str, Type, Type]]:
    """What must have one type in both, if their members match."""
    found = actual.methods
    for name, wanted in formal.methods.items():
        yield f"the method `{name}`", found[name], wanted
    for name, variable in formal.variables.items():
        yield f"the instance variable `{name}`", actual.variables[name].type, variable.type
    for (_, one), (_, other) in zip(*(class_parameters(each.constructor) for each in (actual, formal)), strict=True):
        yield "a parameter", one, other


def class_fault(
    given: Declaration, wanted: Declaration, substitute: Callable[[Type, dict[Type, Type]], Type]
) -> str | None:
    """For a class or a class type in a signature, whose types `substitute` puts in the terms of the module."""
    assert wanted.class_type
    known: dict[Type, Type] = {}
    actual, formal = given.class_type, wanted.class_type.mapped(lambda part: substitute(part, known))
    if actual is None or (formal.has_code and not actual.has_code):
        return "it is not a class" if formal.has_code else "it is not a class type"
    if len(actual.parameters) != len(formal.parameters):
        return "they take different numbers of type parameters"
    if formal.has_code and actual.is_virtual and not formal.is_virtual:
        return "the class is virtual"
    return _fault(actual if formal.has_code else replace(actual, constructor=actual.self_type), formal)


def _fault(actual: ClassType, formal: ClassType) -> str | None:
    if fault := member_fault(actual, formal):
        return fault
    if private := formal.row.methods.keys() & actual.private_methods.keys():
        return f"a signature cannot make the private method `{min(private)}` public"
    matched = list(matched_types(actual, formal))
    given, wanted = [*actual.parameters, actual.self_type], [*formal.parameters, formal.self_type]
    if is_instance(
        Applied(TUPLE, given + [each[1] for each in matched]), Applied(TUPLE, wanted + [each[2] for each in matched])
    ):
        same = is_instance(Applied(TUPLE, formal.parameters), Applied(TUPLE, actual.parameters))
        return None if same else "their type parameters have different constraints"
    return next((f"{what} has another type" for what, one, other in matched if not is_instance(one, other)), "")
