"""Gives the signatures of recursive modules their meaning.

    module rec A : sig type t = Leaf | Node of B.t end
    and B : sig type t = A.t list end

Each may name the others, so they are first outlined, with every type abstract and no values. They are then read twice:
once among the outlines, and once among the results of that, which show what `B.t` is.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from mlc.frontend.base.diagnostics import Cascade, CompileError
from mlc.frontend.inference.classes import outline_classes
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem.abbreviations import require_finite, require_regular
from mlc.frontend.typesystem.modules import UNDEFINED_MODULE, Item, Module, NamedSignature, Submodule, TypeGroup
from mlc.frontend.typesystem.recursion import Group, declarations_in, tie
from mlc.frontend.typesystem.substitution import Substitution
from mlc.frontend.typesystem.types import GENERIC, Declaration, Type, Variable, Variance

if TYPE_CHECKING:
    from mlc.frontend.inference.signatures import SignatureInference

_READINGS = 2


def recursive_signatures(inference: SignatureInference, written: list[s.ModuleSpecification]) -> Group:
    """The modules are left marked as incomplete."""
    context, scope = inference.context, inference.scope
    _require_distinct(written)
    context.level += 1  # so that no variable from before can stand for their types

    def new_modules() -> list[Module]:
        modules = [context.module.child(each.name) for each in written]
        for module in modules:
            module.level, module.is_incomplete = context.level, True
        return modules

    mark, doubts = scope.mark(), context.log.doubts
    scope.add(*(Submodule(each.name, UNDEFINED_MODULE) for each in written))
    modules = [_outline(inference, each.type, place) for each, place in zip(written, new_modules(), strict=True)]
    for _ in range(_READINGS):
        scope.restore(mark)
        scope.add(*(Submodule(module.name, module) for module in modules))
        drafts = [inference.signature(each.type, place) for each, place in zip(written, new_modules(), strict=True)]
        if context.log.doubts > doubts:
            raise Cascade(written[0].span)
        tie(group := Group(drafts, modules, new_modules()))
        modules = group.modules
        _require_well_founded(written, modules)
    scope.restore(mark)
    return group


def items_of(group: Group) -> list[Item]:
    named = [each for each in group.modules if each.name != "_"]
    return [Submodule(each.name, each, keyword="and" if n else "module rec") for n, each in enumerate(named)]


def _require_distinct(written: list[s.ModuleSpecification]) -> None:
    for position, each in enumerate(written):
        if each.name != "_" and any(other.name == each.name for other in written[:position]):
            raise CompileError(each.span, f"the module `{each.name}` is defined twice in this module")


def _require_well_founded(written: list[s.ModuleSpecification], modules: list[Module]) -> None:
    spans = {each: one.span for one, module in zip(written, modules, strict=True) for each in declarations_in(module)}
    group = set(spans)
    for require in (require_finite, require_regular):
        for declaration, span in spans.items():
            require(span, declaration, group)


def _outline(inference: SignatureInference, written: s.ModuleType, place: Module) -> Module:
    context = inference.context
    match written:
        case s.Signature(_, specifications):
            with context.inside(place):
                for specification in specifications:
                    items = _outline_item(inference, specification)
                    context.scope.add(*items)
                    for item in items:
                        place.add(item)
        case s.FunctorType(_, parameter, result):
            with inference.functor(parameter, place, lambda *each: _outline(inference, *each)) as functor:
                _outline(inference, result, functor.result)
        case s.Refined(_, base):
            _outline(inference, base, place)
        case _:
            inference.signature(written, place)
    return place


def _outline_item(inference: SignatureInference, item: s.Item) -> list[Item]:
    scope, module = inference.scope, inference.context.module
    match item:
        case s.Types(_, recursive, definitions):
            return [TypeGroup(recursive, [_abstract_type(each, module) for each in definitions])]
        case s.ClassTypes() | s.ClassSpecifications():
            return [outline_classes(item, module)]
        case s.ModuleSpecification(_, name, written):
            return [Submodule(name, _outline(inference, written, module.child(name)))]
        case s.RecursiveSpecifications(_, specifications):
            return [each for one in specifications for each in _outline_item(inference, one)]
        case s.SignatureDefinition(_, name, body) if body:
            return [NamedSignature(name, _outline(inference, body, module.child(name)))]
        case s.SignatureSubstitution(_, name, body):
            scope.add(NamedSignature(name, _outline(inference, body, module.child(name))))
        case s.IncludeSignature(span, written):
            included = scope.contents(span, _outline(inference, written, module.child()))
            return list(Substitution().copy_items(included, module))
        case s.SignatureDefinition() | s.ModuleDefinition() | s.ModuleSubstitution() | s.OpenPath():
            return inference.specify(item)
    return []


def _abstract_type(definition: s.TypeDefinition, module: Module) -> Declaration:
    parameters: list[Type] = [Variable(GENERIC) for _ in definition.parameters]
    variance = [Variance.UNKNOWN] * len(parameters)
    return module.born(Declaration(definition.name, parameters, module, module.level, variance))
