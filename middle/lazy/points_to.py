"""Points-to analysis: which thunks and functions each variable may hold, and so what forcing or calling it may do.

    let a = delay (print_int 1; 2) in    =>    forcing a or c may write
    let b = delay (fib 30) in                  forcing b neither writes nor raises
    let c = if p then a else 0 in ...

Variables that a value can pass between are put in one class, as are their corresponding parts (Steensgaard, "Points-to
Analysis in Almost Linear Time"). A thunk is in the class of its value. What is looked at without a type, or shared
with a host, is in one class that may do anything.
"""

from __future__ import annotations

from collections import defaultdict

from mlc.frontend.core.ir import SCALARS
from mlc.frontend.core.primitives import ARRAY_READS, ARRAY_WRITES, BLOCK_BUILDERS, PRIMITIVES, RETYPINGS, Effect, Op
from mlc.middle.anf import ir as a
from mlc.middle.anf.ir import Atom, Var

# Effects, as bits. Running for ever, or out of room, is not one.
WRITES, RAISES = 1, 2

_UNTYPED = {
    *(Op.OPAQUE, *RETYPINGS, Op.FIELD_AT, Op.RETAG, Op.DUPLICATE, Op.HELD_BY, Op.IS_READY_AT),
    *(Op.IMPORT, Op.EXPORT, Op.ON_UNCAUGHT, Op.ON_PENDING),
    *(Op.SET_FIELD_AT, Op.PATCH_FIELD, Op.WEAK_GET, Op.WEAK_SET, Op.WATCH, Op.NEXT_FINALISER),
    *(op for op in PRIMITIVES.values() if op.needs_threads and op is not Op.SPARK),
}
_ALL_ALIKE = frozenset([Op.FORCE, Op.CAST, Op.ARRAY_SUB, Op.ARRAY_APPEND, Op.ARRAY_BLIT, Op.OVERWRITE])
_FIELDS = frozenset([Op.FIELD, Op.PAYLOAD_FIELD, Op.MUTABLE_FIELD])
_ELEMENT, _PARAMETER, _RESULT = "element", "parameter", "result"


class _Class:
    __slots__ = ("parent", "parts")

    def __init__(self) -> None:
        self.parent: _Class | None = None
        self.parts: dict[int | str, _Class] = {}

    def root(self) -> _Class:
        root = self
        while root.parent:
            root = root.parent
        step = self
        while step.parent:
            step.parent, step = root, step.parent
        return root


Node = a.Function | tuple[_Class, bool]  # or entering what is in a class: its thunks if True, else its functions


def effects_of_primitive(op: Op) -> int:
    return (WRITES if op.effect is Effect.WRITES else 0) | (RAISES if op.raises else 0)


