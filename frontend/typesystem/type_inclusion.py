"""Whether a value's type, a declaration or a constructor is what a signature asks for."""

from __future__ import annotations

from mlc.frontend.typesystem.expansion import expand, substitute, variables, with_arguments
from mlc.frontend.typesystem.generalisation import RigidityCheck
from mlc.frontend.typesystem.representations import representation_fault
from mlc.frontend.typesystem.substitution import Substitution
from mlc.frontend.typesystem.types import (
    GENERIC,
    TUPLE,
    UNIT,
    Applied,
    Constructor,
    Declaration,
    Type,
    Variable,
    Variance,
    are_distinct_variables,
)
from mlc.frontend.typesystem.unification import Mismatch, unify

_TRIAL = GENERIC - 2  # the level of the variables that a comparison makes


def is_instance(general: Type, wanted: Type, same: list[tuple[Type, Type]] | None = None) -> bool:
    """`same` pairs variables of the two that must be one. A weak variable of `general` may be bound for good."""
    shared: list[Type] = [Variable(_TRIAL) for _ in same or ()]
    left, right = ({pair[side]: each for pair, each in zip(same or (), shared, strict=True)} for side in (0, 1))
    instance = substitute(wanted, right, _TRIAL)
    rigidity = RigidityCheck(copy for original, copy in right.items() if copy is not original)
    try:
        unify(substitute(general, left, _TRIAL), instance)
    except Mismatch:
        return False
    return rigidity.holds(_TRIAL - 1)


def declaration_fault(actual: Declaration, formal: Declaration, substitution: Substitution) -> str | None:
    """Why `actual` cannot stand for `formal`, if it cannot."""
    if len(actual.parameters) != len(formal.parameters):
        return "they take different numbers of parameters"
    same = _Equality(list(zip(actual.parameters, formal.parameters, strict=True)), substitution)
    itself = Applied(actual, actual.parameters)
    if (actual.is_constrained or formal.is_constrained) and not same.types(UNIT, UNIT):
        return "the constraints on their parameters differ"
    if formal.alias and not same.types(itself, formal.alias):
        return "they stand for different types"
    if formal.private_alias and formal.is_private_row:
        if not same.is_within(itself, formal.private_alias):
            return "it is not within the bounds of the private row"
    elif formal.private_alias and not same.hides(itself, formal.private_alias):
        return "they stand for different types"
    if formal.is_concrete:
        if not actual.is_concrete or formal.extensible != actual.extensible or not same.representations(actual, formal):
            return "their constructors or fields differ, in name, order or type"
        if actual.private and not formal.private:
            return "a private type would be revealed"
    if fault := representation_fault(actual, formal):
        return fault
    return variance_fault(actual, formal) if _has_own_variance(actual, formal) else None


def _has_own_variance(actual: Declaration, formal: Declaration) -> bool:
    """Whether `formal` says more of its parameters than follows from the parts that have been compared."""
    if formal.private_alias:
        return actual.alias is None or actual.is_concrete
    return formal.private or not (formal.alias or formal.constructors is not None or formal.fields is not None)


def variance_fault(actual: Declaration, formal: Declaration) -> str | None:
    """Why `actual` breaks what `formal` says of its parameters, if it does."""
    for found, wanted in zip(actual.variance, formal.variance, strict=True):
        if lacked := lacked_variance(found, wanted):
            return f"a parameter is not {lacked}"
        if formal.extensible and not formal.private:  # either side may add constructors that the other must allow
            if lacked_variance(wanted, found):
                return "the parameters of an extensible type must have the same marks in both"
        elif missing := wanted & ~Variance.UNKNOWN & ~found:
            return f"a parameter is not {'injective' if Variance.INJECTIVE in missing else 'used in the same way'}"
    return None


def lacked_variance(found: Variance, allowed: Variance) -> str | None:
    """What `found` is not, but should be."""
    excess = found & Variance.UNKNOWN & ~allowed
    return "covariant" if Variance.MAY_TAKE in excess else "contravariant" if excess else None


