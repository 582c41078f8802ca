"""What the calls between closed functions imply: which share a convention, their effects, and which are noinline.

    let square x = x * x             =>    square has no effect
    let ratio x y = square x / y           ratio raises
    let both x y = (ratio x y, x)          both raises, and collects

A function has its own effects and those of its callees. A call of an unknown function may have any.
"""

from __future__ import annotations

from mlc.frontend.base.nodes import node
from mlc.middle.anf import ir as a
from mlc.middle.base.conventions import ANY_EFFECT, Effects
from mlc.middle.base.scc import components

_MOST_UNFOLDED_CALLS = 1000


@node
class TailGroup:
    """Functions that can tail-call each other without end. Any other tail call adds a bounded number of frames."""

    members: list[a.Function]
    generic: bool  # they use the convention of closures


Callees = dict[a.Function, list[a.Function]]  # one entry for each direct call


def direct_callees(functions: list[a.Function]) -> Callees:
    return {
        function: [node.direct for node in a.all_nodes(function) if isinstance(node, a.Call) and node.direct]
        for function in functions
    }


def tail_groups(functions: list[a.Function]) -> dict[a.Function, TailGroup]:
    edges: dict[a.Function | None, list[a.Function | None]] = {None: [each for each in functions if each.generic]}
    for function in functions:  # None stands for an unknown function
        edges[function] = [call.direct for _, call in a.tail_calls(function)]
    groups: dict[a.Function, TailGroup] = {}
    for component in components(edges):
        members = [each for each in component if each is not None]
        groups |= dict.fromkeys(members, TailGroup(members, any(each is None or each.generic for each in component)))
    return groups


def analyse_effects(callees: Callees, groups: dict[a.Function, TailGroup]) -> dict[a.Function, Effects]:
    own: dict[a.Function, Effects] = {}
    for function in callees:
        nodes = a.all_nodes(function)
        is_open = groups[function].generic or any(isinstance(node, a.Call) and not node.direct for node in nodes)
        primitives = [node.op for node in nodes if isinstance(node, a.Prim)]
        allocates = any(each.allocates for each in primitives)
        raises = any(each.raises for each in primitives) or any(isinstance(each, a.Raise) for each in nodes)
        own[function] = ANY_EFFECT if is_open else Effects(allocates, raises, allocates or raises)
    effects: dict[a.Function, Effects] = {}
    for component in components(callees):
        total = Effects()
        for function in component:
            total |= own[function]
            for callee in callees[function]:
                total |= effects.get(callee) or Effects(fails=True)
        effects |= dict.fromkeys(component, total)
    return effects


def noinline_functions(callees: Callees) -> set[a.Function]:
    """Those that LLVM must not inline. Given constant arguments, it may unfold a whole tree of calls, of any size."""
    noinline = {function for function in callees if function.is_outlined}
    unfolded: dict[a.Function, int] = {}
    for component in components(callees):
        counts = {each: sum(1 + unfolded.get(callee, 0) for callee in callees[each]) for each in component}
        noinline.update(each for each, count in counts.items() if count > _MOST_UNFOLDED_CALLS)
        unfolded |= {each: count for each, count in counts.items() if each not in noinline}
    return noinline
