"""Hints for the usual mistakes behind a clash of types."""

from __future__ import annotations

from mlc.frontend.base.diagnostics import ASSIGNING_ADVICE, INDEXING_ADVICE
from mlc.frontend.base.source import Source
from mlc.frontend.parsing import syntax as s
from mlc.frontend.type_errors.clashes import Clash
from mlc.frontend.type_errors.origin_labels import quoted
from mlc.frontend.type_errors.provenance import Expectation, Role
from mlc.frontend.typesystem.expansion import as_arrow, head_of
from mlc.frontend.typesystem.types import Type

_ARITHMETIC = ("+", "-", "*", "/", "~-")
_COMPARISONS = ("=", "<>", "<", ">", "<=", ">=", "==", "!=")
_ON_OTHER_TYPES = {
    ("mod", "float"): "for floats, write `Float.rem a b`",
    ("**", "int"): "`**` is for floats only",
    ("+", "string"): "`^` joins strings",
    ("@", "string"): "`^` joins strings",
    ("+", "list"): "`@` joins lists",
    ("^", "list"): "`@` joins lists",
}
_CONVERSIONS = {
    ("int", "float"): "float_of_int",
    ("float", "int"): "int_of_float",
    ("int", "string"): "string_of_int",
    ("float", "string"): "string_of_float",
    ("bool", "string"): "string_of_bool",
    ("char", "string"): "String.make 1",
    ("char", "int"): "Char.code",
    ("list", "array"): "Array.of_list",
    ("array", "list"): "Array.to_list",
}


def hint_for(source: Source, clash: Clash, expr: s.Expr, expectation: Expectation | None) -> str | None:
    slip = _Slip(source, clash, expr, expectation if expectation and expectation.subject == expr.span else None)
    if clash.mismatch.circular or not clash.is_whole:
        return slip.in_list() or slip.missing_argument()
    return slip.reference() or slip.missing_argument() or slip.operator() or slip.in_list() or slip.in_value()


def _name_of(type_: Type) -> str:
    head = head_of(type_)
    return head.name if head else ""


def _operator_of(expr: s.Expr) -> str:
    if isinstance(expr, s.Apply) and isinstance(expr.function, s.Variable) and not expr.function.name.modules:
        return expr.function.name.text
    return "::" if isinstance(expr, s.Construct) and expr.name.text == "::" and expr.name.span[0] > expr.span[0] else ""


def _parameters(type_: Type) -> list[tuple[str, Type]]:
    parameters = []
    while parts := as_arrow(type_):
        label, parameter, type_ = parts
        if label[:1] != "?":
            parameters.append((label, parameter))
    return parameters


class _Slip:
    def __init__(self, source: Source, clash: Clash, expr: s.Expr, expectation: Expectation | None) -> None:
        self._source = source
        self._clash = clash
        self._expr = expr
        self._demand = expectation
        self._found, self._wanted = _name_of(clash.actual), _name_of(clash.expected)
        self._text = quoted(source, expr.span)
        self._around = _operator_of(expectation.owner) if expectation else ""  # the operator that it is an operand of
        self._is_left = bool(expectation and expectation.subject[0] <= expectation.owner.span[0] + 1)

    def reference(self) -> str | None:
        if self._found == "ref":
            is_name = isinstance(self._expr, s.Variable)
            return f"to read a reference, write `!{self._text if is_name else '(...)'}`"
        is_element = isinstance(self._expr, s.Apply) and self._expr.function.span == self._expr.span
        if self._wanted == "ref" and self._around == ":=" and (is_element or isinstance(self._expr, s.GetField)):
            return "a field or an element is assigned with `<-`"
        if self._wanted == "ref" and self._around in _COMPARISONS and self._demand and not self._is_left:
            assert isinstance(self._demand.owner, s.Apply)
            left = quoted(self._source, self._demand.owner.arguments[0].span)
            return f"to read the reference, write `!{left}`" + (
                "; to assign to it, `:=`" if self._around == "=" else ""
            )
        if self._wanted == "ref":
            return "a reference is made with `ref`, as in `let count = ref 0`"
        if (self._found, self._wanted, _operator_of(self._expr)) == ("bool", "unit", "="):
            return ASSIGNING_ADVICE
        return None

    def missing_argument(self) -> str | None:
        found, wanted = _parameters(self._clash.actual), _parameters(self._clash.expected)
        if len(found) <= len(wanted) or not as_arrow(self._clash.mismatch.actual) or self._clash.mismatch.circular:
            return None
        if isinstance(self._expr, s.Function):
            return "the function has more parameters than are expected"
        if self._around in ("-", "-.") and self._is_left:
            return f"a negative argument needs parentheses: `{self._text} (-1)`"
        label, parameter = found[0]
        if not label and _name_of(parameter) == "unit":
            return "it is a function: to call it, give it `()`"
        if len(found) - len(wanted) > 1:
            return f"it is still a function: {len(found) - len(wanted)} arguments are missing"
        argument = f"the argument {label}" if label else f"an argument of type {self._clash.show(parameter)}"
        return f"it is still a function: {argument} is missing"

    def operator(self) -> str | None:
        around, own = self._around, _operator_of(self._expr)
        for operator, other in ((around, self._found), (own, self._wanted)):
            if operator in _ARITHMETIC and other == "float":
                return f"`{operator[-1]}` is for ints; for floats, write `{operator[-1]}.`"
            if operator.removesuffix(".") in _ARITHMETIC and other == "int" and not isinstance(self._expr, s.Literal):
                sign = operator[-2:]
                return f"`{sign}` is for floats: convert with `float_of_int`, or for ints write `{sign[0]}`"
        if (around, self._found) in _ON_OTHER_TYPES:
            return _ON_OTHER_TYPES[around, self._found]
        if around and not around[0].isalpha() and self._is_left and own[:1].isalpha() and self._found == "unit":
            return f"a call binds tighter than `{around}`: write `{own} (... {around} ...)`"
        return None

    def in_list(self) -> str | None:
        if self._around == "@" and self._found != "list":
            return f"`@` joins two lists: write `[{self._text}]`"
        if self._around == "::" and (self._clash.mismatch.circular or "list" in (self._found, self._wanted)):
            return "`::` takes one element on its left and a list on its right; `@` joins two lists"
        return None

    def in_value(self) -> str | None:
        expr, expectation, pair = self._expr, self._demand, (self._found, self._wanted)
        if isinstance(expr, s.Tuple) and expectation and expectation.type:
            is_named = not self._around or self._around[0].isalpha()
            is_curried = len(_parameters(expectation.type)) >= len(expr.items) and self._wanted != "*" and is_named
            return "arguments are separated by spaces: write `f a b`, not `f (a, b)`" if is_curried else None
        if isinstance(expr, s.If) and expr.otherwise is None:
            return "an `if` without `else` has type unit; to give a value, add an `else`"
        if expectation and expectation.role is Role.LONE_BRANCH:
            return "to give a value, add an `else`"
        if isinstance(expr, s.Literal) and pair == ("int", "float"):
            return f"a float is written with a point: `{expr.value!r}.`"
        if isinstance(expr, s.Literal | s.Character) and {*pair} == {"char", "string"}:
            return "a character takes single quotes, and a string takes double ones"
        if (
            expectation
            and isinstance(expectation.owner, s.Apply)
            and expectation.owner.function.span == expectation.owner.span
        ):
            return INDEXING_ADVICE if self._is_left else None
        if pair in _CONVERSIONS:
            return f"`{_CONVERSIONS[pair]}` converts it"
        if self._found == "option":
            return "an option may be `None`: take it apart with `match`"
        return None
