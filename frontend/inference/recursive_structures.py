"""Type inference for `module rec`: first the signatures, then each body among them, and last whether they match."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mlc.frontend.base.diagnostics import Cascade, CompileError
from mlc.frontend.evaluation.recursive_modules import order_modules
from mlc.frontend.inference.recovery import recover
from mlc.frontend.inference.recursive_signatures import items_of, recursive_signatures
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.recursion import require_recursive_inclusion

if TYPE_CHECKING:
    from mlc.frontend.inference.structures import Checked, ModuleInference


def define_recursive(inference: ModuleInference, item: s.RecursiveModules) -> Checked:
    context = inference.context
    written = [(each, each.body) for each in item.definitions if isinstance(each.body, s.Constrained)]
    specifications = [s.ModuleSpecification(each.span, each.name, body.type) for each, body in written]
    group = recursive_signatures(inference.signatures, specifications)
    path, mark, doubts = context.path, context.scope.mark(), context.log.doubts
    context.scope.add(*items_of(group))
    members, bodies = [], []
    for (_, body), module in zip(written, group.modules, strict=True):
        context.path, place = f"{path}{module.name}.", context.module.child(module.name)
        place.level = module.level
        with inference.vision.of(place, module):
            members.append(t.RecursiveModule(body.module.span, module, inference.fill(body.module, place)))
        bodies.append(place)
    context.path = path
    context.scope.restore(mark)
    try:
        require_recursive_inclusion([each.span for each in members], bodies, group)
        members = order_modules(members)
    except CompileError as error:  # the rest of the program sees only the signatures
        recover(context, error if context.log.doubts == doubts else Cascade(item.span))
    for module in group.modules:
        module.is_incomplete = False
    return items_of(group), [t.RecursiveModules(members)]
