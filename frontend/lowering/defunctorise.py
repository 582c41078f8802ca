"""Defunctorisation: runs the module language at compile time (Elsman, "Static Interpretation of Modules").

    module F (X : S) = struct let m = X.n + 1 end           let A.n = 1
    module A = F (struct let n = 1 end)            becomes  let A.m = A.n + 1

A structure becomes its bindings, and a functor's body is unfolded afresh at each application. What is left is a list
of ordinary bindings, each with the frame that tells what its names mean in that instance.

A module that exists only at run time is a block (see module_blocks.py). Its instance has a frame in which each name
means a field of that block, so functors are applied to it at compile time too.
"""

from __future__ import annotations

from dataclasses import field
from typing import NamedTuple

from mlc.frontend.base.diagnostics import CompileError, errors_in
from mlc.frontend.base.nodes import node
from mlc.frontend.base.source import Source
from mlc.frontend.core import ir as c
from mlc.frontend.core.primitives import Op
from mlc.frontend.lowering.module_blocks import BLOCK, NOWHERE, calling, fill_cell, new_cell, value_of
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.modules import Module, Submodule
from mlc.frontend.typesystem.types import Value, Variable

MAX_APPLICATIONS = 10_000  # functors that apply functors can double the code at each step


class Component(NamedTuple):
    """A part of a module's block, which is read wherever it is used."""

    variable: Value  # that holds the outermost block, or its cell
    frame: Frame
    is_in_cell: bool = False
    is_early: bool = False  # recursive modules may mention its types where the variable is not yet in scope
    path: tuple[int, ...] = ()

    def part(self, index: int) -> Component:
        return self._replace(path=(*self.path, index))

    def read(self, depth: int, is_lazy: bool, kind: c.Kind = c.Kind.POINTER) -> c.Expr:
        code = self.frame.reference(self.variable, depth, is_lazy)
        readers = [(Op.MUTABLE_FIELD, 0)] * self.is_in_cell + [(Op.FIELD, index) for index in self.path]
        for position, (reader, index) in enumerate(readers, 1):
            block = c.Prim(Op.FORCE, [code], c.Kind.POINTER) if is_lazy else code
            own = kind if position == len(readers) else c.Kind.POINTER
            code = c.Prim(reader, [block], c.Kind.UNKNOWN if is_lazy else own, index)
        return c.Prim(Op.FORCE, [code], kind) if is_lazy else code


Place = int | str | Component  # an `int` is the level of a local name, and a `str` is a symbol


@node
class Instance:
    frame: Frame
    module: Module
    block: Component | None = None  # set if it exists only at run time; `module` is then its signature
    completed: Meaning | None = None  # what a recursive module turns out to be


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

    def bind(self, module: Module, meaning: Meaning) -> None:
        if self.parent:
            self.meanings[module] = meaning
        else:
            module.meaning = meaning

    def implementation(self, value: Value) -> tuple[Value, Frame]:
        """The binder that a value of a signature stands for, and its frame."""
        if value.home is None:
            return value, self
        instance = self.meaning(value.home)
        assert isinstance(instance, Instance)
        names = instance.module.names
        extension = None if value.name in names.values else names.extension(value.name)
        found = value_of(extension or names.values[value.name])
        return (found, instance.frame) if instance.block else instance.frame.implementation(found)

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

    def reference(self, value: Value, depth: int, is_lazy: bool = False) -> c.Expr:
        """`is_lazy` matters only for a value of a module, whose block may then hold thunks."""
        place = self.locate(value)
        assert not isinstance(place, Value)
        if isinstance(place, Component):
            return place.read(depth, is_lazy)
        return c.Global(place) if isinstance(place, str) else c.Var(depth - 1 - place)

    def meaning(self, module: Module) -> Meaning | None:
        """None for what exists only in types, such as the path `F(X)`."""
        frame: Frame | None = self
        while frame is not None:
            if module in frame.meanings:
                return frame.meanings[module]
            frame = frame.parent
        if module.block:
            self.meanings[module] = stored(Component(module.block, self), module, self)
            return self.meanings[module]
        if module.meaning is not None or module.parent is None or not module.name:
            own: Meaning | None = module.meaning
            return own
        outer = self.meaning(module.parent)
        inner = outer.module.names.modules.get(module.name) if isinstance(outer, Instance) else None
        if outer is None or inner is None or (inner is module and outer.frame is self):
            return None
        return outer.frame.meaning(inner)  # which may be the same module, in another instance of its functor


