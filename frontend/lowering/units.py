"""Lowers a unit to Core's top-level definitions.

    let a, b = e   becomes   whole = (let a, b = e in (a, b));   a = whole.0;   b = whole.1

A function of a functor's instance is lowered only if something uses it, so `Map.Make` costs what is called of it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import field
from functools import partial

from mlc.frontend.base.nodes import node
from mlc.frontend.base.source import Evaluation
from mlc.frontend.core import ir as c
from mlc.frontend.core.exceptions import BASICS_MODULE, LIBRARY_EXCEPTIONS, builtin_number
from mlc.frontend.core.ir import Kind
from mlc.frontend.inference.infer import TypedUnit, Unit
from mlc.frontend.lowering.defunctorise import Frame, Step, unfold_modules
from mlc.frontend.lowering.descriptor_passing import choose_descriptor_passing
from mlc.frontend.lowering.descriptors import Descriptors
from mlc.frontend.lowering.exception_names import name_exceptions
from mlc.frontend.lowering.expressions import Setting
from mlc.frontend.lowering.lazy import lowering_for
from mlc.frontend.lowering.object_setting import ObjectSetting
from mlc.frontend.lowering.value_kinds import kind_of
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.types import Constructor, Value


@node
class Lowered:
    """Of one unit or several."""

    definitions: list[c.Definition] = field(default_factory=list)
    deferred: dict[str, Callable[[], list[c.Definition]]] = field(default_factory=dict)  # by symbol
    exceptions: dict[int, Constructor] = field(default_factory=dict)  # by number
    is_lazy: bool = False
    observes: bool = False
    may_observe: bool = False  # even in a unit that is still to come
    objects: ObjectSetting = field(default_factory=ObjectSetting)

    def with_deferred(self, is_loaded: Callable[[str], bool] = lambda _: False) -> list[c.Definition]:
        """The definitions, each after the deferred ones that it reaches."""
        if not self.deferred:
            return self.definitions
        known: set[str] = set()
        ordered: list[c.Definition] = []

        def visit(definition: c.Definition) -> None:
            known.update(binder.name for binder in definition.binders)
            for symbol in c.globals_used(definition):
                if symbol in self.deferred and symbol not in known and not is_loaded(symbol):
                    visit(*self.deferred[symbol]())
            ordered.append(definition)

        for definition in self.definitions:
            visit(definition)
        return ordered


def lower_unit(typed: TypedUnit, lowered: Lowered) -> None:
    """Adds to `lowered`. The units that it names must have been lowered before it."""
    lowered.observes |= typed.observes
    if lowered.observes:
        choose_descriptor_passing(typed.bindings)
    for binding in typed.bindings:
        if isinstance(binding, t.BindModule):
            name_exceptions(binding.code, typed.unit.path)
    lowering = _UnitLowering(typed.unit, lowered)
    for step in unfold_modules(typed.bindings, Frame(typed.unit.source)):
        lowering.step(step)


def symbol_for(value: Value, typed: TypedUnit, lowered: Lowered) -> str:
    """One of the unit's own. A value that the unit only includes is given a definition there."""
    if value.symbol and value.symbol.startswith(f"{typed.unit.name}.") and not value.descriptor_variables:
        return value.symbol
    symbol, source = f"{typed.unit.name}.{value.name}/included{len(lowered.definitions)}", typed.unit.source
    code = lowering_for(Frame(source, Frame(source)), _setting(lowered)).argument(t.use(value), 0)
    lowered.definitions.append(c.Definition([c.Binder(symbol, Kind.UNKNOWN)], [code]))
    return symbol


def _setting(lowered: Lowered) -> Setting:
    descriptors = Descriptors(lowered.exceptions, lowered.is_lazy)
    return Setting(
        lowered.is_lazy, descriptors, lowered.observes, lowered.observes or lowered.may_observe, lowered.objects
    )


class _UnitLowering:
    def __init__(self, unit: Unit, lowered: Lowered) -> None:
        self._unit = unit
        self._lowered = lowered
        self._symbols: Counter[str] = Counter()
        self._setting = _setting(lowered)

    def step(self, step: Step) -> None:
        binding, frame = step.binding, step.frame
        if isinstance(binding, t.NewException):
            return self._exception(binding, step)
        if isinstance(binding, t.Bind):
            values = t.bound_values(binding.pattern)
            is_inert = t.plain_name(binding.pattern) and isinstance(binding.value, t.Function | t.Variable | t.Literal)
        else:
            values = [value for value, _ in t.named_values(binding)]
            is_inert = isinstance(binding, t.RecursiveFunctions)
        symbols = [self._name(value, step) for value in values]
        write = partial(self._definitions, binding, frame, dict(zip(values, symbols, strict=True)))
        if is_inert and frame.parent:
            self._lowered.deferred |= dict.fromkeys(symbols, write)
        else:
            self._lowered.definitions += write()

    def _name(self, value: Value, step: Step) -> str:
        name = step.prefix + value.name
        self._symbols[name] += 1
        symbol = f"{self._unit.name}.{name}" + (f"/{self._symbols[name]}" if self._symbols[name] > 1 else "")
        step.frame.define(value, symbol)
        return symbol

    def _exception(self, binding: t.NewException, step: Step) -> None:
        constructor, shown = binding.constructor, binding.shown.encode(errors="surrogateescape")
        if not self._unit.in_library:
            number = len(LIBRARY_EXCEPTIONS) + len(self._lowered.exceptions)
            self._lowered.exceptions[number] = constructor
        elif self._unit.name == BASICS_MODULE:
            number, shown = builtin_number(constructor.name), constructor.name.encode()
        else:
            number = LIBRARY_EXCEPTIONS.index(f"{self._unit.name}.{constructor.name}")
        assert constructor.identity is not None
        binder = c.Binder(self._name(constructor.identity, step), Kind.POINTER)
        self._lowered.definitions.append(c.Definition([binder], [c.Const(c.Block(c.EXCEPTION_TAG, [number, shown]))]))

    def _definitions(self, binding: t.ValueBinding, frame: Frame, symbols: dict[Value, str]) -> list[c.Definition]:
        lowering = lowering_for(Frame(frame.source, frame), self._setting)
        is_lazy = self._lowered.is_lazy and frame.source.evaluation is Evaluation.LAZY

        def define(values: list[Value], codes: list[c.Expr], recursive: bool = False) -> c.Definition:
            binders = [
                lowering.binder(symbols[value], kind_of(value.type, frame), code)
                for value, code in zip(values, codes, strict=True)
            ]
            return c.Definition(binders, codes, recursive, is_lazy)

        if not isinstance(binding, t.Bind):
            return [define(list(symbols), [lowering.recursive(*each, 0) for each in t.named_values(binding)], True)]
        if name := t.plain_name(binding.pattern):
            return [define([name], [lowering.named(name, binding.value, 0)])]
        if not symbols:
            return [c.Definition([c.Binder("_", Kind.INT)], [lowering.binding(binding, lambda _: c.Const(0), 0)])]
        whole, (packed, indices) = f"{next(iter(symbols.values()))}/pattern", lowering.packed(binding, 0)
        return [c.Definition([lowering.binder(whole, Kind.POINTER, packed)], [packed], is_lazy=is_lazy)] + [
            define([value], [lowering.unpacked(c.Global(whole), index, kind_of(value.type, frame))])
            for value, index in zip(symbols, indices, strict=True)
        ]
