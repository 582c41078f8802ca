"""Gives written module types their meaning."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mlc.frontend import syntax as s
from mlc.frontend.annotations import translate_scheme
from mlc.frontend.context import Context
from mlc.frontend.declarations import declare_extensions, declare_types
from mlc.frontend.diagnostics import Cascade, CompileError, unsupported
from mlc.frontend.inclusion import declaration_fault, require_inclusion
from mlc.frontend.modules import Functor, Item, Module, NamedSignature, Namespace, Submodule, TypeGroup
from mlc.frontend.nodes import replace
from mlc.frontend.recovery import recover
from mlc.frontend.source import Span
from mlc.frontend.substitution import Substitution
from mlc.frontend.types import Applied, Declaration, Value
from mlc.frontend.unification import head_of, with_arguments


class SignatureInference:
    def __init__(self, context: Context, type_of: Callable[[s.ModuleExpr, Module], Module]) -> None:
        self.context = context
        self.scope = context.scope
        self._type_of = type_of

    def signature(self, written: s.ModuleType, place: Module) -> Module:
        """Fills `place`, which is empty, and gives it."""
        match written:
            case s.Name():
                named = self.scope.signature(written)
                Substitution().copy(named, place).declared = named
            case s.Signature(_, specifications):
                self.specify_all(specifications, place)
            case s.FunctorType(_, parameter, result):
                with self.functor(parameter, place) as functor:
                    self.signature(result, functor.result)
            case s.TypeOf(_, module):
                Substitution().copy(self._type_of(module, place.child()), place)
            case s.Refined(_, base, constraints):
                refined = self.signature(base, place.child())
                for constraint in constraints:
                    refined = self._refine(refined, constraint, place)
                Substitution().copy(refined, place).declared = None
        return place

    @contextmanager
    def functor(self, written: s.FunctorParameter, place: Module) -> Iterator[Functor]:
        """Makes `place` a functor. Its parameter is in scope, and its result is to be filled."""
        context, mark = self.context, self.scope.mark()
        context.level += 1
        parameter = self.signature(written.type, Module(written.name, None, context.level)) if written.type else None
        if parameter:
            self.scope.add(Submodule(written.name, parameter))
        place.functor = Functor(parameter, Module("", place, context.level))
        yield place.functor
        context.level -= 1
        self.scope.restore(mark)

    def specify_all(self, specifications: list[s.Item], place: Module) -> None:
        with self.context.inside(place):
            defined: set[tuple[str, str]] = set()
            for specification in specifications:
                restore = self.context.checkpoint()
                try:
                    require_new_names(specification, defined)
                    items = self.specify(specification)
                except CompileError as error:
                    restore()
                    recover(self.context, error)
                    self.context.log.lose_specification(specification)
                    continue
                self.scope.add(*items)
                for item in items:
                    place.add(item)

    def specify(self, item: s.Item) -> list[Item]:
        context, module = self.context, self.context.module
        match item:
            case s.ValueSpecification(_, name, type_):
                return [Value(name, translate_scheme(context, type_), home=module)]
            case s.Types(_, recursive, definitions):
                return [declare_types(context, definitions, recursive)]
            case s.NewException() | s.Extension():
                constructors = declare_extensions(context, item)
                for constructor in constructors:
                    assert constructor.identity is not None
                    constructor.identity.home = module
                return [*constructors]
            case s.ModuleSpecification(_, name, written):
                return [Submodule(name, self.signature(written, module.child(name)))]
            case s.SignatureDefinition(_, name, body):
                return [NamedSignature(name, self.signature(body, module.child(name)))]
            case s.ModuleDefinition(_, name, s.Name() as path):
                target = self.scope.module(path)
                return [
                    Submodule(name, Substitution().copy(target, module.child(name), True) if target.level else target)
                ]
            case s.IncludeSignature(span, written):
                included = self.scope.contents(span, self.signature(written, module.child()))
                first, declared = len(module.items), module.declared
                Substitution().copy(included, module).declared = declared
                self.scope.add(*module.items[first:])
            case s.Open(span, s.Name() as path):
                self.scope.open(self.scope.contents(span, self.scope.module(path)).names)
            case s.TypeSubstitution(_, definition):
                [declaration] = declare_types(context, [definition], False).declarations
                self.scope.open(Namespace(types={definition.name: declaration}))
                declaration.name = ""
            case s.ModuleSubstitution(_, name, path):
                self.scope.add(Submodule(name, self.scope.module(path)))
            case s.Broken(span):
                raise Cascade(span)
            case _:
                raise unsupported(item.span, "`external` declarations")
        return []

    def _refine(self, signature: Module, constraint: s.TypeConstraint | s.ModuleConstraint, place: Module) -> Module:
        """`signature` is a copy that nothing else has seen, so it may be changed."""
        span, path, owner = constraint.span, constraint.path, signature
        for step in path.modules:
            owner = _own_submodule(span, owner, str(step))
        if isinstance(constraint, s.ModuleConstraint):
            formal, actual = _own_submodule(span, owner, path.text), self.scope.follow(span, constraint.module)
            require_inclusion(span, actual, formal)
            substitution = Substitution()
            substitution.replace(formal, actual, constraint.destructive)
            return substitution.copy(signature, place.child())
        old = owner.names.types.get(path.text)
        if old is None:
            raise CompileError(span, f"the signature has no type `{path}`")
        [new] = declare_types(self.context, [constraint.definition], False).declarations
        if fault := _constraint_fault(new, old):
            raise CompileError(span, f"this does not fit the signature's own type `{path}`", fault)
        if owner.owns(old.home):
            itself = Applied(new, old.parameters)
            old.alias = new.alias and with_arguments(new.alias, itself)
            old.private_alias = new.private_alias and with_arguments(new.private_alias, itself)
            old.covariant = new.covariant
        if constraint.destructive:
            owner.set_items([each for item in owner.items for each in _without(item, old)])
            old.name = "" if owner.owns(old.home) else old.name
        owner.declared = None
        return signature


def require_new_names(item: s.Item, defined: set[tuple[str, str]]) -> None:
    names: list[tuple[Span, str, str]] = []
    if isinstance(item, s.Types):
        names = [(each.span, "type", each.name) for each in item.definitions]
    elif isinstance(item, s.ModuleDefinition | s.ModuleSpecification) and item.name != "_":
        names = [(item.span, "module", item.name)]
    elif isinstance(item, s.SignatureDefinition):
        names = [(item.span, "module type", item.name)]
    for span, sort, name in names:
        if (sort, name) in defined:
            raise CompileError(span, f"the {sort} `{name}` is defined twice in this module")
    defined.update((sort, name) for _, sort, name in names)


def _own_submodule(span: Span, signature: Module, name: str) -> Module:
    module = signature.names.modules.get(name)
    if module is None or not signature.owns(module.parent):
        raise CompileError(span, f"the signature has no module `{name}` of its own")
    signature.declared = None
    return module


def _constraint_fault(new: Declaration, old: Declaration) -> str | None:
    if len(new.parameters) != len(old.parameters):
        return "they take different numbers of parameters"
    substitution = Substitution()
    if old.constructors is not None or old.fields is not None:  # they must be those of the type that it now is
        new = head_of(Applied(new, new.parameters)) or new
        substitution.identify(old, new)
        old = replace(old, alias=None)
    return declaration_fault(new, old, substitution)


def _without(item: Item, declaration: Declaration) -> list[Item]:
    if not isinstance(item, TypeGroup):
        return [item]
    kept = [each for each in item.declarations if each is not declaration]
    return [TypeGroup(item.recursive, kept)] if kept else []
