"""Which right-hand sides `let rec` allows (Reynaud, Scherer and Yallop, "A Practical Mode System for Recursive
Definitions").

Each use of a name has a mode, from harmless to fatal. In `let rec x = 1 :: f x`, the list only stores what `f` gives,
but `f` may look inside `x`, which does not exist yet.
"""

from __future__ import annotations

from enum import IntEnum

from mlc.frontend.core.ir import FLAT_TAG, LAZY_TAG
from mlc.frontend.core.primitives import Op, SpecialForm
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.expansion import expand, head_of, with_arguments
from mlc.frontend.typesystem.modules import Module
from mlc.frontend.typesystem.types import FLOAT, UNIT, Applied, Type, Value


class Mode(IntEnum):
    IGNORE = 0
    DELAY = 1  # inside a function or `lazy`
    GUARD = 2  # stored in a block, or dropped
    RETURN = 3  # the result itself
    DEREFERENCE = 4  # looked into


Uses = dict[Value, Mode]


def worst_use(expr: t.Expr, names: set[Value]) -> Mode:
    uses = _uses(expr, Mode.RETURN)
    return max(uses.get(name, Mode.IGNORE) for name in names)


def as_builder(expr: t.Expr) -> t.Expr:
    """Sees `ref x` as the record that it makes."""
    match expr:
        case t.Apply(t.Variable(Value(primitive=Op.MUTABLE_BLOCK, primitive_index=0)), [operand], type_):
            return t.Primitive(Op.MUTABLE_BLOCK, [operand], type_)
    return expr


def _inside(outer: Mode, inner: Mode) -> Mode:
    if outer in (Mode.DELAY, Mode.DEREFERENCE):
        return outer
    return outer if inner is Mode.RETURN else inner


def _add(uses: Uses, more: Uses) -> Uses:
    for value, mode in more.items():
        uses[value] = max(mode, uses.get(value, Mode.IGNORE))
    return uses


def _uses(expr: t.Expr, mode: Mode) -> Uses:
    """Of the names in an expression that is itself used in that mode."""
    uses: Uses = {}
    pending = [(expr, mode)]
    while pending:
        expr, mode = pending.pop()
        match expr := as_builder(expr):
            case t.Variable(value):
                _add(uses, {value: mode})
            case t.Let(bindings, body):
                _add(uses, _in_bindings(bindings, _uses(body, mode), mode))
            case t.Match(_, subject, cases, handlers):
                inner = _in_cases(cases + handlers, mode)
                pending.append((subject, max(_of_pattern(case.pattern, inner, mode) for case in cases)))
                _add(uses, inner)
            case t.Try(body, handlers):
                pending.append((body, mode))
                _add(uses, _in_cases(handlers, mode))
            case _:
                pending += [(part, _inside(mode, inner)) for part, inner in _parts(expr)]
    return uses


def _parts(expr: t.Expr) -> list[tuple[t.Expr, Mode]]:
    match expr:
        case t.If(condition, then, otherwise):
            return [(condition, Mode.DEREFERENCE), (then, Mode.RETURN), (otherwise, Mode.RETURN)]
        case t.Sequence(first, second):
            return [(first, Mode.GUARD), (second, Mode.RETURN)]
        case t.While() | t.For():
            return [(part, Mode.GUARD if part is expr.body else Mode.DEREFERENCE) for part in t.subexpressions(expr)]
        case t.Function() | t.Primitive(SpecialForm.DELAY):
            mode = Mode.DELAY
        case t.Primitive(Op.BLOCK, _, type_, tag) if tag == LAZY_TAG or _is_unboxed(type_):  # in OCaml, no block at all
            mode = Mode.RETURN
        case t.Primitive(Op.BLOCK | Op.MUTABLE_BLOCK, _, _, tag) if tag != FLAT_TAG:
            mode = Mode.GUARD
        case t.Primitive(Op.ARRAY, _, type_) if not _may_hold_floats(type_):  # which it would have to unbox
            mode = Mode.GUARD
        case _:
            mode = Mode.DEREFERENCE
    return [(part, mode) for part in t.subexpressions(expr)]


def _is_unboxed(type_: Type) -> bool:
    head = head_of(type_)
    return head is not None and "unboxed" in (head.inlined_in.result.head if head.inlined_in else head).attributes


