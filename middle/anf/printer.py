"""Prints A-normal form. A join point's body comes after the code that jumps to it, at the same indentation."""

from __future__ import annotations

from collections import Counter

from mlc.frontend.core.ir import Kind
from mlc.frontend.core.printer import format_constant, shows_index
from mlc.middle.anf import ir as a

_DEEPEST_INDENT = 40


def format_functions(functions: list[a.Function]) -> str:
    printer = _Printer()
    for function in functions:
        printer.function(function, 0)
    return "".join(printer.lines)


class _Printer:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self._names: dict[a.Var | a.Label, str] = {}
        self._taken: Counter[str] = Counter()

    def _line(self, depth: int, text: str) -> None:
        self.lines.append(f"{'  ' * min(depth, _DEEPEST_INDENT)}{text}\n")

    def _name(self, thing: a.Var | a.Label) -> str:
        if thing not in self._names:
            self._taken[thing.name] += 1
            count = self._taken[thing.name]
            self._names[thing] = thing.name if count == 1 or thing.name == "return" else f"{thing.name}#{count}"
        return self._names[thing]

    def _atom(self, atom: a.Atom) -> str:
        if isinstance(atom, a.Code):
            return "&" + self._name(atom.function.name)
        return self._name(atom) if isinstance(atom, a.Var) else format_constant(atom)

    def _atoms(self, atoms: list[a.Atom]) -> str:
        return f"({', '.join(map(self._atom, atoms))})"

    def _binder(self, var: a.Var) -> str:
        kind = "" if var.kind is Kind.UNKNOWN else f": {var.kind.value}"
        scope = "global " if var.is_global else ""
        return f"{scope}{self._name(var)}{kind}"

    def _binders(self, variables: list[a.Var]) -> str:
        return f"({', '.join(map(self._binder, variables))})"

    def function(self, function: a.Function, depth: int) -> None:
        keyword = "thunk" if function.is_thunk else "closure code" if function.generic else "function"
        self._line(depth, f"{keyword} {self._name(function.name)}{self._binders(function.parameters)}")
        self._block(function.body, depth + 1)

    def _block(self, block: a.Block, depth: int) -> None:
        joins = []
        for statement in block.statements:
            match statement:
                case a.Prim(target, op, operands, index):
                    shown = f"{op.text}/{index}" if shows_index(op) else op.text
                    self._line(depth, f"{self._binder(target)} = {shown}{self._atoms(operands)}")
                case a.Call(target, function, arguments, direct):
                    callee = f"call {self._name(direct.name)}" if direct else f"apply {self._atom(function)}"
                    self._line(depth, f"{self._binder(target)} = {callee}{self._atoms(arguments)}")
                case a.Functions(functions):
                    for each in functions:
                        self.function(each, depth)
                case a.Join():
                    joins.append(statement)
        self._ending(block.ending, depth)
        for join in reversed(joins):
            self._line(depth, f"{self._name(join.label)}{self._binders(join.label.parameters)}:")
            self._block(join.body, depth)

    def _ending(self, ending: a.Ending, depth: int) -> None:
        headings: list[str] = []
        match ending:
            case a.Jump(label, arguments):
                keyword = "" if label.name == "return" else "goto "
                self._line(depth, f"{keyword}{self._name(label)}{self._atoms(arguments)}")
            case a.Raise(exception):
                self._line(depth, f"raise {self._atom(exception)}")
            case a.Switch(subject, cases):
                headings = [*(f"when {self._atom(subject)} = {number}" for number, _ in cases), "otherwise"]
            case a.Loop(label, arguments):
                headings = [f"loop {self._name(label)}{self._binders(label.parameters)} from {self._atoms(arguments)}"]
            case a.Try(exception=exception):
                headings = ["try", f"with {self._binder(exception)}"]
        for heading, arm in zip(headings, a.arms(ending), strict=True):
            self._line(depth, heading)
            self._block(arm, depth + 1)
