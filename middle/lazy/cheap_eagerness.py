"""Cheap eagerness: a thunk that costs less to evaluate than to make, and can do nothing else, is evaluated at once.

Here every caller passes a number for `n`, so the sum needs no thunk:

    let rec from n =                             =>    let rec from n =
      n :: delay (from (delay (force n + 1)))            n :: delay (from (n + 1))

Where `n` may be a thunk, a test at run time decides (dynamic cheap eagerness):

    delay (force n + 1)    =>    if is_evaluated n then n + 1 else delay (force n + 1)

Input:     a lazy program, with its occurrence counts up to date.
Output:    the same, changed in place.
Invariant: nothing is forced that would not have been, and no thunk is evaluated early if the program could tell.
"""

from __future__ import annotations

from collections import defaultdict

from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import RETYPINGS, Effect, Op
from mlc.middle.anf import ir as a
from mlc.middle.anf.ir import Atom, Block, Label, Var
from mlc.middle.lazy.points_to import PointsTo

_CHEAP = 24  # statements and endings
_MAY_GIVE_THUNK = frozenset([Op.FIELD, Op.PAYLOAD_FIELD, Op.FIELD_AT, Op.IMPORT, Op.OPAQUE, *RETYPINGS, Op.HELD_BY])


def _cheap_nodes(thunk: a.Function, points_to: PointsTo) -> list[a.Statement | a.Ending] | None:
    """Its code, if that is short and harmless apart from its forces and its `raise`s."""
    nodes: list[a.Statement | a.Ending] = []
    for block in a.blocks(thunk.body):
        nodes += a.nodes(block)
        if len(nodes) > _CHEAP:
            return None
    for node in nodes:
        if any(map(points_to.may_be_mistyped, a.inputs(node))):
            return None
        if isinstance(node, a.Prim) and node.op not in (Op.FORCE, Op.MUTABLE_BLOCK):
            if node.op.effect is not Effect.PURE or node.op.raises:
                return None
        elif isinstance(node, a.Call | a.Loop | a.Try):
            return None
    return None if points_to.is_inspected(thunk.name) else nodes


def _forced_by(nodes: list[a.Statement | a.Ending]) -> list[Atom]:
    return [node.operands[0] for node in nodes if isinstance(node, a.Prim) and node.op is Op.FORCE]


def evaluate_cheap(main: a.Function, points_to: PointsTo) -> bool:
    """Finds the variables that never hold a thunk, assuming the same of each cheap thunk that forces only those
    (Faxén, "Cheap Eagerness: Speculative Evaluation in a Lazy Functional Language"). So a counter stays a number."""
    onward: defaultdict[Atom, list[Var]] = defaultdict(list)
    sources: list[Var] = []
    variables: list[Var] = []
    cheap: dict[a.Function, Block] = {}

    def connect(atoms: list[Atom], targets: list[Var]) -> None:
        for atom, target in zip(atoms, targets, strict=True):
            if isinstance(atom, Var):
                onward[atom].append(target)

    for function in a.all_functions(main):
        variables += function.parameters
        if a.escapes(function):
            sources += function.parameters
        for call in function.name.calls:
            connect(call.arguments, function.parameters)
        for block in a.blocks(function.body):
            for node in a.nodes(block):
                variables += a.outputs(node)
                if isinstance(node, a.Jump | a.Loop):
                    connect(node.arguments, node.label.parameters)
                elif isinstance(node, a.Prim) and node.op in _MAY_GIVE_THUNK:
                    sources.append(node.target)
                elif isinstance(node, a.Functions):
                    thunk = a.lone_thunk(node)
                    nodes = _cheap_nodes(thunk, points_to) if thunk else None
                    if thunk and nodes and not any(isinstance(each, a.Raise) for each in nodes):
                        cheap[thunk] = block
                        connect(forced := _forced_by(nodes), [thunk.name] * len(forced))
                    else:
                        sources += a.outputs(node)
    delayed: set[Var] = set()
    while sources:
        if (var := sources.pop()) not in delayed and points_to.may_be_thunk(var):
            delayed.add(var)
            sources += onward[var]
    calls = {thunk: a.evaluate_at_once(thunk) for thunk in cheap if thunk.name not in delayed}
    for block in {cheap[thunk]: None for thunk in calls}:
        statements: list[a.Statement] = []
        for statement in block.statements:
            statements.append(statement)
            if isinstance(statement, a.Functions) and statement.functions[0] in calls:
                statements.append(calls[statement.functions[0]])
        block.statements = statements
    for var in variables:
        if var not in delayed:
            a.mark_evaluated(var)
    return bool(calls)


