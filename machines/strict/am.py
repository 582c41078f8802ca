"""The machine AM, for the language While: `⟨c, e, s⟩ ▷ ⟨c', e', s'⟩`. Its numbers are all the integers."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import partial

from mlc.machines.strict.code import Code, Instruction, before
from mlc.machines.strict.language import Bool, Num
from mlc.machines.strict.values import unbounded, write_list
from mlc.machines.strict.while_language import translate
from mlc.machines.tracing.outcomes import Answer, Stuck
from mlc.machines.tracing.sharing import Cell, forget_nodes, items, joined
from mlc.machines.tracing.stepping import Trace
from mlc.machines.tracing.terms import Program
from mlc.machines.tracing.text import LONGEST_SECTION, Legend, Write, bounded

Stack = Cell[Num | Bool] | None
Store = dict[str, int]

_ARITHMETIC: dict[str, Callable[[int, int], int]] = {"ADD": operator.add, "SUB": operator.sub, "MULT": operator.mul}


def step(instruction: Instruction, c: Code, stack: Stack, s: Store) -> tuple[Code, Stack]:
    match instruction, stack:
        case Instruction("PUSH", (int(n),)), e:
            return c, Cell(Num(n), e)
        case Instruction("TRUE" | "FALSE" as name), e:
            return c, Cell(Bool(name == "TRUE"), e)
        case Instruction("ADD" | "SUB" | "MULT" as name), Cell(Num(z1), Cell(Num(z2), e)):
            return c, Cell(Num(unbounded(_ARITHMETIC[name](z1, z2))), e)
        case Instruction("EQ"), Cell(Num(z1), Cell(Num(z2), e)):
            return c, Cell(Bool(z1 == z2), e)
        case Instruction("LE"), Cell(Num(z1), Cell(Num(z2), e)):
            return c, Cell(Bool(z1 <= z2), e)
        case Instruction("AND"), Cell(Bool(t1), Cell(Bool(t2), e)):
            return c, Cell(Bool(t1 and t2), e)
        case Instruction("NEG"), Cell(Bool(t), e):
            return c, Cell(Bool(not t), e)
        case Instruction("FETCH", (str(x),)), e:
            if x not in s:
                raise Stuck(f"`{x}` is read before it is given a value")
            return c, Cell(Num(s[x]), e)
        case Instruction("STORE", (str(x),)), Cell(Num(z), e):
            s[x] = z
            return c, e
        case Instruction("NOOP"), e:
            return c, e
        case Instruction("BRANCH", (Cell() as c1, Cell() as c2)), Cell(Bool(t), e):
            return joined(list(items(c1 if t else c2)), c), e
        case Instruction("LOOP", (Cell() as c1, Cell() as c2)), e:
            again = joined([*items(c2), instruction])
            return joined(list(items(c1)), before(c, "BRANCH", again, before(None, "NOOP"))), e
    raise Stuck("no rule applies")


def run(program: Program, trace: Trace) -> Answer:
    forget_nodes()
    code, stack = translate(program.source), None
    store: Store = {}

    def show() -> list[str]:
        values = bounded(partial(write_list, stack, " : ", _value)) if stack else "ε"
        return [bounded(partial(_write_code, code, trace.legend)), values, bounded(partial(_write_store, store))]

    trace.section("Code", bounded(partial(_write_code, code, None), LONGEST_SECTION))
    trace.start(("code", "stack", "state"), show)
    while code:
        instruction = code.head
        code, stack = step(instruction, code.tail, stack, store)
        trace.step(instruction.name, show, (code, stack, *store.items()) if instruction.name == "LOOP" else None)
    return bounded(partial(_write_store, store))


def _value(value: Num | Bool) -> str:
    return str(value.value) if isinstance(value, Num) else "tt" if value.value else "ff"


def _write_store(store: Store, write: Write) -> None:
    write("[")
    for position, (name, value) in enumerate(store.items()):
        write(f"{', ' if position > 0 else ''}{name} ↦ {value}")
    write("]")


def _write_code(code: Code, legend: Legend | None, write: Write) -> None:
    if code is None:
        write("ε")
    for position, instruction in enumerate(items(code)):
        write((" : " if position > 0 else "") + instruction.name)
        for index, operand in enumerate(instruction.operands):
            if not isinstance(operand, Cell):
                write(f"-{operand}")
                continue
            write(", " if index else "(")
            if legend:
                write(legend.short("c", operand, partial(_write_code, operand, legend)))
            else:
                _write_code(operand, None, write)
            write(")" * index)
