"""Type inference for application. Labels vanish here: arguments are put in the order of the parameters.

f ~y:2 ~x:1 ()   becomes   f None 1 2 (),   where f : ?scale:int -> x:int -> y:int -> unit -> int
"""

from __future__ import annotations

from functools import partial

from mlc.frontend.base.diagnostics import INDEXING_ADVICE, Cascade, CompileError, Label, counted
from mlc.frontend.base.nodes import node
from mlc.frontend.base.source import Span
from mlc.frontend.core.primitives import Op, SpecialForm
from mlc.frontend.inference.context import Check, Context
from mlc.frontend.inference.recovery import check_under
from mlc.frontend.parsing import syntax as s
from mlc.frontend.type_errors.provenance import Expectation, Role
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.expansion import as_arrow, expand, is_guessed, is_unknown
from mlc.frontend.typesystem.types import OPTION, Applied, Type, Value, Variable, arrow
from mlc.frontend.warnings.candidates import Dropped

_NONE = t.Literal(0)
_PIPES = {SpecialForm.REVERSE_APPLY: 1, SpecialForm.APPLY: 0}  # where the function stands among their operands


@node
class _Slot:
    """A parameter. With neither `written` nor `checked`, it is left for a later application."""

    label: str
    type: Type
    written: s.Labelled | None = None
    checked: t.Expr | None = None


def check_application(context: Context, check: Check, expr: s.Apply, expected: Type) -> t.Expr:
    whole: Type = context.fresh()
    clashes = context.log.clashes
    function = check(expr.function, whole)
    if piped := _without_pipe(expr, function):
        return check_application(context, check, piped, expected)
    remaining = [each if isinstance(each, s.Labelled) else s.Labelled(each.span, "", each) for each in expr.arguments]
    positional = _is_full_without_labels(whole, remaining)
    slots: list[_Slot] = []
    result = whole if context.log.clashes == clashes else context.fresh()

    def check_slots() -> None:
        for slot in slots:
            if slot.written is not None and slot.checked is None:
                expectation = context.expectation_of(Role.ARGUMENT, expr, slot.written.value.span, type_=whole)
                is_wrong = context.log.clashes > clashes  # so may all that is known of the other arguments be
                slot.checked = _argument(context, check, expectation, slot, context.fresh() if is_wrong else None)

    is_in_order = False  # labels may come in any order only as far as the function's type was known at the call
    while remaining:
        if is_unknown(result):  # an argument so far, such as a format, may settle what follows
            check_slots()
            is_in_order |= not _passes_on(function)
        if is_unknown(result):
            label = remaining[0].label
            parameter: Type = Applied(OPTION, [context.fresh()]) if label[:1] == "?" else context.fresh()
            guessed = arrow(parameter, context.fresh(), label)
            guessed.guess = Variable(0)
            context.expect(expr.span, guessed, result, "callee")
        if not (parts := as_arrow(result)):
            if context.log.clashes > clashes:
                raise Cascade(expr.span)
            raise _no_parameter_for(context, expr, whole, remaining[0], slots)
        is_guess = is_guessed(result)
        is_in_order |= is_guess
        label, parameter, result = parts
        if is_in_order and label != remaining[0].label and (is_guess or label[:1] != "?" or remaining[0].label):
            raise _out_of_order(context, whole, remaining[0], label)
        wanted = "" if positional and label[:1] != "?" else label[1:]
        slots.append(slot := _Slot(label, parameter))
        slot.written = next((each for each in remaining if each.label[1:] == wanted), None)
        if slot.written:
            remaining.remove(slot.written)
        elif label[:1] == "?" and any(not each.label for each in remaining):
            slot.checked = _NONE
    check_slots()
    if _is_ignore(context, function) and slots[0].written:
        context.candidates.dropped.append(Dropped(slots[0].written.value, slots[0].type, is_statement=False))
    call = _call(context, expr.span, function, slots, result)
    for slot in reversed(slots):
        if slot.checked is None:
            result = arrow(slot.type, result, slot.label)
    if context.log.clashes == clashes:
        context.expect(expr.span, result, expected, "call")
    return call


