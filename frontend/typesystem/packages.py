"""Package types: `(module S with type t = int)` is a constructor for `S` and `t`, applied to `int`.

Two package types are equal if their module types include each other, and their constraints agree. One is a subtype of
another if it says more about types. Neither may change what the package holds at run time, or the order of that.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import field

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.nodes import node
from mlc.frontend.typesystem import types
from mlc.frontend.typesystem.inclusion import require_inclusion
from mlc.frontend.typesystem.modules import Module
from mlc.frontend.typesystem.substitution import instantiate_signature
from mlc.frontend.typesystem.types import GENERIC, Applied, Declaration, Type, Variable, Variance
from mlc.frontend.typesystem.unification import Mismatch, unify


@node
class Package:
    signature: Module
    names: tuple[str, ...]  # of the constrained types, such as "t" or "M.t"
    compared: dict[types.Package, bool] = field(default_factory=dict)

    def is_equivalent(self, other: types.Package) -> bool:
        if other not in self.compared:
            self.compared[other] = True  # meanwhile, since recursive modules let a signature hold its own package
            unknowns = _unknowns(self.names)
            modules = [constrained(each.signature, unknowns, Module()) for each in (self, other)]
            self.compared[other] = _are_equivalent(*modules)
        return self.compared[other]

    def equations(self, actual: Applied, wanted: Applied) -> list[tuple[Type, Type]] | None:
        """What must be equal for the two to be. Where only one has a constraint, the other's signature must say it."""
        one, other = constraints_of(actual), constraints_of(wanted)
        assert wanted.head.package is not None
        if one.keys() == other.keys():
            return [(one[name], other[name]) for name in one] if self.is_equivalent(wanted.head.package) else None
        given, needed = _definitions(actual, other.keys() - one), _definitions(wanted, one.keys() - other)
        if given is None or needed is None:
            return None
        unknowns = _unknowns(one.keys() & other)
        first = constrained(self.signature, unknowns | needed, Module())
        second = constrained(wanted.head.package.signature, unknowns | given, Module())
        one, other = one | given, other | needed
        return [(one[name], other[name]) for name in one] if _are_equivalent(first, second) else None

    def is_subtype(self, actual: Applied, wanted: Applied) -> bool:
        own, other = constraints_of(actual), constraints_of(wanted)
        given = _definitions(actual, other.keys() - own)
        if given is None:
            return False
        for name, type_ in other.items():
            unify((own | given)[name], type_)
        return _can_stand_for(contents_of(actual, Module()), contents_of(wanted, Module()))


def _unknowns(names: Iterable[str]) -> dict[str, Type]:
    return {name: Applied(Declaration(name, []), []) for name in names}


def _definitions(package: Applied, names: Iterable[str]) -> dict[str, Type] | None:
    """What its signature says that these types are, if it does so without its own abstract types."""
    assert package.head.package is not None
    module = instantiate_signature(package.head.package.signature, Module(level=GENERIC))
    found: dict[str, Type] = {}
    for name in names:
        head = named_type(module, name)
        if head is None or head.parameters:
            return None
        found[name] = Variable(GENERIC - 1)
        try:
            unify(found[name], Applied(head, []))  # which unfolds the signature's types, as they leave their scope
        except Mismatch:
            return None
    return found


def package_head(signature: Module, names: tuple[str, ...]) -> Declaration:
    """It lives as long as the module type does. After `module type T = S`, that of `T` abbreviates that of `S`."""
    if names not in signature.packages:
        parameters: list[Type] = [Variable(GENERIC) for _ in names]
        variance = [Variance.INVARIANT] * len(names)
        head = Declaration(f"(module {signature.name})", parameters, signature.parent, signature.level, variance)
        head.package = Package(signature, names)
        if signature.declared:
            head.alias = Applied(package_head(signature.declared, names), parameters)
        signature.packages[names] = signature.born(head)
    return signature.packages[names]


def constraints_of(package: Applied) -> dict[str, Type]:
    assert package.head.package is not None
    return dict(zip(package.head.package.names, package.arguments, strict=True))


def contents_of(package: Applied, place: Module) -> Module:
    """Fills `place` with what a package of this type holds. Its abstract types are new."""
    assert package.head.package is not None
    return constrained(package.head.package.signature, constraints_of(package), place)


def constrained(signature: Module, constraints: dict[str, Type], place: Module) -> Module:
    instantiate_signature(signature, place)
    for name, type_ in constraints.items():
        declaration = named_type(place, name)
        assert declaration is not None and declaration.home is not None
        declaration.alias = type_
        for each in declaration.home.lineage():
            each.declared = None
            if each is place:
                break
    return place


def named_type(module: Module, path: str) -> Declaration | None:
    *steps, name = path.split(".")
    for step in steps:
        if step not in module.names.modules:
            return None
        module = module.names.modules[step]
    return module.names.types.get(name)


def _are_equivalent(one: Module, other: Module) -> bool:
    return _can_stand_for(one, other) and _can_stand_for(other, one)


def _can_stand_for(actual: Module, formal: Module) -> bool:
    try:
        require_inclusion((0, 0), actual, formal)
    except CompileError:
        return False
    return actual.layout() == formal.layout()
