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
from mlc.frontend.typesystem.unification import unify


@node
class Package:
    signature: Module
    names: tuple[str, ...]  # of the constrained types, such as "t" or "M.t"
    compared: dict[types.Package, bool] = field(default_factory=dict)

    def is_equivalent(self, other: types.Package) -> bool:
        if other not in self.compared:
            self.compared[other] = True  # meanwhile, since recursive modules let a signature hold its own package
            unknowns = {name: Applied(Declaration(name, []), []) for name in self.names}
            one, two = (constrained(each.signature, unknowns.items(), Module()) for each in (self, other))
            self.compared[other] = _can_stand_for(one, two) and _can_stand_for(two, one)
        return self.compared[other]

    def is_subtype(self, actual: Applied, wanted: Applied) -> bool:
        module = contents_of(actual, Module())
        found = [(named_type(module, name), type_) for name, type_ in constraints_of(wanted)]
        pairs = [(Applied(head, []), type_) for head, type_ in found if head and head.alias and not head.parameters]
        if len(pairs) < len(found):
            return False
        for given, type_ in pairs:
            unify(given, type_)
        return _can_stand_for(module, contents_of(wanted, Module()))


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


def constraints_of(package: Applied) -> list[tuple[str, Type]]:
    assert package.head.package is not None
    return list(zip(package.head.package.names, package.arguments, strict=True))


def contents_of(package: Applied, place: Module) -> Module:
    """Fills `place` with what a package of this type holds. Its abstract types are new."""
    assert package.head.package is not None
    return constrained(package.head.package.signature, constraints_of(package), place)


def constrained(signature: Module, constraints: Iterable[tuple[str, Type]], place: Module) -> Module:
    instantiate_signature(signature, place)
    for name, type_ in constraints:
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


def _can_stand_for(actual: Module, formal: Module) -> bool:
    try:
        require_inclusion((0, 0), actual, formal)
    except CompileError:
        return False
    return actual.layout() == formal.layout()
