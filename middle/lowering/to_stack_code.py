"""Writes closed functions as stack code.

    function f(x, y)     =>    procedure f(x, y)
      t1 = mul(x, y)             LOAD x; LOAD y; MUL
      t2 = add(t1, 1)            PUSH 1; ADD
      return(t2)                 RETURN

Input:     closed functions.
Output:    a procedure for each, with its effects, its convention and its live variables.
Invariant: where the collector may run, the operand stack holds nothing but that instruction's own operands.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import Op
from mlc.middle.anf import ir as a
from mlc.middle.lowering.call_graph import analyse_effects, direct_callees, noinline_functions, tail_groups
from mlc.middle.lowering.unboxing import choose_representations
from mlc.middle.stack import ir as s
from mlc.middle.stack.liveness import annotate_liveness


def to_stack_code(functions: list[a.Function], check: Callable[[list[a.Function]], object]) -> list[s.Procedure]:
    groups = tail_groups(functions)
    choose_representations(functions, groups)
    check(functions)
    callees = direct_callees(functions)
    effects, noinline = analyse_effects(callees, groups), noinline_functions(callees)
    conventions = {group: s.Convention([], group.generic) for group in groups.values()}
    variables = _Variables()
    procedures: dict[a.Function, s.Procedure] = {}
    taken: Counter[str] = Counter()
    for function in functions:
        name, convention = function.name.name, conventions[groups[function]]
        taken[name] += 1
        parameters, result = [variables[each] for each in function.parameters], _form(function.result.parameters[0])
        if taken[name] > 1:
            name += f"#{taken[name]}"
        is_noinline = function in noinline
        procedures[function] = s.Procedure(name, parameters, result, effects[function], convention, is_noinline)
        procedures[function].is_thunk, procedures[function].selects = function.is_thunk, function.selects
        convention.members.append(procedures[function])
    for function, procedure in procedures.items():
        _ProcedureWriter(function, procedures, variables).write(function.body, s.Block(), None, False)
        annotate_liveness(procedure)
        procedure.is_cold = function.is_vast and not any(block.loop for block in procedure.blocks)
    return list(procedures.values())


def _form(var: a.Var) -> s.Form:
    if var.unboxed is Kind.FLOAT:
        return s.Form.FLOAT
    return s.Form.WORD if var.unboxed or var.kind is Kind.INT else s.Form.VALUE


class _Variables(dict[a.Var, s.Variable]):
    def __missing__(self, var: a.Var) -> s.Variable:
        self[var] = s.Variable(var.name, _form(var), var.is_global)
        return self[var]


class _ProcedureWriter:
    def __init__(self, function: a.Function, procedures: dict[a.Function, s.Procedure], variables: _Variables) -> None:
        self._function = function
        self._procedures = procedures
        self._procedure = procedures[function]
        self._variables = variables
        nodes = a.all_nodes(function)
        self._uses = Counter(atom for node in nodes for atom in a.inputs(node) if isinstance(atom, a.Var))
        self._targets: dict[a.Label, s.Block] = {}
        self._reserved_at: dict[a.Label, bool] = {}
        self._reserved = False  # whether the nursery has been checked since the last call or loop
        self._code: list[s.Instruction] = []
        self._waiting: dict[a.Var, s.Store] = {}  # results that may yet be used straight from the stack
        self._skipped: set[s.Instruction] = set()

    def write(self, block: a.Block, out: s.Block, handler: s.Block | None, reserved: bool) -> None:
        self._procedure.blocks.append(out)
        out.handler, self._code, self._reserved = handler, [], reserved
        tail = None if handler else a.final_call(block, self._function)
        if tail and tail.direct is None and not self._procedure.convention.generic:
            tail = None  # no closure leads back here, so the frame can stay
        joins = []
        for statement in block.statements:
            if isinstance(statement, a.Join):
                self._targets[statement.label] = s.Block()
                joins.append(statement)
            elif isinstance(statement, a.Prim):
                self._prim(statement)
            elif isinstance(statement, a.Call) and statement is not tail:
                self._call(statement)
        if tail:
            out.exit = s.TailCall(self._push_call(tail), len(tail.arguments))
            self._close(out)
        else:
            self._end(block.ending, out)
        for join in reversed(joins):
            self.write(join.body, self._targets[join.label], handler, self._reserved_at[join.label])

    def _close(self, out: s.Block) -> None:
        out.instructions = [each for each in self._code if each not in self._skipped]
        self._waiting.clear()
        self._skipped.clear()

    def _push(self, atoms: list[a.Atom]) -> None:
        """The first may be on the stack already. Whatever waits above it is then stored after all."""
        is_on_stack = False
        if atoms and isinstance(atoms[0], a.Var) and atoms[0] in self._waiting:
            while not is_on_stack:
                var, store = self._waiting.popitem()
                is_on_stack = var is atoms[0]
            self._skipped.add(store)
        for atom in atoms[1:] if is_on_stack else atoms:
            if isinstance(atom, a.Var):
                self._waiting.pop(atom, None)
                self._code.append(s.Load(self._variables[atom]))
            else:
                self._code.append(s.Push(self._procedures[atom.function] if isinstance(atom, a.Code) else atom))

    def _result(self, var: a.Var) -> None:
        store = s.Store(self._variables[var] if self._uses[var] or var.is_global else None)
        self._code.append(store)
        if self._uses[var] == 1 and not var.is_global:
            self._waiting[var] = store

    def _prim(self, prim: a.Prim) -> None:
        op, operands = prim.op, prim.operands
        if op.allocates and not op.collects and not self._reserved:
            self._waiting.clear()
            self._code.append(s.Reserve(is_poll=op is Op.POLL))
            self._reserved = True
        if op is Op.POLL:
            return
        if op is Op.ASSIGN and isinstance(variable := operands[0], a.Var):
            self._push(operands[1:])
            self._code.append(s.Store(self._variables[variable]))
            if not self._uses[prim.target] and not prim.target.is_global:
                return
            self._code.append(s.Push(0))
        elif op is Op.CLOSURE and isinstance(code := operands[0], a.Code):
            self._push(operands[1:])
            self._code.append(s.MakeClosure(self._procedures[code.function], len(operands) - 1))
        else:
            self._push(operands)
            if op is Op.FORCE:
                self._collecting(True)
                self._code.append(s.Force())
            elif op not in (Op.COPY, Op.CAST):
                self._code.append(s.Operate(op, len(operands), prim.index, self._collecting(op.collects)))
        self._result(prim.target)

    def _collecting(self, collects: bool) -> s.Live | None:
        if not collects:
            return None
        self._waiting.clear()
        self._reserved = False
        return ()

    def _push_call(self, call: a.Call) -> s.Procedure | None:
        self._push(call.arguments if call.direct else a.inputs(call))
        return self._procedures[call.direct] if call.direct else None

    def _call(self, call: a.Call) -> None:
        callee = self._push_call(call)
        self._code.append(s.Call(callee, len(call.arguments), self._collecting(not callee or callee.effects.collects)))
        self._result(call.target)

    def _end(self, ending: a.Ending, out: s.Block) -> None:
        self._push(a.inputs(ending))
        arms = {arm: s.Block() for arm in a.arms(ending)}
        if isinstance(ending, a.Jump) and ending.label is self._function.result:
            out.exit = s.Return()
        elif isinstance(ending, a.Jump | a.Loop):
            label = ending.label
            if isinstance(ending, a.Loop):
                self._targets[label], self._reserved = arms[ending.body], False
            self._code += [s.Store(self._variables[each]) for each in reversed(label.parameters)]
            self._reserved_at[label] = self._reserved_at.get(label, True) and self._reserved
            out.exit = s.Goto(self._targets[label])
        elif isinstance(ending, a.Switch):
            out.exit = s.Branch([(number, arms[arm]) for number, arm in ending.cases], arms[ending.default])
        elif isinstance(ending, a.Try):
            out.exit = s.Goto(arms[ending.body])
        self._close(out)
        if isinstance(ending, a.Try):
            catcher = arms[ending.handler]
            catcher.exception = self._variables[ending.exception]
            self.write(ending.body, arms[ending.body], catcher, self._reserved)
            self.write(ending.handler, catcher, out.handler, False)
        else:
            reserved = self._reserved
            for arm, target in arms.items():
                self.write(arm, target, out.handler, reserved)