def extension_fault(actual: Constructor, formal: Constructor, substitution: Substitution) -> str | None:
    """Empty if they plainly differ."""
    if len(actual.result.arguments) != len(formal.result.arguments):
        return ""
    same = _Equality(list(zip(actual.result.arguments, formal.result.arguments, strict=True)), substitution)
    if not (
        same.constructors(actual, formal)
        and (formal.existentials is not None or same.types(actual.result, formal.result))
    ):
        return ""
    return "a private constructor would be revealed" if actual.private and not formal.private else None


class _Equality:
    """Compares the parts of two declarations, with the parameters of one standing for those of the other."""

    def __init__(self, parameters: list[tuple[Type, Type]], substitution: Substitution) -> None:
        self._parameters = parameters
        self._substitution = substitution

    def types(self, actual: Type, formal: Type, is_quantified: bool = False) -> bool:
        """Variables other than the parameters may have any names, in any order."""
        actual, formal, pairs = self._comparable(actual, formal)
        if (is_quantified or len(pairs) < len(self._parameters)) and not is_instance(
            formal, actual, [(other, one) for one, other in pairs]
        ):
            return False
        return is_instance(actual, formal, pairs)

    def is_within(self, actual: Type, row: Type) -> bool:
        actual, row, pairs = self._comparable(actual, row)
        return is_instance(row, actual, [(other, one) for one, other in pairs])

    def _comparable(self, actual: Type, formal: Type) -> tuple[Type, Type, list[tuple[Type, Type]]]:
        """With the variables that must be one. Constrained parameters become a part of the types instead."""
        first, second = ([pair[side] for pair in self._parameters] for side in (0, 1))
        if are_distinct_variables(first) and are_distinct_variables(second):
            return actual, self._substitution.type(formal), self._parameters
        return Applied(TUPLE, [*first, actual]), self._substitution.type(Applied(TUPLE, [*second, formal])), []

    def hides(self, actual: Type, formal: Type) -> bool:
        """Whether the first is the second, or a private abbreviation of it."""
        while not self.types(actual, formal):
            known = expand(actual)
            if not isinstance(known, Applied) or known.head.private_alias is None or known.head.is_private_row:
                return False
            actual = with_arguments(known.head.private_alias, known)
        return True

    def representations(self, actual: Declaration, formal: Declaration) -> bool:
        if _outline(actual) != _outline(formal):
            return False
        for one, other in zip(actual.fields or (), formal.fields or (), strict=True):
            if not self.types(one.type, other.type, bool(one.quantified or other.quantified)):
                return False
        return all(map(self.constructors, actual.constructors or (), formal.constructors or ()))

    def constructors(self, actual: Constructor, formal: Constructor) -> bool:
        if (actual.existentials is None) != (formal.existentials is None):
            return False
        if actual.existentials is not None:
            records = [_outline(each.record) if each.record else len(each.arguments) for each in (actual, formal)]
            same = _Equality([], self._substitution)
            return records[0] == records[1] and same.types(_scheme(actual), _scheme(formal), is_quantified=True)
        if actual.record and formal.record:
            return self.representations(actual.record, formal.record)
        return self.types(Applied(TUPLE, actual.arguments), Applied(TUPLE, formal.arguments))


def _scheme(constructor: Constructor) -> Type:
    """All that a GADT's constructor says, as one type. The order of a field's own variables does not count."""
    if constructor.record is None:
        return Applied(TUPLE, [constructor.result, *constructor.arguments])
    fields = constructor.record.fields or []
    parts = [[each.type, *(one for one in variables(each.type) if one in each.quantified)] for each in fields]
    return Applied(TUPLE, [constructor.result, *(Applied(TUPLE, each) for each in parts)])


def _outline(declaration: Declaration) -> object:
    fields = [(each.name, each.mutable) for each in declaration.fields or ()]
    constructors = [each.name for each in declaration.constructors or ()]
    return fields, declaration.flat, declaration.constructors is None, constructors
