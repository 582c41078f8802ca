"""Checks that A-normal form is well formed. A failure is a bug in the compiler."""

from __future__ import annotations

from mlc.frontend.core.ir import SCALARS, Kind
from mlc.middle.anf import ir as a


def check_functions(functions: list[a.Function]) -> None:
    checker = _Checker()
    for function in functions:
        checker.function(function)


def _check_kinds(prim: a.Prim) -> None:
    """Only a cast may take a variable for more than its binder says."""
    op, kind = prim.op, prim.target.kind
    assert op.result not in SCALARS or kind is op.result, f"{op.text} gives no {kind.value}"
    if op.operands is not None:
        assert len(op.operands) == len(prim.operands), f"{op.text} has the wrong operands"
        for atom, wanted in zip(prim.operands, op.operands, strict=True):
            if isinstance(atom, a.Var) and wanted in SCALARS:
                assert atom.kind is wanted, f"{op.text} takes {atom.name} for {wanted.value} without a cast"


class _Checker:
    def __init__(self) -> None:
        self._bound: set[a.Var] = set()
        self._scope: dict[a.Var, None] = {}

    def _bind(self, variables: list[a.Var]) -> None:
        for var in variables:
            assert var not in self._bound, f"{var.name} is bound twice"
            self._bound.add(var)
            self._scope[var] = None

    def _within(self, variables: list[a.Var], block: a.Block, labels: set[a.Label]) -> None:
        depth = len(self._scope)
        self._bind(variables)
        self._block(block, labels)
        while len(self._scope) > depth:
            self._scope.popitem()

    def function(self, function: a.Function) -> None:
        self._within(function.parameters, function.body, {function.result})

    def _block(self, block: a.Block, labels: set[a.Label]) -> None:
        added = []
        for node in a.nodes(block):
            for atom in a.inputs(node):
                assert not isinstance(atom, a.Var) or atom in self._scope or atom.is_global, f"{atom.name} is unbound"
            if isinstance(node, a.Jump | a.Loop):
                assert len(node.arguments) == len(node.label.parameters), f"{node.label.name} has the wrong arguments"
            match node:
                case a.Prim():
                    _check_kinds(node)
                    self._bind([node.target])
                case a.Call():
                    assert node.direct is None or len(node.direct.parameters) == len(node.arguments)
                    self._bind([node.target])
                case a.Functions():
                    self._bind(a.outputs(node))
                    for function in node.functions:
                        kind = function.name.kind
                        assert kind is (Kind.UNKNOWN if function.is_thunk else Kind.FUNCTION), f"code is {kind.value}"
                        self.function(function)
                case a.Jump():
                    assert node.label in labels, f"{node.label.name} is out of scope"
                case a.Join():
                    self._within(node.label.parameters, node.body, labels)
                    added.append(node.label)
                    labels.add(node.label)
                case a.Loop():
                    added.append(node.label)
                    labels.add(node.label)
                    self._within(node.label.parameters, node.body, labels)
                case a.Try():
                    self._within([], node.body, labels)
                    self._within([node.exception], node.handler, labels)
                case a.Switch():
                    assert len(dict(node.cases)) == len(node.cases), "a case is repeated"
                    for arm in a.arms(node):
                        self._within([], arm, labels)
        labels.difference_update(added)