class PointsTo:
    def __init__(self, main: a.Function) -> None:
        self._anything = _Class()
        self._classes: defaultdict[Var, _Class] = defaultdict(_Class)
        self._inspects = False
        self._has_magic = False
        self._sparked: list[_Class] = []
        functions = a.all_functions(main)
        self._known = {function.name: function for function in functions if not function.is_thunk}
        self._homes = {function: self._define(function) for function in functions}
        self._arrows: dict[a.Call, list[_Class]] = {}
        bodies = {function: a.all_nodes(function) for function in functions}
        for nodes in bodies.values():
            for node in nodes:
                self._connect(node)
        self._with_thunks = {self._homes[each].root() for each in functions if each.is_thunk} | {self._anything}
        self._effects: defaultdict[Node, int] = defaultdict(int)
        self._propagate_effects(bodies)

    def may_be_thunk(self, var: Var) -> bool:
        return not a.is_evaluated(var) and self._classes[var].root() in self._with_thunks

    def is_inspected(self, var: Var) -> bool:
        """Whether the program might see if it has been evaluated."""
        return self._inspects and self._classes[var].root() is self._anything

    def may_be_mistyped(self, atom: Atom) -> bool:
        """Whether a thunk might take it for a type that it has only on the paths which force that thunk."""
        return self._has_magic and self._of(atom).root() is self._anything

    def of_function(self, function: a.Function) -> int:
        return self._effects[function]

    def of_force(self, var: Var) -> int:
        return self._effects[self._classes[var].root(), True]

    def of_call(self, call: a.Call) -> int:
        effects = 0
        for node in self._entered_by(call):
            effects |= self._effects[node]
        return effects

    def callee(self, call: a.Call) -> a.Function | None:
        function = self._known.get(call.function) if isinstance(call.function, Var) else None
        return function if function and len(function.parameters) == len(call.arguments) else None

    # Classes

    def _of(self, atom: Atom) -> _Class:
        return self._classes[atom] if type(atom) is Var and atom.kind not in SCALARS else _Class()

    def _part(self, whole: _Class, key: int | str) -> _Class:
        whole = whole.root()
        if whole is not self._anything and key not in whole.parts:
            whole.parts[key] = _Class()
        return whole.parts.get(key, whole)

    def _join(self, first: _Class, second: _Class) -> None:
        pending = [(first, second)]
        while pending:
            kept, merged = (each.root() for each in pending.pop())
            if kept is merged:
                continue
            if merged is self._anything or (kept is not self._anything and len(merged.parts) > len(kept.parts)):
                kept, merged = merged, kept
            merged.parent = kept
            for key, part in merged.parts.items():
                pending.append((kept if kept is self._anything else kept.parts.setdefault(key, part), part))

    def _pass(self, atom: Atom, target: _Class) -> None:
        if type(atom) is Var and atom.kind not in SCALARS:
            self._join(target, self._classes[atom])

    def _apply(self, function: Atom, arguments: list[Var] | list[Atom], result: Var) -> list[_Class]:
        """Gives the class of the function that takes each argument."""
        arrows = [self._of(function)]
        for argument in arguments:
            self._pass(argument, self._part(arrows[-1], _PARAMETER))
            arrows.append(self._part(arrows[-1], _RESULT))
        self._pass(result, arrows[-1])
        return arrows[:-1] or arrows

    def _define(self, function: a.Function) -> _Class:
        return self._apply(function.name, function.parameters, function.result.parameters[0])[-1]

    def _connect(self, node: a.Statement | a.Ending) -> None:
        if isinstance(node, a.Prim):
            self._primitive(node)
        elif isinstance(node, a.Call):
            self._arrows[node] = self._apply(node.function, node.arguments, node.target)
        elif isinstance(node, a.Jump | a.Loop):
            for argument, parameter in zip(node.arguments, node.label.parameters, strict=True):
                self._pass(argument, self._of(parameter))
        elif isinstance(node, a.Raise | a.Try):
            self._pass(node.exception, self._anything)

    def _primitive(self, prim: a.Prim) -> None:
        op, operands, target = prim.op, prim.operands, prim.target
        if op in _FIELDS:
            self._pass(target, self._part(self._of(operands[0]), prim.index))
        elif op in BLOCK_BUILDERS:
            whole = self._of(target)
            for index, operand in enumerate(operands):
                self._pass(operand, self._part(whole, index))
        elif op in _UNTYPED or op in _ALL_ALIKE:
            self._inspects |= op is Op.IS_READY_AT
            self._has_magic |= op in RETYPINGS
            shared = self._anything if op in _UNTYPED else _Class()
            for atom in (*operands, target):
                self._pass(atom, shared)
        elif op is Op.SPARK:
            self._sparked.append(self._of(operands[0]))
        elif op is Op.SET_FIELD:
            self._pass(operands[1], self._part(self._of(operands[0]), prim.index))
        elif op in (Op.ARRAY, Op.ARRAY_MAKE):
            for operand in operands:
                self._pass(operand, self._part(self._of(target), _ELEMENT))
        elif op in ARRAY_READS:
            self._pass(target, self._part(self._of(operands[0]), _ELEMENT))
        elif op in ARRAY_WRITES:
            self._pass(operands[2], self._part(self._of(operands[0]), _ELEMENT))

    # Effects

    def _entered_by(self, call: a.Call) -> list[Node]:
        function = self.callee(call)
        return [function] if function else [(arrow.root(), False) for arrow in self._arrows[call]]

    def _propagate_effects(self, bodies: dict[a.Function, list[a.Statement | a.Ending]]) -> None:
        users: defaultdict[Node, list[Node]] = defaultdict(list)
        pending: list[tuple[Node, int]] = [((self._anything, each), WRITES | RAISES) for each in (False, True)]
        # Forcing a spark sooner than is written would wait for it, or take it back from the other core.
        pending += [((each.root(), True), WRITES) for each in self._sparked]
        for function, nodes in bodies.items():
            users[function].append((self._homes[function].root(), function.is_thunk))
            own = 0
            for node in nodes:
                if isinstance(node, a.Call):
                    for entered in self._entered_by(node):
                        users[entered].append(function)
                elif isinstance(node, a.Prim) and node.op is Op.FORCE:
                    if isinstance(var := node.operands[0], Var) and not a.is_evaluated(var):
                        users[self._classes[var].root(), True].append(function)
                elif isinstance(node, a.Prim):
                    own |= effects_of_primitive(node.op)
                elif isinstance(node, a.Raise):
                    own |= RAISES
            pending.append((function, own))
        while pending:
            changed, effects = pending.pop()
            if effects & ~self._effects[changed]:
                self._effects[changed] |= effects
                pending += [(user, effects) for user in users[changed]]