def _passes_on(function: t.Expr) -> bool:
    """`observe "f" f ~y ~x` is as good as `f ~y ~x`. OCaml has none of these, and so no rule for them."""
    forms = (SpecialForm.OBSERVE, SpecialForm.SEQ, SpecialForm.PAR)
    return isinstance(function, t.Variable) and function.value.primitive in forms


def _is_ignore(context: Context, function: t.Expr) -> bool:
    if not isinstance(function, t.Variable) or function.value.name != "ignore":
        return False
    return function.value.symbol is not None


def check_argument(context: Context, check: Check, expr: s.Expr, expected: Type) -> t.Expr:
    """Where a plain function is expected, one that starts with optional parameters does without them."""
    wanted = as_arrow(expected)
    if wanted is None or wanted[0] or not _has_own_type(expr):
        return check(expr, expected)
    actual: Type = context.fresh()
    checked = check(expr, actual)
    absent: list[t.Expr] = []
    rest = actual
    while (parts := as_arrow(rest)) and parts[0][:1] == "?":
        absent.append(_NONE)
        rest = parts[2]
    _, parameter, result = wanted
    is_plain = (parts[0] == "" if parts else is_unknown(rest)) and (_lacks_labels(rest) or _lacks_labels(result))
    if not absent or not is_plain:
        context.expect(expr.span, actual, expected)
        return checked
    context.expect(expr.span, rest, expected)
    function, argument = Value("function", actual), Value("argument", parameter)
    call = t.Apply(t.use(function), [*absent, t.use(argument)], result)
    return t.Let([t.bind(expr.span, function, checked)], t.lambda_of(expr.span, argument, call))


def _lacks_labels(type_: Type) -> bool:
    """Whether no parameter has a label, nor could have."""
    while parts := as_arrow(type_):
        if parts[0]:
            return False
        type_ = parts[2]
    return not is_unknown(type_)


def _has_own_type(expr: s.Expr | s.Labelled) -> bool:
    """Whether its type is found without knowing what is expected."""
    match expr:
        case s.Sequence(second=last) | s.Let(_, s.Open(), last):
            return _has_own_type(last)
        case s.If(_, _, then, otherwise):
            return otherwise is not None and _has_own_type(otherwise) and _has_own_type(then)
    return isinstance(expr, s.Variable | s.Apply | s.Send | s.New | s.GetField | s.Index | s.Annotated | s.Coerced)


def _without_pipe(expr: s.Apply, operator: t.Expr) -> s.Apply | None:
    """`x |> f` and `f @@ x` are typed as `f x`, so `f` may have labels."""
    if not isinstance(operator, t.Variable) or operator.value.primitive not in _PIPES or len(expr.arguments) != 2:
        return None
    position = _PIPES[operator.value.primitive]
    function, argument = expr.arguments[position], expr.arguments[1 - position]
    if isinstance(function, s.Labelled) or isinstance(argument, s.Labelled):
        return None
    if position == 1 and not _has_own_type(function):  # in `x |> fun y -> ...`, `x` should tell the type of `y`
        return None
    return s.Apply(expr.span, function, [argument])


def _is_full_without_labels(function: Type, arguments: list[s.Labelled]) -> bool:
    """Labels may be left out where every required argument is given."""
    required = 0
    while parts := as_arrow(function):
        required, function = required + (parts[0][:1] != "?"), parts[2]
    return required == len(arguments) and not is_unknown(function) and not any(each.label for each in arguments)


def _argument(context: Context, check: Check, expectation: Expectation, slot: _Slot, instead: Type | None) -> t.Expr:
    assert slot.written is not None
    checker, value = partial(check_argument, context, check), slot.written.value
    if slot.label[:1] != "?" or slot.written.label[:1] == "?":
        return check_under(context, expectation, checker, value, instead or slot.type)
    option = expand(slot.type)
    assert isinstance(option, Applied)
    return t.Primitive(
        Op.BLOCK, [check_under(context, expectation, checker, value, instead or option.arguments[0])], option
    )


