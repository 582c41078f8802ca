"""Gives written module types their meaning."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mlc.frontend.base.diagnostics import Cascade, CompileError
from mlc.frontend.inference.constraints import refine
from mlc.frontend.inference.context import Context
from mlc.frontend.inference.declarations import declare_extensions, declare_types
from mlc.frontend.inference.externals import specify_external
from mlc.frontend.inference.recovery import recover
from mlc.frontend.inference.type_expressions import translate_scheme
from mlc.frontend.inference.unique_names import UniqueNames
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem.generalisation import weak_variables
from mlc.frontend.typesystem.modules import Functor, Item, Module, NamedSignature, Namespace, Submodule
from mlc.frontend.typesystem.substitution import Substitution, alias, instantiate_signature
from mlc.frontend.typesystem.types import Value

Reader = Callable[[s.ModuleType, Module], Module]


class SignatureInference:
    def __init__(self, context: Context, type_of: Callable[[s.ModuleExpr, Module], Module]) -> None:
        self.context = context
        self.scope = context.scope
        self._type_of = type_of

    def signature(self, written: s.ModuleType, place: Module) -> Module:
        """Fills `place`, which is empty, and gives it."""
        match written:
            case s.Name():
                instantiate_signature(self.scope.signature(written), place)
            case s.Signature(_, specifications):
                self.specify_all(specifications, place)
            case s.FunctorType(_, parameter, result):
                with self.functor(parameter, place) as functor:
                    self.signature(result, functor.result)
            case s.TypeOf(span, expr):
                module = self._type_of(expr, place.child())
                if weak := next((each for each in module.all_values() if weak_variables(each.type)), None):
                    shown = f"`{weak.name}` has type {self.context.show(weak.type)}, which is not polymorphic"
                    raise CompileError(span, "the type of this module has a weak type variable", shown)
                is_alias = isinstance(expr, s.Name) and self.scope.is_through_alias(expr)
                Substitution().copy(module, place, strengthen=is_alias or module.argument is not None)
            case s.Refined(_, base, constraints):
                refined = self.signature(base, place.child())
                for constraint in constraints:
                    refined = refine(self.context, refined, constraint, self._by_name)
                Substitution().copy(refined, place).declared = None
        return place

    def _by_name(self, written: s.ModuleType) -> Module:
        """The module type itself if it is a path, and else one that has no name."""
        if isinstance(written, s.Name):
            return self.scope.signature(written)
        return self.signature(written, self.context.module.child().child())

    @contextmanager
    def functor(self, written: s.FunctorParameter, place: Module, read: Reader | None = None) -> Iterator[Functor]:
        """Makes `place` a functor. Its parameter is in scope, and its result is to be filled."""
        context, mark, level = self.context, self.scope.mark(), self.context.level
        context.level += 1
        parameter = None
        if written.type:
            parameter = (read or self.signature)(written.type, place.local(written.name, None, context.level))
            _expand_inner_aliases(parameter)
            self.scope.add(Submodule(written.name, parameter))
        place.functor = Functor(parameter, place.local("", place, context.level))
        yield place.functor
        context.level = level
        self.scope.restore(mark)

    def specify_all(self, specifications: list[s.Item], place: Module) -> None:
        with self.context.inside(place):
            unique = UniqueNames(place)
            for specification in specifications:
                restore = self.context.checkpoint()
                try:
                    items = self.specify(specification)
                except CompileError as error:
                    restore()
                    recover(self.context, error)
                    self.context.log.lose_specification(specification)
                    continue
                if twice := unique.add(specification, items):
                    recover(self.context, twice)
                self.scope.add_written(specification, items)
                for item in items:
                    place.add(item)
            if hidden := unique.hidden_type_error():
                recover(self.context, hidden)

    def specify(self, item: s.Item) -> list[Item]:
        context, module = self.context, self.context.module
        match item:
            case s.ValueSpecification(_, name, type_):
                return [Value(name, translate_scheme(context, type_), home=module)]
            case s.External():
                value = specify_external(context, item)
                value.home = module
                return [value]
            case s.Types(_, recursive, definitions):
                return [declare_types(context, definitions, recursive)]
            case s.NewException() | s.Extension():
                for each in item.constructors if isinstance(item, s.Extension) else [item.definition]:
                    if each.original:
                        raise CompileError(each.span, "a signature cannot say that two constructors are the same")
                constructors = declare_extensions(context, item)
                for constructor in constructors:
                    assert constructor.identity is not None
                    constructor.identity.home = module
                return [*constructors]
            case s.ModuleSpecification(_, name, written):
                return [Submodule(name, self.signature(written, module.child(name)))]
            case s.SignatureDefinition(_, name, body):
                place = module.child(name)
                place.level = context.level = context.level + 1  # so that no earlier variable stands for its package
                place.abstract = None if body else place
                return [NamedSignature(name, self.signature(body, place) if body else place)]
            case s.SignatureSubstitution(_, name, body):
                self.scope.add(NamedSignature(name, self._by_name(body)))
            case s.RecursiveSpecifications(_, specifications):
                from mlc.frontend.inference.recursive_signatures import items_of, recursive_signatures

                group = recursive_signatures(self, specifications)
                for member in group.modules:
                    member.is_incomplete = False
                return items_of(group)
            case s.ModuleDefinition(_, name, s.Name() as path):
                return [alias(name, self.scope.module(path), module, is_specified=True)]
            case s.IncludeSignature(span, written):
                included = self.scope.contents(span, self.signature(written, module.child()))
                return list(Substitution().copy_items(included, module))
            case s.OpenPath(span, steps):
                self.scope.open(self.scope.contents(span, self.scope.follow(span, steps)).names)
            case s.TypeSubstitution(_, definitions):
                for declaration in declare_types(context, definitions, False).declarations:
                    self.scope.open(Namespace(types={declaration.name: declaration}))
                    declaration.name = ""
            case s.ModuleSubstitution(span, name, steps):
                self.scope.add(Submodule(name, self.scope.follow(span, steps), is_alias=True))
            case s.Broken(span):
                raise Cascade(span)
            case s.ClassTypes() | s.ClassSpecifications():
                from mlc.frontend.inference.classes import declare_classes

                return declare_classes(context, None, item)[0]
        return []


def _expand_inner_aliases(module: Module) -> None:
    """A parameter's `module B = A` only asks that `B` be like `A`, if `A` is the parameter's too."""
    items = list(module.items)
    for position, item in enumerate(items):
        if not isinstance(item, Submodule):
            continue
        if not item.is_alias:
            _expand_inner_aliases(item.module)
        elif (original := item.module.canonical).parameter is module.parameter:
            copy = Substitution().copy(original, module.child(item.name), strengthen=True)
            items[position], module.declared = Submodule(item.name, copy), None
            _expand_inner_aliases(copy)
    module.set_items(items)
