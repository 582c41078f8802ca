"""What the rules of every lazy machine say alike: which alternative is chosen, and what an operator gives."""

from __future__ import annotations

from collections.abc import Sequence

from mlc.machines.lazy.language import FALSE, TRUE, Alternative, Atom, Case, Con, Expr, Fail, Op, Tag, Var, truth
from mlc.machines.lazy.printer import show_constructor, show_stored
from mlc.machines.tracing.operators import ARITHMETIC, operate
from mlc.machines.tracing.outcomes import Stuck

COMPARE = "compare"  # gives -1, 0 or 1; only the comparison of data makes it


def described(value: Expr) -> str:
    if not isinstance(value, Con):
        return "a function"
    return f"`{show_constructor(value.tag, ['_'] * len(value.fields))}`"


def not_a_function(value: Expr) -> Stuck:
    return Stuck(f"{described(value)} is applied to an argument, but is not a function")


def no_rule(expr: Expr) -> Stuck:
    return Stuck(expr.reason if isinstance(expr, Fail) else f"no rule applies to `{show_stored(expr)}`")


def fields_of(value: Expr) -> tuple[Atom, ...]:
    return value.fields if isinstance(value, Con) else ()


def choose(alternatives: Sequence[Alternative], value: Expr) -> Alternative:
    """A function fits only a default that stands alone, which is what `seq` becomes."""
    for each in alternatives:
        if each.tag in (None, value.tag) if isinstance(value, Con) else alternatives[0].tag is None:
            return each
    raise Stuck(f"no alternative of the case fits {described(value)}")


def order_of(tag: Tag) -> tuple[bool, int, str]:
    """OCaml's: constants come first."""
    return tag.arity > 0, tag.rank, tag.name


def primitive(operator: str, left: Expr, right: Expr) -> Expr:
    """Of two weak head normal forms. It is one too, unless the fields of two constructors have yet to be compared."""
    if operator in ARITHMETIC:
        return Con(operate(operator, _operand(left), _operand(right)))
    match left, right:
        case Con(int(first)), Con(int(second)):
            return _verdict(operator, (first > second) - (first < second))
        case Con(Tag() as tag, lefts), Con(Tag() as other, rights) if lefts and tag == other:
            pairs = [(Var(each), Var(opposite)) for each, opposite in zip(lefts, rights, strict=True)]
            differences = [Alternative(sign, (), _verdict(operator, sign)) for sign in (-1, 1)]
            rest: Expr = Op(operator, *pairs.pop())
            for pair in reversed(pairs):
                rest = Case(Op(COMPARE, *pair), (Alternative(0, (), rest), *differences))
            return rest
        case Con(Tag() as tag), Con(Tag() as other):
            return _verdict(operator, (order_of(tag) > order_of(other)) - (order_of(tag) < order_of(other)))
    raise Stuck(f"{described(left)} cannot be compared with {described(right)}")


def _verdict(operator: str, sign: int) -> Con:
    return Con(sign) if operator == COMPARE else truth(bool(operate(operator, sign, 0)))


def _operand(value: Expr) -> int | str:
    if isinstance(value, Con) and value.tag in (TRUE, FALSE):
        return value.tag == TRUE
    return value.tag if isinstance(value, Con) and isinstance(value.tag, int) else described(value)
