"""Stack code to LLVM IR. The operand stack is run at compile time, so its entries are SSA values.

A call inside a `try` is an invoke: it goes through the stub `mlc.invoke`, and is followed by a test. Raising sets the
runtime's `exception` and unwinds to the nearest invoke, which then returns. So code outside a `try` pays nothing for
exceptions.
"""

from __future__ import annotations

import math

from mlc.backend.codegen.c_calls import call_c, call_c_outside_heap
from mlc.backend.codegen.frames import ROOT_STACK, Edge, Frame, LoopHead
from mlc.backend.codegen.inline_hints import CallSites
from mlc.backend.codegen.primitives import UNIT, Operations
from mlc.backend.codegen.prototypes import GENERIC, Prototype, Prototypes, invoke_arguments, type_of
from mlc.backend.codegen.static_data import Statics, closure_tag
from mlc.backend.codegen.thunks import ThunkWriter
from mlc.backend.llvm.memory import KEEP_BLOCK, LIKELY, UNLIKELY, MemoryWriter, field_region
from mlc.backend.llvm.text import CONVENTION, BasicBlock, float_literal, runtime_symbol
from mlc.frontend.core import ir as core
from mlc.frontend.core.c_functions import CFunction
from mlc.frontend.core.primitives import Op
from mlc.middle.base.conventions import ANY_EFFECT
from mlc.middle.stack import ir as s
from mlc.runtime.base.layout import CLOSURE_TAG, EVALUATED_TAG, THUNK_BIT

_HEAP = "%heap"
_LONGEST_OPTIMISED = 20_000  # instructions; LLVM would take minutes over a function much longer
_LONGEST_BLOCK = 64  # instructions; selecting them takes quadratic time, and LLVM's optimiser rejoins the blocks
_NEGATING = (float_literal(-1.0), float_literal(-0.0))  # LLVM would turn `x *. -1.` or `-0. -. x` into a negation


# On-stack replacement: when the condition holds, the rest of the call is left to the procedure.
OsrExit = tuple[str, s.Procedure]


class Probes:
    """Adds code at the start of each procedure and of each turn of a loop."""

    def at_entry(self, out: MemoryWriter, procedure: s.Procedure) -> None:
        pass

    def at_loop(self, out: MemoryWriter, head: s.Block) -> OsrExit | None:
        return None


def emit_procedure(
    procedure: s.Procedure,
    statics: Statics,
    prototypes: Prototypes,
    linkage: str = "internal",
    probes: Probes | None = None,
) -> str:
    return _Emitter(procedure, statics, prototypes, probes or Probes()).emit(linkage)


