"""The code for each primitive."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from mlc.backend.codegen import fast_paths
from mlc.backend.codegen.bigarrays import ELEMENT_ACCESSES, access_element, element_address
from mlc.backend.codegen.frames import Frame
from mlc.backend.codegen.inline_hints import CallSites
from mlc.backend.codegen.static_data import Statics
from mlc.backend.codegen.thunks import ThunkWriter
from mlc.backend.llvm.memory import INVARIANT, LIKELY, MemoryWriter, field_region
from mlc.backend.llvm.text import float_literal, runtime_symbol, state_address
from mlc.frontend.core import ir as core
from mlc.frontend.core.exceptions import DIVISION_BY_ZERO, FUNCTIONAL_VALUE, OUT_OF_BOUNDS
from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import (
    BLOCK_BUILDERS,
    C_MATH,
    FIELD_READS,
    FIELD_WRITES,
    RETYPINGS,
    UNFLATTENED,
    Op,
    Relation,
)
from mlc.runtime.base.layout import (
    CLOSURE_TAG,
    FLAT_TAG,
    FLOAT_TAG,
    FUNCTIONAL,
    INT64_TAG,
    THUNK_BIT,
    WORD,
    header,
)

UNIT = "0"

# Straight-line code: {0}, {1}, ... are the operands, and `$` is the result of the step before.
_STEPS = {
    Op.ADD: ["add i64 {0}, {1}"],
    Op.SUB: ["sub i64 {0}, {1}"],
    Op.LAND: ["and i64 {0}, {1}"],
    Op.LOR: ["or i64 {0}, {1}"],
    Op.LXOR: ["xor i64 {0}, {1}"],
    Op.FADD: ["fadd double {0}, {1}"],
    Op.FSUB: ["fsub double {0}, {1}"],
    Op.FMUL: ["fmul double {0}, {1}"],
    Op.NEG: ["sub i64 0, {0}"],
    Op.NOT: ["xor i64 {0}, 2"],
    Op.LSL: ["lshr i64 {1}, 1", "and i64 $, 63", "shl i64 {0}, $"],
    Op.LSR: ["lshr i64 {1}, 1", "and i64 $, 63", "lshr i64 {0}, $", "and i64 $, -2"],
    Op.ASR: ["lshr i64 {1}, 1", "and i64 $, 63", "ashr i64 {0}, $", "and i64 $, -2"],
    Op.DIV_NONZERO: ["sdiv i64 {0}, {1}", "shl i64 $, 1"],
    Op.MOD_NONZERO: ["srem i64 {0}, {1}"],
    Op.FLOAT_OF_INT: ["ashr i64 {0}, 1", "sitofp i64 $ to double"],
    Op.INT_OF_FLOAT: ["fptosi double {0} to i64", "freeze i64 $", "shl i64 $, 1"],
    Op.INT64_ADD: ["add i64 {0}, {1}"],
    Op.INT64_SUB: ["sub i64 {0}, {1}"],
    Op.INT64_MUL: ["mul i64 {0}, {1}"],
    Op.INT64_AND: ["and i64 {0}, {1}"],
    Op.INT64_OR: ["or i64 {0}, {1}"],
    Op.INT64_XOR: ["xor i64 {0}, {1}"],
    Op.INT64_LSL: ["lshr i64 {1}, 1", "and i64 $, 63", "shl i64 {0}, $"],
    Op.INT64_LSR: ["lshr i64 {1}, 1", "and i64 $, 63", "lshr i64 {0}, $"],
    Op.INT64_ASR: ["lshr i64 {1}, 1", "and i64 $, 63", "ashr i64 {0}, $"],
    Op.INT64_OF_INT: ["ashr i64 {0}, 1"],
    **{op: ["bitcast i64 {0} to i64"] for op in (Op.NATIVEINT_OF_INT64, Op.INT64_OF_NATIVEINT)},
    Op.INT_OF_INT64: ["shl i64 {0}, 1"],
    Op.FLOAT_OF_INT64: ["sitofp i64 {0} to double"],
    Op.BITS_OF_FLOAT: ["bitcast double {0} to i64"],
    Op.FLOAT_OF_BITS: ["bitcast i64 {0} to double"],
    Op.BITS_OF_SINGLE: ["fptrunc double {0} to float", "bitcast float $ to i32", "sext i32 $ to i64"],
    Op.SINGLE_OF_BITS: ["trunc i64 {0} to i32", "bitcast i32 $ to float", "fpext float $ to double"],
    Op.ADDRESS: ['call i64 asm sideeffect "", "=r,0"(i64 {0})', "and i64 $, -2"],
    Op.IS_INT: ["and i64 {0}, 1", "icmp eq i64 $, 0", "select i1 $, i64 2, i64 0"],
    Op.IS_THUNK: ["and i64 {0}, 3", "icmp eq i64 $, 3", "select i1 $, i64 2, i64 0"],
    Op.TAG_THUNK: [f"add i64 {{0}}, {THUNK_BIT}"],
    Op.UNTAG_THUNK: [f"sub i64 {{0}}, {THUNK_BIT}"],
    Op.COLLECTIONS: [f"load i64, ptr {state_address('minor_collections')}", "shl i64 $, 1"],
    Op.RECURSION_LIMIT: [f"load i64, ptr {state_address('recursion_limit')}{INVARIANT}"],
    **{op: ['call i64 asm sideeffect "", "=r,0,~{{memory}}"(i64 {0})'] for op in (Op.OPAQUE, *RETYPINGS)},
}
_INTRINSICS = (Op.FABS, Op.COPYSIGN, Op.SQRT, Op.FLOOR, Op.CEIL)
_ON_INTS = {
    Relation.EQ: "eq",
    Relation.NE: "ne",
    Relation.LT: "slt",
    Relation.LE: "sle",
    Relation.GT: "sgt",
    Relation.GE: "sge",
}
_ON_FLOATS = {
    Relation.EQ: "oeq",
    Relation.NE: "une",
    Relation.LT: "olt",
    Relation.LE: "ole",
    Relation.GT: "ogt",
    Relation.GE: "oge",
}


def _type(kind: Kind) -> str:
    return "double" if kind is Kind.FLOAT else "i64"


_Method = TypeVar("_Method", bound=Callable[..., str | None])
_METHODS: dict[Op, Callable[..., str | None]] = {}


def _emits(*ops: Op) -> Callable[[_Method], _Method]:
    """Marks the method that writes these primitives. It is given their operands, and None stands for unit."""

    def register(method: _Method) -> _Method:
        _METHODS.update(dict.fromkeys(ops, method))
        return method

    return register


class Operations:
    """A primitive that has no code in this file is a call to the runtime's function of the same name."""

    def __init__(
        self,
        out: MemoryWriter,
        frame: Frame,
        statics: Statics,
        fail_if: Callable[[str, core.Block], None],
        sites: CallSites,
    ) -> None:
        self._out = out
        self._frame = frame
        self._statics = statics
        self._fail_if = fail_if
        self._sites = sites

    def emit(self, op: Op, operands: list[str], index: int) -> str:
        self._statics.has_magic |= op is Op.MAGIC
        if op in _STEPS:
            result = ""
            for step in _STEPS[op]:
                result = self._out.value(step.replace("$", result).format(*operands))
            return result
        if op in _METHODS:
            return _METHODS[op](self, *operands) or UNIT
        if op.compares:
            return self._compare(*op.compares, *operands)
        if op in FIELD_READS or op in FIELD_WRITES:
            return self._field(op, index, *operands)
        if op in ELEMENT_ACCESSES:
            return access_element(self._out, op, *operands)
        if op in BLOCK_BUILDERS:
            regions = [field_region(position, index == FLAT_TAG) for position in range(len(operands))]
            return self.allocate(index, operands, regions)
        if op is Op.IMPORT:
            return self._out.load(self._statics.cell(index), "global")
        if op is Op.EXPORT:
            self._out.store(self._statics.cell(index), operands[0], "global")
            return UNIT
        if op in _INTRINSICS:
            return self._external(f"@llvm.{op.text}.f64", op, operands)
        if op in C_MATH:  # LLVM must not compute these itself, nor rewrite them: it may round differently
            return self._external(f"@{op.text}", op, operands, "nobuiltin nounwind willreturn memory(none)")
        attributes = "nounwind willreturn memory(read)" if op in (Op.HASH_INT, Op.HASH_STRING) else "nounwind"
        return self._external(runtime_symbol(op.text), op, operands, attributes)

    def _external(self, symbol: str, op: Op, operands: list[str], attributes: str = "") -> str:
        result, types = _type(op.result), [_type(kind) for kind in op.operands or ()]
        self._statics.require(f"declare {result} {symbol}({', '.join(types)}) {attributes}")
        listed = ", ".join(f"{type_} {operand}" for type_, operand in zip(types, operands, strict=True))
        return self._out.value(f"call {result} {symbol}({listed})")

    def _helper(self, helper: fast_paths.Helper, *operands: str) -> str:
        for definition in helper.definitions:
            self._statics.require(definition)
        note = self._sites.of_helper(helper)
        return self._out.value(f"call i64 {helper.symbol}({', '.join(f'i64 {each}' for each in operands)}){note}")

    def hidden(self, number: str) -> str:
        """A nan that LLVM computes has another sign than the processor's, and the sign is printed."""
        self._statics.require("declare double @llvm.arithmetic.fence.f64(double)")
        return self._out.value(f"call double @llvm.arithmetic.fence.f64(double {number})")

    # Numbers

    @_emits(Op.MUL)
    def _op_mul(self, a: str, b: str) -> str:
        if b[0] != "%":
            a, b = b, a
        return self._out.value(f"mul i64 {self._out.value(f'ashr exact i64 {a}, 1')}, {b}")

    @_emits(Op.DIV)
    def _op_div(self, a: str, b: str) -> str:
        self._fail_if(self._out.value(f"icmp eq i64 {b}, 0"), DIVISION_BY_ZERO)
        return self.emit(Op.DIV_NONZERO, [a, b], 0)

    @_emits(Op.MOD)
    def _op_mod(self, a: str, b: str) -> str:
        self._fail_if(self._out.value(f"icmp eq i64 {b}, 0"), DIVISION_BY_ZERO)
        return self.emit(Op.MOD_NONZERO, [a, b], 0)

    @_emits(Op.INT64_DIV)
    def _op_int64_div(self, a: str, b: str) -> str:
        overflows, divisor = self._divisor(b)
        quotient, negated = self._out.value(f"sdiv i64 {a}, {divisor}"), self._out.value(f"sub i64 0, {a}")
        return self._out.value(f"select i1 {overflows}, i64 {negated}, i64 {quotient}")

    @_emits(Op.INT64_MOD)
    def _op_int64_mod(self, a: str, b: str) -> str:
        return self._out.value(f"srem i64 {a}, {self._divisor(b)[1]}")

    def _divisor(self, b: str) -> tuple[str, str]:
        """The processor traps on min_int / -1, so -1 is replaced by 1."""
        self._fail_if(self._out.value(f"icmp eq i64 {b}, 0"), DIVISION_BY_ZERO)
        overflows = self._out.value(f"icmp eq i64 {b}, -1")
        return overflows, self._out.value(f"select i1 {overflows}, i64 1, i64 {b}")

    @_emits(Op.INT64_OF_FLOAT)
    def _op_int64_of_float(self, number: str) -> str:
        """What does not fit gives min_int, as on the processor."""
        out = self._out
        fits = out.value(f"fcmp olt double {self.emit(Op.FABS, [number], 0)}, {float_literal(2.0**63)}")
        return out.value(f"select i1 {fits}, i64 {out.value(f'fptosi double {number} to i64')}, i64 {-1 << 63}")

    @_emits(Op.FNEG)
    def _op_fneg(self, number: str) -> str:
        """LLVM would merge it into the arithmetic around it, which passes a nan on with its sign unchanged."""
        return self.hidden(self._out.value(f"fneg double {self.hidden(number)}"))

    @_emits(Op.FDIV)
    def _op_fdiv(self, a: str, b: str) -> str:
        is_safe = b[0] != "%" and int(b, 16) % (1 << 63)
        return self._out.value(f"fdiv double {a}, {b if is_safe else self.hidden(b)}")

    def _truth(self, test: str) -> str:
        return self._out.value(f"select i1 {self._out.value(test)}, i64 2, i64 0")

    def _difference(self, above: str, below: str) -> str:
        return self._out.value(f"sub i64 {self._truth(above)}, {self._truth(below)}")

    def _compare(self, kind: Kind, relation: Relation, a: str, b: str) -> str:
        out = self._out
        if kind is Kind.FLOAT:
            if relation is not Relation.COMPARE:
                return self._truth(f"fcmp {_ON_FLOATS[relation]} double {a}, {b}")
            ordered = self._difference(f"fcmp ogt double {a}, {b}", f"fcmp olt double {a}, {b}")
            return out.value(
                f"add i64 {ordered}, {self._difference(f'fcmp ord double {a}, 0.0', f'fcmp ord double {b}, 0.0')}"
            )
        if kind is Kind.STRING:
            helper = fast_paths.STRINGS_DIFFER if relation in (Relation.EQ, Relation.NE) else fast_paths.STRING_ORDER
            a, b = self._helper(helper, a, b), "0"
        elif kind is Kind.UNKNOWN:
            a, b = self._helper(fast_paths.VALUE_ORDER, a, b, "1" if relation is Relation.COMPARE else "0"), "0"
            self._fail_if(out.value(f"icmp eq i64 {a}, {FUNCTIONAL}"), FUNCTIONAL_VALUE)
            if relation in (Relation.GT, Relation.GE):  # neither holds of an unordered pair
                return self._truth(f"icmp eq i64 {a}, 1" if relation is Relation.GT else f"icmp ule i64 {a}, 1")
        if relation is not Relation.COMPARE:
            return self._truth(f"icmp {_ON_INTS[relation]} i64 {a}, {b}")
        if kind in (Kind.STRING, Kind.UNKNOWN):
            return out.value(f"shl i64 {a}, 1")
        return self._difference(f"icmp sgt i64 {a}, {b}", f"icmp slt i64 {a}, {b}")

    # Blocks

    def allocate(self, tag: int, fields: list[str], regions: list[str]) -> str:
        out, start = self._out, self._frame.heap
        out.store(start, str(header(len(fields), tag)), "header")
        for position, (value, region) in enumerate(zip(fields, regions, strict=True), 1):
            out.store(
                out.offset(start, position * WORD), value, region, "double" if tag in (FLOAT_TAG, FLAT_TAG) else "i64"
            )
        self._frame.heap = out.offset(start, (len(fields) + 1) * WORD)
        return out.value(f"ptrtoint ptr {out.offset(start, 1)} to i64")

    def _field(self, op: Op, index: int, block: str, value: str | None = None) -> str:
        flat = op in UNFLATTENED
        address, region, type_ = self._out.field(block, index), field_region(index, flat), "double" if flat else "i64"
        if op is Op.MUTABLE_FIELD:
            return self._out.load_mutable(address, region)
        if value is None:
            return self._out.load(address, region, type_)
        if op is Op.SET_FIELD:
            self._barrier(block, address, value)
            self._out.publish(address, value, region)
        else:
            self._out.store(address, value, region, type_)
        return UNIT

    def _barrier(self, block: str, address: str, value: str) -> None:
        if value[0] == "%":
            self._helper(fast_paths.BARRIER, block, self._out.value(f"ptrtoint ptr {address} to i64"), value)

    @_emits(Op.BOX)
    def _op_box(self, number: str) -> str:
        return self.allocate(FLOAT_TAG, [number], ["box"])

    @_emits(Op.UNBOX)
    def _op_unbox(self, box: str) -> str:
        return self._out.load(self._out.field(box, 0), "box", "double")

    @_emits(Op.BOX_INT64)
    def _op_box_int64(self, number: str) -> str:
        return self.allocate(INT64_TAG, [number], ["box"])

    @_emits(Op.BOX_NATIVEINT)
    def _op_box_nativeint(self, number: str) -> str:
        return self.allocate(INT64_TAG, [number, "0"], ["box", "box"])

    @_emits(Op.UNBOX_NATIVEINT)
    def _op_unbox_nativeint(self, box: str) -> str:
        return self._op_unbox_int64(box)

    @_emits(Op.UNBOX_INT64)
    def _op_unbox_int64(self, box: str) -> str:
        return self._out.load(self._out.field(box, 0), "box")

    @_emits(Op.TAG)
    def _op_tag(self, block: str) -> str:
        return self._out.tag(block)

    @_emits(Op.ARITY)
    def _op_arity(self, closure: str) -> str:
        return self._out.value(f"sub i64 {self._out.tag(closure)}, {2 * CLOSURE_TAG}")

    @_emits(Op.SIZE, Op.ARRAY_LENGTH, Op.STRING_LENGTH)
    def _op_size(self, block: str) -> str:
        return self._out.size(block)

    @_emits(Op.FIELD_AT)
    def _op_field_at(self, block: str, position: str) -> str:
        return self._out.load_mutable(self._out.element(block, position), "any")

    @_emits(Op.SET_FIELD_AT)
    def _op_set_field_at(self, block: str, position: str, value: str) -> None:
        address = self._out.element(block, position)
        self._barrier(block, address, value)
        self._out.publish(address, value, "any")

    @_emits(Op.SET_INT_FIELD_AT)
    def _op_set_int_field_at(self, block: str, position: str, number: str) -> None:
        self._out.store(self._out.element(block, position), number, "any")

    @_emits(Op.ON_UNCAUGHT)
    def _op_on_uncaught(self, closure: str) -> None:
        self._out.store(state_address("uncaught"), closure, "state")

    @_emits(Op.ON_PENDING)
    def _op_on_pending(self, closure: str) -> None:
        self._out.store(state_address("on_pending"), closure, "state")

    # Thunks

    @_emits(Op.UPDATE_TOP)
    def _op_update_top(self) -> str:
        return self._out.load_own("update_top")

    @_emits(Op.UPDATE)
    def _op_update(self, value: str) -> None:
        thunks = ThunkWriter(self._out, self._statics)
        frame, block = thunks.innermost()
        self._field(Op.SET_FIELD, 0, block, value)
        thunks.finish(frame, block)

    @_emits(Op.SETTLED)
    def _op_settled(self, value: str) -> str:
        return self._helper(fast_paths.settled(self._out.is_threaded), value)

    # Arrays

    @_emits(Op.CHECK_INDEX)
    def _op_check_index(self, block: str, position: str) -> None:
        self._op_check_bound(position, self._out.size(block))

    @_emits(Op.CHECK_BOUND)
    def _op_check_bound(self, position: str, count: str) -> None:
        self._fail_if(self._out.value(f"icmp uge i64 {position}, {count}"), OUT_OF_BOUNDS)

    @_emits(Op.CHECK_RANGE)
    def _op_check_range(self, text: str, first: str, count: str) -> None:
        size = self._out.size(text)
        self._fail_if(self._out.value(f"icmp ugt i64 {first}, {size}"), OUT_OF_BOUNDS)
        room = self._out.value(f"sub i64 {size}, {first}")
        self._fail_if(self._out.value(f"icmp ugt i64 {count}, {room}"), OUT_OF_BOUNDS)

    @_emits(Op.WORD_ARRAY)
    def _op_word_array(self, *items: str) -> str:
        return self.allocate(0, list(items), ["element"] * len(items))

    @_emits(Op.FLOAT_ARRAY)
    def _op_float_array(self, *items: str) -> str:
        return self.allocate(FLAT_TAG, list(items), ["float_element"] * len(items))

    @_emits(Op.WORD_ARRAY_GET)
    def _op_word_array_get(self, array: str, position: str) -> str:
        return self._out.load_mutable(self._out.element(array, position), "element")

    @_emits(Op.FLOAT_ARRAY_GET)
    def _op_float_array_get(self, array: str, position: str) -> str:
        return self._out.load(self._out.element(array, position), "float_element", "double")

    @_emits(Op.ANY_ARRAY_GET)
    def _op_any_array_get(self, array: str, position: str) -> str:
        """A box is always written, but the heap pointer passes it only if the array is of floats."""
        out, start = self._out, self._frame.heap
        word = self._op_field_at(array, position)
        box = self._op_box(out.value(f"bitcast i64 {word} to double"))
        flat = self._is_flat(array)
        self._frame.heap = out.value(f"select i1 {flat}, ptr {self._frame.heap}, ptr {start}")
        return out.value(f"select i1 {flat}, i64 {box}, i64 {word}")

    def _is_flat(self, array: str) -> str:
        return self._out.value(f"icmp eq i64 {self._out.tag(array)}, {2 * FLAT_TAG}")

    def _by_layout(self, array: str, type_: str, if_flat: Callable[[], str], if_boxed: Callable[[], str]) -> str:
        out, sources = self._out, []
        arms, joined = out.fork(self._is_flat(array), LIKELY), out.new_block()
        for out.block, write in zip(arms, (if_flat, if_boxed), strict=True):
            sources.append(f"[ {write()}, %{out.block.label} ]")
            out.jump(joined)
        out.block = joined
        return out.value(f"phi {type_} {', '.join(sources)}")

    @_emits(Op.MIXED_ARRAY_GET)
    def _op_mixed_array_get(self, array: str, position: str) -> str:
        return self._by_layout(
            array,
            "double",
            lambda: self._op_float_array_get(array, position),
            lambda: self._op_unbox(self._op_word_array_get(array, position)),
        )

    @_emits(Op.MIXED_ARRAY_SET)
    def _op_mixed_array_set(self, array: str, position: str, number: str) -> None:
        """Each arm gives the heap pointer."""

        def store_flat() -> str:
            self._op_float_array_set(array, position, number)
            return self._frame.heap

        def store_boxed() -> str:
            self._op_word_array_set(array, position, self._op_box(number))
            return self._frame.heap

        self._frame.heap = self._by_layout(array, "ptr", store_flat, store_boxed)

    @_emits(Op.INT_ARRAY_SET)
    def _op_int_array_set(self, array: str, position: str, item: str) -> None:
        self._out.store(self._out.element(array, position), item, "element")

    @_emits(Op.FLOAT_ARRAY_SET)
    def _op_float_array_set(self, array: str, position: str, item: str) -> None:
        self._out.store(self._out.element(array, position), item, "float_element", "double")

    @_emits(Op.WORD_ARRAY_SET)
    def _op_word_array_set(self, array: str, position: str, item: str) -> None:
        address = self._out.element(array, position)
        self._barrier(array, address, item)
        self._out.publish(address, item, "element")

    @_emits(Op.ANY_ARRAY_SET)
    def _op_any_array_set(self, array: str, position: str, item: str) -> None:
        address = self._out.element(array, position)
        word = self._helper(fast_paths.ELEMENT_FOR, array, self._out.value(f"ptrtoint ptr {address} to i64"), item)
        self._out.publish(address, word, "any")

    # Strings

    def _byte(self, text: str, position: str) -> str:
        return self._out.offset(self._out.field(text, 0), self._untagged(position))

    def _untagged(self, number: str) -> str:
        return self._out.value(f"ashr exact i64 {number}, 1")

    def _char(self, char: str) -> str:
        return self._out.value(f"trunc i64 {self._untagged(char)} to i8")

    @_emits(Op.STRING_GET)
    def _op_string_get(self, text: str, position: str) -> str:
        self._op_check_index(text, position)
        return self._op_string_unsafe_get(text, position)

    @_emits(Op.STRING_UNSAFE_GET)
    def _op_string_unsafe_get(self, text: str, position: str) -> str:
        byte = self._out.load(self._byte(text, position), "byte", "i8")
        return self._out.value(f"shl i64 {self._out.value(f'zext i8 {byte} to i64')}, 1")

    @_emits(Op.BYTES_UNSAFE_SET)
    def _op_bytes_unsafe_set(self, text: str, position: str, char: str) -> None:
        self._out.store(self._byte(text, position), self._char(char), "byte", "i8")

    @_emits(Op.BYTES_BLIT)
    def _op_bytes_blit(self, source: str, first: str, text: str, position: str, count: str) -> None:
        self._move(self._byte(text, position), self._byte(source, first), count)

    @_emits(Op.VIEW_BLIT)
    def _op_view_blit(self, source: str, first: str, view: str, position: str, count: str) -> None:
        self._move(element_address(self._out, view, position), element_address(self._out, source, first), count)

    def _move(self, target: str, source: str, count: str) -> None:
        self._statics.require("declare void @llvm.memmove.p0.p0.i64(ptr, ptr, i64, i1)")
        operands = f"ptr {target}, ptr {source}, i64 {self._untagged(count)}"
        self._out.do(f"call void @llvm.memmove.p0.p0.i64({operands}, i1 false)")

    @_emits(Op.BYTES_FILL)
    def _op_bytes_fill(self, text: str, first: str, count: str, char: str) -> None:
        self._statics.require("declare void @llvm.memset.p0.i64(ptr, i8, i64, i1)")
        operands = f"ptr {self._byte(text, first)}, i8 {self._char(char)}, i64 {self._untagged(count)}"
        self._out.do(f"call void @llvm.memset.p0.i64({operands}, i1 false)")
