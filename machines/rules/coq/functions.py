"""The helper functions of a file, by structural recursion.

Coq does not let a function on terms and one on lists of those terms be defined together. So the one on lists takes the
other as an argument, as `map` does, and its usual name is an abbreviation.
"""

from __future__ import annotations

from mlc.machines.rules.checking.program import Program, called_by, nested_functions
from mlc.machines.rules.coq.names import Names, Scope
from mlc.machines.rules.coq.notation import OPERAND, binders, comment, ended, indented, type_of
from mlc.machines.rules.coq.trees import TreeWriter
from mlc.machines.rules.definitions import Function
from mlc.machines.rules.terms import Symbol, form_text
from mlc.middle.base.scc import components


def functions_of(group: list[Function], program: Program, names: Names) -> list[list[str]]:
    inner = nested_functions(group, program)
    outer = [each for each in group if each not in inner]
    passed = " ".join(names(each.symbol) for each in outer)
    callees = {each.symbol: f"{names(each.symbol, 'with')} {passed}" for each in inner}
    paragraphs = []
    edges = {each: [other for other in inner if other.symbol in called_by(each)] for each in inner}
    for (function,) in components(edges):
        parameters = " ".join(f"({names(each.symbol)} : {_type(each.symbol, names)})" for each in outer)
        others = {symbol: text for symbol, text in callees.items() if symbol is not function.symbol}
        body = ended(_definition("fix", function, program, names, others))
        header = f"Definition {names(function.symbol, 'with')} {parameters} :="
        paragraphs.append([comment(form_text(function.symbol.forms[0])), header, *indented(body)])
    lines: list[str] = []
    for function in outer:
        is_recursive = program.procedures[function.symbol].shrinking is not None
        keyword = "with" if lines else "Fixpoint" if is_recursive else "Definition"
        lines += [
            comment(form_text(function.symbol.forms[0])),
            *_definition(keyword, function, program, names, callees),
        ]
    paragraphs.append(ended(lines))
    return paragraphs + [[f"Notation {names(symbol)} := ({text})."] for symbol, text in callees.items()]


def _type(symbol: Symbol, names: Names) -> str:
    return " -> ".join(type_of(sort, names, OPERAND) for sort in (*symbol.parameters, symbol.sort))


def _definition(
    keyword: str, function: Function, program: Program, names: Names, callees: dict[Symbol, str]
) -> list[str]:
    symbol = function.symbol
    parameters, tree, shrinking, _ = program.procedures[symbol]
    scope = Scope(names).binding(parameters)
    words = [keyword, names(symbol), binders(parameters, scope)]
    words += [] if shrinking is None else [f"{{struct {scope[parameters[shrinking]]}}}"]
    header = f"{' '.join(filter(None, words))} : {type_of(symbol.sort, names)} :="
    return [header, *indented(TreeWriter(None, callees).lines(tree, scope))]