def _call(context: Context, span: Span, function: t.Expr, slots: list[_Slot], result: Type) -> t.Expr:
    """At the first parameter that is left out: the call so far, then the later arguments, then a function of it."""
    given = [slot.checked for slot in slots if slot.checked is not None]
    if len(given) == len(slots):
        return t.Apply(function, given, result)
    gap = next(position for position, slot in enumerate(slots) if slot.checked is None)
    if any(slot.label[:1] != "?" for slot in slots[:gap]):
        function, slots, gap = t.Apply(function, given[:gap], context.fresh()), slots[gap:], 0
    callee, parameter = Value("function", context.fresh()), Value("argument", slots[gap].type)
    bindings: list[t.Binding] = [t.bind(span, callee, function)]
    for slot in slots:
        if slot.checked is not None and not isinstance(slot.checked, t.Variable | t.Literal):
            bindings.append(t.bind(span, held := Value("argument", slot.type), slot.checked))
            slot.checked = t.use(held)
    rest = [_Slot(each.label, each.type, None, each.checked) for each in slots]
    rest[gap].checked = t.use(parameter)
    return t.Let(bindings, t.lambda_of(span, parameter, _call(context, span, t.use(callee), rest, result)))


def _out_of_order(context: Context, type_: Type, argument: s.Labelled, label: str) -> CompileError:
    wanted = f"the argument {label}" if label else "an argument without a label"
    hint = "where its type is only inferred from calls, each must give the same labels in the same order"
    return CompileError(argument.span, f"the function takes {wanted} here", f"its type is {context.show(type_)}", hint)


def _no_parameter_for(
    context: Context, expr: s.Apply, type_: Type, argument: s.Labelled, slots: list[_Slot]
) -> CompileError:
    shown = context.show(type_)
    if not slots:
        message = f"this has type {shown}: it is not a function, and cannot be applied"
        is_indexed = argument.span[0] == expr.function.span[1] and context.source.text[argument.span[0]] == "["
        notes = [INDEXING_ADVICE] if is_indexed else []
        return _with_missing_semicolon(context, CompileError(expr.function.span, message, *notes), expr, argument)
    if argument.label:
        return CompileError(
            argument.span, f"the function takes no argument {argument.label} here", f"its type is {shown}"
        )
    if unfilled := [slot.label for slot in slots if slot.label[:1] == "~" and not slot.written]:
        notes = [f"the function's type is {shown}", f"is its label, {' or '.join(unfilled)}, missing?"]
        return CompileError(argument.span, "the function takes no argument without a label here", *notes)
    accepted = counted(sum(slot.written is not None for slot in slots), "argument")
    message = f"this function takes {accepted}, but is given {len(expr.arguments)}"
    error = _with_missing_semicolon(context, CompileError(expr.function.span, message), expr, argument)
    first_extra = next(n for n, each in enumerate(expr.arguments) if each.span == argument.span)
    if not error.labels:
        error.labels = [Label((argument.span[0], expr.span[1]), "there is no parameter for this")]
        if first_extra and isinstance(inner := expr.arguments[first_extra - 1], s.Variable):
            error.notes.append(f"if this is meant for `{inner.name}`, write `({inner.name} ...)` in parentheses")
    error.notes.insert(0, f"its type is {shown}")
    return error


def _with_missing_semicolon(context: Context, error: CompileError, expr: s.Apply, extra: s.Labelled) -> CompileError:
    """An argument that begins a line was probably meant as the next statement."""
    end = max((each.span[1] for each in (expr.function, *expr.arguments) if each.span[1] <= extra.span[0]), default=0)
    if end and "\n" in context.source.text[end : extra.span[0]]:
        error.labels.append(Label((end - 1, end), "is a `;` missing after this?"))
    return error
