"""Prints stack code."""

from __future__ import annotations

from collections import Counter

from mlc.frontend.core.printer import format_constant, shows_index
from mlc.middle.stack import ir as s


def format_procedures(procedures: list[s.Procedure]) -> str:
    return "\n".join(_Printer(procedure).text() for procedure in procedures)


class _Printer:
    def __init__(self, procedure: s.Procedure) -> None:
        self._procedure = procedure
        self._labels = {block: f"L{number}" for number, block in enumerate(procedure.blocks)}
        self._names: dict[s.Variable, str] = {}
        self._taken: Counter[str] = Counter()

    def text(self) -> str:
        procedure, effects = self._procedure, self._procedure.effects
        parameters = ", ".join(f"{self._name(each)}: {each.form.value}" for each in procedure.parameters)
        notes = [word for word in ("collects", "raises", "fails") if getattr(effects, word)]
        lines = [
            f"procedure {procedure.name}({parameters}): {procedure.result.value}  ; {', '.join(notes) or 'no effects'}"
        ]
        for block in procedure.blocks:
            caught = f" catch {self._name(block.exception)}" if block.exception else ""
            handler = f"  ; handler {self._labels[block.handler]}" if block.handler else ""
            lines.append(f"{self._labels[block]}:{caught}{handler}")
            lines += [f"    {self._instruction(each)}" for each in (*block.instructions, block.exit)]
        return "\n".join(lines) + "\n"

    def _name(self, variable: s.Variable) -> str:
        if variable not in self._names:
            self._taken[variable.name] += 1
            count = self._taken[variable.name]
            name = f"@{variable.name}" if variable.is_global else variable.name
            self._names[variable] = f"{name}#{count}" if count > 1 else name
        return self._names[variable]

    def _roots(self, live: s.Live | None) -> str:
        roots = [self._name(each) for each in live or () if each.form is s.Form.VALUE]
        return f"  ; roots {' '.join(roots)}" if roots else ""

    def _instruction(self, instruction: s.Instruction | s.Exit) -> str:
        match instruction:
            case s.Push(constant):
                return (
                    f"PUSH &{constant.name}"
                    if isinstance(constant, s.Procedure)
                    else f"PUSH {format_constant(constant)}"
                )
            case s.Load(variable):
                return f"LOAD {self._name(variable)}"
            case s.Store(variable):
                return f"STORE {self._name(variable)}" if variable else "POP"
            case s.Operate(op, count, index, live):
                indexed = f" {index}" if shows_index(op) else ""
                counted = f" of {count}" if op.operands is None else ""
                return f"{op.name}{indexed}{counted}{self._roots(live)}"
            case s.MakeClosure(code, count):
                return f"{'THUNK' if code.is_thunk else 'CLOSURE'} {code.name} of {count}"
            case s.Force(live):
                return f"FORCE{self._roots(live)}"
            case s.Reserve(live):
                return f"RESERVE{self._roots(live)}"
            case s.Call(callee, count, live):
                return (f"CALL {callee.name}" if callee else f"APPLY {count}") + self._roots(live)
            case s.TailCall(callee, count):
                return f"TAILCALL {callee.name}" if callee else f"TAILAPPLY {count}"
            case s.Goto(target):
                return f"GOTO {self._labels[target]}"
            case s.Branch(cases, default):
                listed = "".join(f"{number} -> {self._labels[target]}, " for number, target in cases)
                return f"SWITCH {listed}_ -> {self._labels[default]}"
            case s.Return():
                return "RETURN"
            case s.Raise():
                return "RAISE"