def _may_hold_floats(array: Type) -> bool:
    known = expand(array)
    assert isinstance(known, Applied)
    element = expand(known.arguments[0])
    while isinstance(element, Applied) and element.head.private_alias:
        element = expand(with_arguments(element.head.private_alias, element))
    if not isinstance(element, Applied):
        return element.row is None
    return element.head is FLOAT.head or (element.head.home is not None and not element.head.is_concrete)


def _in_cases(cases: list[t.Case], mode: Mode) -> Uses:
    uses: Uses = {}
    for case in cases:
        _add(uses, _uses(case.body, mode))
        _add(uses, _uses(case.guard, _inside(mode, Mode.DEREFERENCE)) if case.guard else {})
    return uses


def _of_pattern(pattern: t.Pattern, later: Uses, mode: Mode) -> Mode:
    """How the matched value is used: by the pattern, and through the names that it binds."""
    own = Mode.DEREFERENCE if _looks_inside(pattern) else Mode.GUARD
    return max([_inside(mode, own), *(later.get(value, Mode.IGNORE) for value in t.bound_values(pattern))])


def _looks_inside(pattern: t.Pattern) -> bool:
    if isinstance(pattern, t.BindPattern) and t.is_module_variable(pattern.value):
        return True
    if isinstance(pattern, t.BindPattern | t.OrPattern):
        return any(map(_looks_inside, t.subpatterns(pattern)))
    return pattern is not t.ANY


def _in_bindings(bindings: list[t.Binding], uses: Uses, mode: Mode) -> Uses:
    """`uses` are those of what follows them. The names of an inner `let rec` are all used as the worst of them is."""
    recursive = [value for binding in bindings for value in _recursive_names(binding)]
    for binding in reversed(bindings):
        worst = max([_inside(mode, Mode.GUARD), *(uses.get(value, Mode.IGNORE) for value in recursive)])
        match binding:
            case t.Bind(_, _, t.Primitive(Op.OVERWRITE, [_, contents])):
                _add(uses, _uses(contents, worst))
            case t.Bind(_, pattern, value):
                _add(uses, _uses(value, _of_pattern(pattern, uses, mode)))
            case t.RecursiveFunctions(functions):
                for _, function in functions:
                    _add(uses, _uses(function, worst))
            case t.BindModule(module, code):
                is_rebuilt = isinstance(code, t.Structure) and code.module.layout() != module.layout()  # by a signature
                is_read = is_rebuilt or _is_reached(module, uses)
                _in_module(code, uses, _inside(mode, Mode.DEREFERENCE if is_read else Mode.GUARD))
            case t.RecursiveModules(members):
                for member in members:
                    _in_module(member.code, uses, _inside(mode, Mode.DEREFERENCE))
            case t.RecursiveValues(values):
                for _, value in values:
                    _add(uses, _uses(value, worst))
    return uses


def _in_module(code: t.ModuleCode, uses: Uses, mode: Mode) -> None:
    match code:
        case t.Structure(_, bindings):
            _in_bindings(bindings, uses, mode)
        case t.Functor(body=body):
            _in_module(body, uses, _inside(mode, Mode.DELAY))
        case t.ApplyFunctor(_, functor, argument):
            for part in (functor, argument):
                _in_module(part, uses, _inside(mode, Mode.DEREFERENCE))
        case t.Unpack(binding):
            _add(uses, _uses(binding.value, _inside(mode, Mode.DEREFERENCE)))
        case Module(is_local=True):
            _add(uses, {Value("", UNIT, home=code): mode})


def _recursive_names(binding: t.Binding) -> list[Value]:
    match binding:
        case t.Bind(_, _, t.Primitive(Op.OVERWRITE, [t.Variable(value), _])):
            return [value]
        case t.RecursiveFunctions(functions):
            return [value for value, _ in functions]
    return []


def _is_reached(module: Module, uses: Uses) -> bool:
    """Naming a part of a module looks inside it. A copy of a local module might be one of this."""
    own = set(module.all_values()) if module.name else set()
    reached = [mode for value, mode in uses.items() if value in own or (value.home and value.home.is_local)]
    return max(reached, default=Mode.IGNORE) > Mode.DELAY