def try_cheap(main: a.Function, points_to: PointsTo, may_test: bool) -> bool:
    """Runs a cheap thunk's code in its place. Where that ends by forcing something, it gives that unforced. Any other
    force is a test, which falls back on making the thunk (Faxén, "Dynamic Cheap Eagerness")."""
    changed = False
    for block in [each for function in a.all_functions(main) for each in a.blocks(function.body)]:
        for position in reversed(range(len(block.statements))):
            thunk = a.lone_thunk(block.statements[position])
            nodes = _cheap_nodes(thunk, points_to) if thunk else None
            if not thunk or not nodes or any(isinstance(each, a.Functions) for each in nodes):
                continue
            trial = _Trial(thunk)
            code = trial.copy(thunk.body)
            if may_test or not trial.may_give_up:
                changed = True
                joins = [a.Join(trial.done, Block(block.statements[position + 1 :], block.ending))]
                if trial.may_give_up:
                    thunk.name = a.fresh(thunk.name)
                    made = Block([block.statements[position]], a.Jump(trial.done, [thunk.name]))
                    joins.append(a.Join(trial.delay, made))
                block.statements[position:], block.ending = [*joins, *code.statements], code.ending
    return changed


class _Trial:
    def __init__(self, thunk: a.Function) -> None:
        self.done, self.delay = Label("join", [thunk.name]), Label("delay", [])
        self.may_give_up = False
        self._result = thunk.result
        self._labels = {thunk.result: self.done}
        self._variables: dict[Var, Var] = {}

    def _atoms(self, atoms: list[Atom]) -> list[Atom]:
        return [self._variables.get(atom, atom) if isinstance(atom, Var) else atom for atom in atoms]

    def _fresh(self, var: Var) -> Var:
        self._variables[var] = a.fresh(var)
        return self._variables[var]

    def _give_up(self) -> a.Jump:
        self.may_give_up = True
        return a.Jump(self.delay, [])

    def copy(self, block: Block) -> Block:
        whole = out = Block()
        ending = block.ending
        for statement in block.statements:
            if isinstance(statement, a.Join):
                label = Label(statement.label.name, list(map(self._fresh, statement.label.parameters)))
                self._labels[statement.label] = label
                out.statements.append(a.Join(label, self.copy(statement.body)))
                continue
            assert isinstance(statement, a.Prim)
            operands, target = self._atoms(statement.operands), statement.target
            if statement.op is not Op.FORCE or a.is_evaluated(operands[0]):
                out.statements.append(a.Prim(self._fresh(target), statement.op, operands, statement.index))
            elif statement is block.statements[-1] and _returns(ending, self._result, target):
                out.ending = a.Jump(self.done, operands)
                return whole
            else:
                found, is_thunk, ready = Var(target.name), Var("t", Kind.INT), Block()
                out.statements += a.Prim(found, Op.SETTLED, operands), a.Prim(is_thunk, Op.IS_THUNK, [found])
                out.ending, out = a.if_else(is_thunk, Block([], self._give_up()), ready), ready
                out.statements.append(a.Prim(self._fresh(target), Op.CAST, [found]))
        if isinstance(ending, a.Switch):
            cases = [(number, self.copy(arm)) for number, arm in ending.cases]
            out.ending = a.Switch(self._atoms([ending.subject])[0], cases, self.copy(ending.default))
        elif isinstance(ending, a.Jump):
            out.ending = a.Jump(self._labels[ending.label], self._atoms(ending.arguments))
        else:
            out.ending = self._give_up()
        return whole


def _returns(ending: a.Ending, result: Label, var: Var) -> bool:
    return isinstance(ending, a.Jump) and ending.label is result and ending.arguments[0] is var