def stored(block: Component, signature: Module, frame: Frame) -> Meaning:
    """The meaning of a module that is in that block. The signature was written in `frame`."""
    signature, frame = definition_of(signature, frame)
    inner = Frame(frame.source, frame)
    if signature.functor:
        inner.places[function := Value("functor", BLOCK)] = block
        return Closure(inner, calling(function, signature.functor, frame.source))
    instance = inner.meanings[signature] = Instance(inner, signature, block)
    for index, item in enumerate(signature.stored_items()):
        if isinstance(item, Submodule):
            inner.meanings[item.module] = stored(block.part(index), item.module, inner)
        else:
            inner.places[value_of(item)] = block.part(index)
    for module in signature.names.modules.values():
        if module.original and (meaning := inner.meaning(module.original)):
            inner.meanings[module] = meaning
    return instance


def definition_of(signature: Module, frame: Frame) -> tuple[Module, Frame]:
    """Sees through an abstract module type, unless it is known only at run time. Gives the frame of what it finds."""
    while (abstract := signature.abstract) and abstract.parent:
        owner = frame.meaning(abstract.parent) or _Unfolding().path(abstract.parent, frame)
        found = owner.module.names.signatures.get(abstract.name) if isinstance(owner, Instance) else None
        if owner is None or found is None or found is abstract:
            break
        signature, frame = found, owner.frame
    return signature, frame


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
        self._in_recursive = False

    def bindings(self, bindings: list[t.Binding], frame: Frame, prefix: str) -> None:
        for binding in bindings:
            if isinstance(binding, t.BindModule):
                frame.bind(binding.module, self._evaluate(binding.code, frame, _inside(prefix, binding.module)))
            elif isinstance(binding, t.RecursiveModules):
                self._recursive(binding.members, frame, prefix)
            else:
                self.steps.append(Step(binding, frame, prefix))

    def _recursive(self, members: list[t.RecursiveModule], frame: Frame, prefix: str) -> None:
        """Each body has a frame of its own, since it reaches the modules that are already made without their cells."""
        known = first = Frame(frame.source, frame)
        cells = {each: Value("cell", BLOCK) for each in members if each.is_safe}
        for member in members:
            module, cell = member.module, cells.get(member)
            block = cell and Component(cell, known, is_in_cell=True)
            known.meanings[module] = stored(block, module, known) if block else Instance(known, module)
            if cell:
                self.bindings([*new_cell(cell, member, frame.source)], known, _inside(prefix, module))
        outer, self._in_recursive = self._in_recursive, True
        for member in members:
            meaning = self._evaluate(member.code, Frame(frame.source, known), _inside(prefix, member.module))
            known = Frame(frame.source, known, meanings={member.module: meaning})
            if member in cells:
                self.bindings([*fill_cell(cells[member], member.module)], known, prefix)
            if isinstance(forward := first.meanings[member.module], Instance):
                forward.completed = meaning
            frame.bind(member.module, meaning)
        self._in_recursive = outer

    def path(self, module: Module, frame: Frame) -> Meaning | None:
        """What a path such as `F(X).M` would be. Only its types are of use, since nothing is run."""
        if (meaning := frame.meaning(module)) or module.parent is None:
            return meaning
        outer = self.path(module.parent, frame)
        if isinstance(outer, Instance) and (inner := outer.module.names.modules.get(module.name)):
            return outer.frame.meaning(inner)
        argument = module.argument and self.path(module.argument, frame)
        return self._call(outer, argument, "") if isinstance(outer, Closure) and argument else None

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
            case t.Unpack(binding, signature):
                [block] = t.bound_values(binding.pattern)
                demand = [t.Bind(NOWHERE, t.ANY, t.use(block))] if code.has_effects else []
                self.bindings([binding, *demand], frame, prefix)
                return stored(Component(block, frame, is_early=self._in_recursive), signature, frame)

    def _apply(self, code: t.ApplyFunctor, frame: Frame, prefix: str) -> Meaning:
        self._applications += 1
        if self._applications > MAX_APPLICATIONS:
            with errors_in(frame.source):
                raise CompileError(code.span, f"functors are applied here over the limit of {MAX_APPLICATIONS:,} times")
        argument = self._evaluate(code.argument, frame, prefix)
        closure = self._evaluate(code.functor, frame, prefix)
        assert isinstance(closure, Closure)
        return self._call(closure, argument, prefix)

    def _call(self, closure: Closure, argument: Meaning, prefix: str) -> Meaning:
        functor, inner = closure.functor, Frame(closure.functor.source, closure.frame)
        if functor.parameter:
            inner.meanings[functor.parameter] = argument
        return self._evaluate(functor.body, inner, prefix)


def _inside(prefix: str, module: Module) -> str:
    return f"{prefix}{module.name}." if module.name and module.parent else prefix
