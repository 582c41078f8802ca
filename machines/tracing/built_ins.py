"""The library's names that are constructs of the term language, and those that no machine has."""

from __future__ import annotations

from mlc.frontend.base.source import Span, readable
from mlc.frontend.parsing import syntax as s
from mlc.machines.tracing import processes
from mlc.machines.tracing import terms as t

PRINTERS = {"print_int", "print_string", "print_endline", "print_char", "print_newline", "Printf.printf"}

SYNONYMS = {"==": "=", "!=": "<>", "&": "&&", "or": "||", processes.INSTANTIATE: "#"}
ARITIES = {
    **dict.fromkeys([*t.ARITHMETIC, *t.COMPARISONS, *SYNONYMS, "&&", "||", "|>", "@@", "seq", "par", "observe"], 2),
    **dict.fromkeys(["not", "~-", "~+", "raise", "failwith", "invalid_arg"], 1),
    "#": 2,
    **processes.OBSERVERS,
}
ABSENT = {
    **dict.fromkeys(["ref", "!", ":=", "incr", "decr"], "references"),
    **dict.fromkeys(["+.", "-.", "*.", "/.", "~-.", "**", "float", "float_of_int", "int_of_float", "sqrt"], "floats"),
    **dict.fromkeys(["^", "string_of_int", "string_of_bool", "int_of_string"], "strings"),
    **dict.fromkeys(["land", "lor", "lxor", "lnot", "lsl", "lsr", "asr"], "operations on bits"),
    **dict.fromkeys(["read_int", "read_line"], "input"),
}


def operation(span: Span, name: str, label: str, operands: list[t.Term], names: t.Names) -> t.Term:
    if name in processes.OBSERVERS:
        return processes.observed_process(span, name, label, operands, names)
    first, last = operands[0], operands[-1]
    match name:
        case "&&":
            return t.If(span, first, last, t.Boolean(span, False))
        case "||":
            return t.If(span, first, t.Boolean(span, True), last)
        case "~-" | "~+":
            return t.Operation(span, name[1], [t.Integer(span, 0), first])
        case "|>":
            return t.Apply(span, last, first)
        case "@@":
            return t.Apply(span, first, last)
        case "observe":
            return t.Observe(span, label, first)
        case "seq":
            return t.Seq(span, first, last)
        case "par":
            return t.Par(span, first, last)
        case "#":
            return t.Instantiate(span, first, last)
    return t.Operation(span, name, operands)


def exception_text(function: str, argument: s.Expr) -> str:
    if function == "raise":
        return argument.name.text if isinstance(argument, s.Construct) else "raised"
    name = "Failure" if function == "failwith" else "Invalid_argument"
    if isinstance(argument, s.Literal) and isinstance(argument.value, bytes):
        return f'{name}("{readable(argument.value.decode("latin-1"))}")'
    return name
