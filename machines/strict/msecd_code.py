"""The code of the two MSECDs: its compiler, the instructions that need no frame, and how their states are written."""

from __future__ import annotations

from functools import partial

from mlc.machines.strict.code import Closure, Code, Environment, Instruction, Value, before
from mlc.machines.strict.language import App, Bool, Expr, Fail, Fix, If, Index, Lam, Let, Num, Op, Unit, show_constant
from mlc.machines.strict.natural import translate
from mlc.machines.strict.values import at_index, calculate, not_a_function, write_list
from mlc.machines.tracing.outcomes import Stuck
from mlc.machines.tracing.sharing import Cell, items, shared
from mlc.machines.tracing.stepping import Trace
from mlc.machines.tracing.terms import Program
from mlc.machines.tracing.text import LONGEST_SECTION, Legend, Write, bounded

# The thesis has the first four.
_INSTRUCTIONS = {"+": "IAdd", "-": "ISub", "*": "IMul", "=": "IEq", "/": "IDiv", "mod": "IMod"}
_INSTRUCTIONS |= {"<>": "INe", "<": "ILt", "<=": "ILe", ">": "IGt", ">=": "IGe"}
_OPERATORS = {name: operator for operator, name in _INSTRUCTIONS.items()}


@shared
class Frame:
    code: Code
    environment: Environment


Stack = Cell[Value | Frame] | None


def compile_program(program: Program, trace: Trace, has_frames: bool) -> Code:
    """Without frames there is nothing to return to, and so no IRet or IJoin."""
    ret, join = (before(None, name) if has_frames else None for name in ("IRet", "IJoin"))

    def compiled(expr: Expr, rest: Code) -> Code:
        match expr:
            case Num() | Unit():
                return before(rest, "IConst", expr)
            case Bool():
                return before(rest, "IConstb", expr)
            case Op(operator, d1, d2):
                return compiled(d1, compiled(d2, before(rest, _INSTRUCTIONS[operator])))
            case Index(i):
                return before(rest, "IAcc", i)
            case Let(_, d1, d2):
                return compiled(d1, before(compiled(d2, before(rest, "IEndLet")), "ILet"))
            case If(d1, d2, d3):
                return compiled(d1, before(rest, "ISel", compiled(d2, join), compiled(d3, join)))
            case Lam(_, _, d):
                return before(rest, "IClos", compiled(d, ret))
            case Fix(_, _, Lam(_, _, d)):
                return before(rest, "IClosr", compiled(d, ret))
            case App(d1, d2):
                return compiled(d1, compiled(d2, before(rest, "IApp")))
        assert isinstance(expr, Fail)
        return before(rest, "IFail", expr.reason)

    code = compiled(translate(program, trace), None)
    trace.section("Code", bounded(partial(Printer(None).write_code, code), LONGEST_SECTION))
    return code


def perform(instruction: Instruction, env: Environment, stack: Stack, trace: Trace) -> tuple[Environment, Stack]:
    match instruction, env, stack:
        case Instruction("IConst" | "IConstb", (Num() | Bool() | Unit() as constant,)), _, _:
            return env, Cell(constant, stack)
        case Instruction(name), _, Cell(n2, Cell(n1, rest)) if name in _OPERATORS:
            return env, Cell(calculate(_OPERATORS[name], n1, n2, trace), rest)
        case Instruction("IAcc", (int(i),)), _, _:
            return env, Cell(at_index(env, i), stack)
        case Instruction("ILet"), _, Cell(v, rest) if not isinstance(v, Frame):
            return Cell(v, env), rest
        case Instruction("IEndLet"), Cell(_, outer), _:
            return outer, stack
        case Instruction("IClos" | "IClosr" as name, (Cell() as code,)), _, _:
            return env, Cell(Closure(code, env, name == "IClosr"), stack)
    raise Stuck(str(instruction.operands[0]) if instruction.name == "IFail" else "no rule applies")


def call(function: Value | Frame, argument: Value | Frame) -> tuple[str, Code, Environment]:
    """The rule, and the code and the environment of the function's body."""
    if not isinstance(function, Closure) or isinstance(argument, Frame):
        raise not_a_function(function)
    if function.is_recursive:
        return "IAppr", function.code, Cell(argument, Cell(function, function.environment))
    return "IApp", function.code, Cell(argument, function.environment)


class Printer:
    def __init__(self, legend: Legend | None) -> None:
        self._legend = legend

    def write_code(self, code: Code, write: Write) -> None:
        if code is None:
            write("[]")
        for position, instruction in enumerate(items(code)):
            write((" · " if position > 0 else "") + instruction.name)
            for operand in instruction.operands:
                if isinstance(operand, Cell) and self._legend:
                    text = self.code(operand)
                    write(f" {text}" if text[1:].isdigit() else f" ({text})")
                elif isinstance(operand, Cell):
                    write(" (")
                    self.write_code(operand, write)
                    write(")")
                elif isinstance(operand, int | Num | Bool | Unit):
                    write(f" {operand if isinstance(operand, int) else show_constant(operand)}")

    def code(self, code: Code) -> str:
        assert self._legend
        return self._legend.short("c", code, partial(self.write_code, code))

    def values(self, values: Stack) -> str:
        return bounded(partial(write_list, values, " · ", self._value))

    def short(self, stem: str, values: Stack) -> str:
        assert self._legend
        return self._legend.short(stem, values, partial(write_list, values, " · ", self._value))

    def _value(self, value: Value | Frame) -> str:
        if isinstance(value, Frame):
            return f"({self.code(value.code)}, {self.short('Δ', value.environment)})"
        if not isinstance(value, Closure):
            return show_constant(value)
        code, inside = self.code(value.code), self.short("Δ", value.environment) if value.environment else ""
        return f"{code if code[1:].isdigit() else f'({code})'}[{inside}]{'rec' if value.is_recursive else ''}"
