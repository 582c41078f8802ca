"""Defunctorisation: runs the module language at compile time (Elsman, "Static Interpretation of Modules").

    module F (X : S) = struct let m = X.n + 1 end           let A.n = 1
    module A = F (struct let n = 1 end)            becomes  let A.m = A.n + 1

A structure becomes its bindings, and a functor's body is unfolded afresh at each application. What is left is a list
of ordinary bindings, each with the frame that tells what its names mean in that instance.
"""

from __future__ import annotations

from dataclasses import field

from mlc.frontend.base.diagnostics import CompileError, errors_in
from mlc.frontend.base.nodes import node
from mlc.frontend.base.source import Source
from mlc.frontend.core import ir as c
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.modules import Module
from mlc.frontend.typesystem.types import Value, Variable

MAX_APPLICATIONS = 10_000  # functors that apply functors can double the code at each step

Place = int | str  # the level of a local name, or a symbol


@node
class Instance:
    frame: Frame
    module: Module


@node
class Closure:
    frame: Frame
    functor: t.Functor


Meaning = Instance | Closure


@node
class Frame:
    """What a unit's outermost frame learns is kept on the value or module itself, where other units can see it."""

    source: Source
    parent: Frame | None = None
    places: dict[Value, Place] = field(default_factory=dict)
    meanings: dict[Module, Meaning] = field(default_factory=dict)
    descriptors: dict[Variable, int] = field(default_factory=dict)  # the level of each hidden parameter

    def define(self, value: Value, symbol: str) -> None:
        if self.parent:
            self.places[value] = symbol
        else:
            value.symbol = symbol

    def implementation(self, value: Value) -> tuple[Value, Frame]:
        """The binder that a value of a signature stands for, and its frame."""
        if value.home is None:
            return value, self
        instance = self.meaning(value.home)
        assert isinstance(instance, Instance)
        names = instance.module.names
        extension = None if value.name in names.values else names.extension(value.name)
        return instance.frame.implementation(
            extension.identity if extension and extension.identity else names.values[value.name]
        )

    def locate(self, value: Value) -> Place | Value:
        """Gives the value itself for a primitive."""
        frame: Frame | None
        value, frame = self.implementation(value)
        while frame is not None:
            if value in frame.places:
                return frame.places[value]
            frame = frame.parent
        return value.symbol or value

    def descriptor(self, variable: Variable) -> int | None:
        return self.descriptors.get(variable, self.parent.descriptor(variable) if self.parent else None)

    def reference(self, value: Value, depth: int) -> c.Expr:
        place = self.locate(value)
        assert not isinstance(place, Value)
        return c.Global(place) if isinstance(place, str) else c.Var(depth - 1 - place)

    def meaning(self, module: Module) -> Meaning | None:
        """None for what exists only in types, such as the path `F(X)`."""
        frame: Frame | None = self
        while frame is not None:
            if module in frame.meanings:
                return frame.meanings[module]
            frame = frame.parent
        if module.meaning is not None or module.parent is None or not module.name:
            own: Meaning | None = module.meaning
            return own
        outer = self.meaning(module.parent)
        inner = outer.module.names.modules.get(module.name) if isinstance(outer, Instance) else None
        if outer is None or inner is None or (inner is module and outer.frame is self):
            return None
        return outer.frame.meaning(inner)  # which may be the same module, in another instance of its functor


@node
class Step:
    binding: t.ValueBinding | t.NewException
    frame: Frame
    prefix: str  # the modules around it


def unfold_modules(bindings: list[t.Binding], frame: Frame) -> list[Step]:
    unfolding = _Unfolding()
    unfolding.bindings(bindings, frame, "")
    return unfolding.steps


class _Unfolding:
    def __init__(self) -> None:
        self.steps: list[Step] = []
        self._applications = 0

    def bindings(self, bindings: list[t.Binding], frame: Frame, prefix: str) -> None:
        for binding in bindings:
            if not isinstance(binding, t.BindModule):
                self.steps.append(Step(binding, frame, prefix))
                continue
            module = binding.module
            meaning = self._evaluate(
                binding.code, frame, f"{prefix}{module.name}." if module.name and module.parent else prefix
            )
            if frame.parent:
                frame.meanings[module] = meaning
            else:
                module.meaning = meaning

    def _evaluate(self, code: t.ModuleCode, frame: Frame, prefix: str) -> Meaning:
        match code:
            case Module():
                return frame.meaning(code) or Instance(frame, code)  # an interface alone has only types
            case t.Structure(module, bindings):
                self.bindings(bindings, frame, prefix)
                return Instance(frame, module)
            case t.Functor():
                return Closure(frame, code)
            case t.ApplyFunctor():
                return self._apply(code, frame, prefix)

    def _apply(self, code: t.ApplyFunctor, frame: Frame, prefix: str) -> Meaning:
        self._applications += 1
        if self._applications > MAX_APPLICATIONS:
            with errors_in(frame.source):
                raise CompileError(code.span, f"functors are applied here over the limit of {MAX_APPLICATIONS:,} times")
        argument = self._evaluate(code.argument, frame, prefix)
        closure = self._evaluate(code.functor, frame, prefix)
        assert isinstance(closure, Closure)
        functor, inner = closure.functor, Frame(closure.functor.source, closure.frame)
        if functor.parameter:
            inner.meanings[functor.parameter] = argument
        return self._evaluate(functor.body, inner, prefix)