class _Emitter:
    def __init__(self, procedure: s.Procedure, statics: Statics, prototypes: Prototypes, probes: Probes) -> None:
        self._probes = probes
        self._procedure = procedure
        self._statics = statics
        self._prototypes = prototypes
        self._prototype = prototypes[procedure.convention]
        self._out = MemoryWriter(statics.is_threaded)
        self._frame = Frame(self._out, _HEAP if self._prototype.collects else "")
        self._sites = CallSites(procedure)
        self._operations = Operations(self._out, self._frame, statics, self._fail_if, self._sites)
        self._thunks = ThunkWriter(self._out, statics)
        self._stack: list[str] = []
        self._edges: dict[s.Block, list[Edge]] = {}
        self._loops: dict[s.Block, LoopHead] = {}
        self._failures: dict[tuple[core.Block, str], BasicBlock] = {}
        self._handler: s.Block | None = None

    def emit(self, linkage: str) -> str:
        procedure, prototype, out = self._procedure, self._prototype, self._out
        types = prototype.types
        names = [f"%p{position}" for position in range(len(types))]
        if prototype.collects:
            names[:2] = _HEAP, ROOT_STACK
        for parameter, place in zip(procedure.parameters, prototype.places(_floats(procedure)), strict=True):
            type_ = type_of(parameter.form)
            if place < 0:
                self._frame.set(parameter, out.value(f"load {type_}, {self._statics.extra(~place)}"))
            else:
                self._frame.set(parameter, self._cast(names[place], types[place], type_))
        self._probes.at_entry(out, procedure)
        self._go(procedure.blocks[0], out.block)
        for block in procedure.blocks:
            if block in self._edges:  # a handler is not reached if nothing under it can fail
                self._block(block)
        listed = ", ".join(f"{type_} {name}" for type_, name in zip(types, names, strict=True))
        if procedure.is_cold or out.length > _LONGEST_OPTIMISED:
            attributes = " noinline optnone"
        else:
            attributes = " noinline" if procedure.noinline else ""
        name = self._statics.definition(procedure)
        return out.text(f"define {linkage} {CONVENTION} {prototype.returned} {name}({listed}) #0{attributes}")

    def _cast(self, value: str, type_: str, wanted: str) -> str:
        return value if type_ == wanted else self._out.value(f"bitcast {type_} {value} to {wanted}")

    def _pop(self, count: int) -> list[str]:
        first = len(self._stack) - count
        taken = self._stack[first:]
        del self._stack[first:]
        return taken

    def _block(self, block: s.Block) -> None:
        frame, out, stack = self._frame, self._out, self._stack
        frame.merge(self._edges.pop(block))
        if block.loop:
            self._loops[block] = frame.enter_loop(block.loop)
            if osr_exit := self._probes.at_loop(out, block):
                self._leave_by_osr(*osr_exit, block.live)
        if block.exception and block.exception.is_global:
            self._store(block.exception, frame.get(block.exception))
        self._handler = block.handler
        for each in block.instructions:
            if len(out.block.lines) > _LONGEST_BLOCK:
                out.jump(following := out.new_block())
                out.block = following
            if isinstance(each, s.Load):
                stack.append(self._load(each.variable))
            elif isinstance(each, s.Store):
                self._store(each.variable, stack.pop())
            elif isinstance(each, s.Push):
                stack.append(self._constant(each.constant))
            elif isinstance(each, s.Operate) and isinstance(each.op, CFunction):
                stack.append(self._call_c(each.op, self._pop(each.count), each.live))
            elif isinstance(each, s.Operate) and each.live is not None:
                stack.append(self._allocate_in_runtime(each.op.text, self._pop(each.count), each.live))
            elif isinstance(each, s.Operate) and each.op is Op.PUSH_UPDATE:
                stack.append(self._push_update(stack.pop(), each.index))
            elif isinstance(each, s.Operate):
                stack.append(self._operations.emit(each.op, self._pop(each.count), each.index))
            elif isinstance(each, s.Call):
                stack.append(self._call(each))
            elif isinstance(each, s.Reserve):
                self._reserve(each.live, each.is_poll)
            elif isinstance(each, s.Force):
                stack.append(self._force(stack.pop(), each.live))
            else:
                fields = [self._statics.closure_code(each.code), *self._pop(each.count)]
                regions = [field_region(index, False) for index in range(len(fields))]
                made = self._operations.allocate(closure_tag(each.code), fields, regions)
                stack.append(self._operations.emit(Op.TAG_THUNK, [made], 0) if each.code.is_thunk else made)
        self._exit(block.exit)

    def _load(self, variable: s.Variable) -> str:
        if not variable.is_global:
            return self._frame.get(variable)
        if variable.form is s.Form.FLOAT:
            return self._out.load(self._statics.address(variable), "global", "double")
        return self._out.load_mutable(self._statics.address(variable), "global")

    def _store(self, variable: s.Variable | None, value: str) -> None:
        if variable and variable.is_global and variable.form is s.Form.VALUE:
            self._out.publish(self._statics.address(variable), value, "global")
        elif variable and variable.is_global:
            self._out.store(self._statics.address(variable), value, "global", type_of(variable.form))
        elif variable:
            self._frame.set(variable, value)

    def _constant(self, constant: core.Constant | s.Procedure) -> str:
        if isinstance(constant, core.Int64):
            return str(constant.value)
        if not isinstance(constant, float):
            return self._statics.value(constant)
        literal = float_literal(constant)
        return literal if math.isfinite(constant) and literal not in _NEGATING else self._operations.hidden(literal)

    # Control

    def _go(self, target: s.Block, block: BasicBlock) -> None:
        self._edges.setdefault(target, []).append(self._frame.edge(block, target.live))

    def _exit(self, exit_: s.Exit) -> None:
        out = self._out
        match exit_:
            case s.Goto(target) if target in self._loops:
                self._frame.repeat(self._loops[target])
            case s.Goto(target):
                self._go(target, out.block)
            case s.Branch(cases, default):
                arms = {target: out.new_block() for target in (*(target for _, target in cases), default)}
                listed = " ".join(f"i64 {2 * number}, label %{arms[target].label}" for number, target in cases)
                out.do(f"switch i64 {self._stack.pop()}, label %{arms[default].label} [ {listed} ]")
                for target, block in arms.items():
                    self._go(target, block)
            case s.Return():
                self._return(self._stack.pop())
            case s.TailCall():
                self._tail_call(exit_)
            case s.Raise() if self._handler:
                self._catch(self._stack.pop())
            case s.Raise():
                self._raise(self._stack.pop())

    def _raise(self, exception: str) -> None:
        if self._frame.heap:
            self._out.do(f"call void {runtime_symbol('raise_at')}(i64 {exception}, ptr {self._frame.heap})")
        else:
            self._out.do(f"call void {runtime_symbol('raise_exception')}(i64 {exception})")
        self._out.do("unreachable")

    def _leave_by_osr(self, condition: str, rest: s.Procedure, live: s.Live) -> None:
        self._out.block, staying = self._out.fork(condition)
        edge = self._frame.edge(staying, live)
        self._stack += [self._frame.get(variable) for variable in live]
        self._tail_call(s.TailCall(rest, len(live)))
        self._frame.resume(edge)

    def _return(self, value: str) -> None:
        returned = self._prototype.returned
        if self._prototype.collects:
            pair = self._out.value(f"insertvalue {returned} poison, ptr {self._frame.heap}, 0")
            value = self._out.value(f"insertvalue {returned} {pair}, {self._prototype.result} {value}, 1")
        self._out.do(f"ret {returned} {value}")

    def _catch(self, exception: str) -> None:
        assert self._handler is not None and self._handler.exception is not None
        self._go(self._handler, self._out.block)
        self._edges[self._handler][-1].places[self._handler.exception] = exception, None

    def _fail_if(self, condition: str, exception: core.Block) -> None:
        out = self._out
        if self._handler:
            out.block, passed = out.fork(condition, UNLIKELY)
            out.do(KEEP_BLOCK)  # or the exception's address would be worked out before the test, in a register
            self._catch(self._statics.value(exception))
        else:
            key, testing, passed = (exception, self._frame.heap), out.block, out.new_block()
            if key not in self._failures:
                out.block = self._failures[key] = out.new_block()
                self._raise(self._statics.value(exception))
            testing.lines.append(f"br i1 {condition}, label %{self._failures[key].label}, label %{passed.label}")
        out.block = passed

    def _publish_heap(self) -> None:
        if self._frame.heap:
            self._out.store_own("heap_pointer", self._frame.heap, "ptr")

    def _published_heap(self) -> str:
        return self._out.load_own("heap_pointer", "ptr") if self._frame.heap else ""

    # Calls

    def _invoke(self, returned: str, code: str, arguments: list[str], may_fail: bool = True, note: str = "") -> str:
        """`notail` keeps LLVM from making a loop of a recursion that ought to overflow."""
        out = self._out
        if not self._handler or not may_fail:
            return out.value(f"notail call {CONVENTION} {returned} {code}({', '.join(arguments)}){note}")
        listed = ", ".join(invoke_arguments(arguments, code))
        result = out.value(f"notail call {CONVENTION} {returned} {runtime_symbol('invoke')}({listed})")
        exception = out.load_own("exception")
        out.block, returned_normally = out.fork(out.value(f"icmp ne i64 {exception}, 0"))
        out.store_own("exception", "0")
        heap, self._frame.heap = self._frame.heap, self._published_heap()
        self._catch(exception)
        out.block, self._frame.heap = returned_normally, heap
        return result

    def _prepare(self, call: s.Call | s.TailCall, live: s.Live | None) -> tuple[Prototype, str, list[str]]:
        out, callee = self._out, call.callee
        operands = self._pop(call.count if callee else call.count + 1)  # a closure is below its arguments
        if callee:
            prototype, code, floats = self._prototypes[callee.convention], self._statics.code(callee), _floats(callee)
        else:
            prototype, floats = GENERIC, [False] * len(operands)
            fits = out.value(f"icmp eq i64 {out.tag(operands[0])}, {2 * (CLOSURE_TAG + call.count)}")
            own = out.load(out.field(operands[0], 0), field_region(0, False), "ptr")
            code = out.value(f"select i1 {fits}, ptr {own}, ptr {runtime_symbol(f'apply_{call.count}')}")
        types = prototype.types
        values = ["poison"] * len(types)
        if prototype.collects:
            values[:2] = self._frame.heap, ROOT_STACK if live is None else self._frame.save(live)
        elif callee and callee.effects.raises:
            self._publish_heap()
        for operand, is_float, place in zip(operands, floats, prototype.places(floats), strict=True):
            type_ = "double" if is_float else "i64"
            if place < 0:
                out.do(f"store {type_} {operand}, {self._statics.extra(~place)}")
            else:
                values[place] = self._cast(operand, type_, types[place])
        return prototype, code, [f"{type_} {value}" for type_, value in zip(types, values, strict=True)]

    def _unpack(self, prototype: Prototype, result: str) -> str:
        if not prototype.collects:
            return result
        self._frame.heap = self._out.value(f"extractvalue {prototype.returned} {result}, 0")
        return self._out.value(f"extractvalue {prototype.returned} {result}, 1")

    def _call(self, call: s.Call) -> str:
        prototype, code, arguments = self._prepare(call, call.live)
        may_fail = (call.callee.effects if call.callee else ANY_EFFECT).fails
        note = self._sites.of_procedure(call.callee)
        return self._unpack(prototype, self._invoke(prototype.returned, code, arguments, may_fail, note))

    def _tail_call(self, call: s.TailCall) -> None:
        prototype, code, arguments = self._prepare(call, None)
        marker = "musttail" if prototype == self._prototype else "tail"
        listed, note = ", ".join(arguments), self._sites.of_procedure(call.callee)
        result = self._out.value(f"{marker} call {CONVENTION} {prototype.returned} {code}({listed}){note}")
        if prototype.returned == self._prototype.returned:
            self._out.do(f"ret {prototype.returned} {result}")
        else:
            self._return(self._unpack(prototype, result))

    def _call_c(self, function: CFunction, operands: list[str], live: s.Live | None) -> str:
        if live is None:
            return call_c(self._out, self._statics, function.prototype, operands)
        self._publish_heap()
        result = call_c_outside_heap(self._out, self._statics, function.prototype, operands, self._frame.save(live))
        self._frame.heap = self._published_heap()
        return result

    # Thunks

    def _push_update(self, block: str, size: int) -> str:
        out = self._out
        if out.is_threaded:
            claimed, out.block = out.fork(self._thunks.claim(block, size, closure_tag(self._procedure)), LIKELY)
            arguments = ", ".join(_entering(self._frame.heap, ROOT_STACK, block))
            code = f"{CONVENTION} {GENERIC.returned} {self._thunks.unready_code()}"
            out.do(f"ret {GENERIC.returned} {out.value(f'musttail call {code}({arguments})')}")
            out.block = claimed
        self._thunks.push_update(block, size)
        return UNIT

    def _force(self, value: str, live: s.Live) -> str:
        out, frame, result = self._out, self._frame, s.Variable("forced", s.Form.VALUE)

        def finished(found: str) -> Edge:
            frame.set(result, found)
            return frame.edge(out.block, (*live, result))

        pointed, out.block = out.fork(out.is_thunk(value))
        edges, before = [finished(value)], frame.edge(pointed, live)
        frame.resume(before)
        block = out.value(f"sub i64 {value}, {THUNK_BIT}")
        tag, first = self._thunks.look_at(block)
        out.block, unevaluated = out.fork(out.value(f"icmp eq i64 {tag}, {2 * EVALUATED_TAG}"))
        edges.append(finished(self._thunks.value_of(block, first)))
        out.block, wanted = unevaluated, frame.in_registers(live)
        code = self._thunks.code_of(tag, first)
        arguments = _entering(frame.heap, frame.save(live), block)
        found = self._unpack(GENERIC, self._invoke(GENERIC.returned, code, arguments))
        for variable in wanted:
            frame.get(variable)
        frame.merge([*edges, finished(found)])
        return frame.take(result)

    # The collector

    def _allocate_in_runtime(self, name: str, operands: list[str], live: s.Live) -> str:
        code = runtime_symbol(name)
        self._statics.require(
            f"declare {self._statics.locality}{CONVENTION} i64 {code}(ptr{', i64' * len(operands)}) nounwind"
        )
        self._publish_heap()
        result = self._invoke("i64", code, [f"ptr {self._frame.save(live)}", *(f"i64 {each}" for each in operands)])
        self._frame.heap = self._published_heap()
        return result

    def _reserve(self, live: s.Live, is_poll: bool) -> None:
        out, frame = self._out, self._frame
        limit = out.heap_limit(is_poll)
        out.block, roomy = out.fork(out.value(f"icmp ugt ptr {frame.heap}, {limit}"), UNLIKELY)
        usual, wanted = frame.edge(roomy, live), frame.in_registers(live)
        top = f"ptr {frame.save(live)}"
        if out.is_threaded:  # the nursery need not be full
            self._publish_heap()
        if self._handler:
            frame.heap = self._invoke("ptr", runtime_symbol("collect_under_handler"), [top])
        else:
            frame.heap = out.value(f"call preserve_mostcc ptr {runtime_symbol('collect')}({top})")
        for variable in wanted:
            frame.get(variable)
        frame.merge([usual, frame.edge(out.block, live)])


def _floats(procedure: s.Procedure) -> list[bool]:
    return [each.form is s.Form.FLOAT for each in procedure.parameters]


def _entering(heap: str, roots: str, thunk: str) -> list[str]:
    values = [heap, roots, thunk, *["poison"] * (GENERIC.words - 1)]
    return [f"{type_} {each}" for type_, each in zip(GENERIC.types, values, strict=True)]
