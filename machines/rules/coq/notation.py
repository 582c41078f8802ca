"""Sorts, terms and premises, as Coq writes them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from itertools import groupby

from mlc.machines.rules import built_ins as b
from mlc.machines.rules.coq.names import Names, Scope
from mlc.machines.rules.definitions import Claim, Premise, Reading
from mlc.machines.rules.terms import Application, Role, Shape, Sort, Symbol, Term, Variable

# How loosely a term may bind, in the place where it is written.
ARGUMENT, OPERAND, TAIL, ANYWHERE = range(4)

_TYPES = {b.NAT: "nat", b.BOOL: "bool", b.NAME: "string"}
_DECIDERS = {b.NAT: "Nat.eq_dec", b.BOOL: "bool_dec", b.NAME: "string_dec"}
_EQUALITIES = {b.NAT: "Nat.eqb", b.BOOL: "Bool.eqb", b.NAME: "String.eqb"}
_INFIX = {"or": "||", "and": "&&", "<": "<?", "≤": "<=?", "+": "+", "-": "-", "*": "*", "/": "/", "mod": "mod"}
_MIRRORED = {">": "<?", "≥": "<=?"}


def comment(text: str) -> str:
    """Coq's comments nest, and a string in one must be closed."""
    return "(* " + text.replace("(*", "( *").replace("*)", "* )").replace('"', "''") + " *)"


def indented(lines: Iterable[str], depth: int = 2) -> list[str]:
    return [" " * depth + line for line in lines]


def ended(lines: list[str], end: str = ".") -> list[str]:
    return [*lines[:-1], lines[-1] + end]


def tupled(texts: list[str]) -> str:
    return f"({', '.join(texts)})" if texts[1:] else texts[0] if texts else "tt"


def _within(text: str, looseness: int, place: int) -> str:
    return f"({text})" if looseness > place else text


def _applied(head: str, arguments: list[str], place: int) -> str:
    return _within(" ".join([head, *arguments]), OPERAND, place) if arguments else head


def type_of(sort: Sort, names: Names, place: int = ANYWHERE, is_expanded: bool = False) -> str:
    """The name of a list is not yet defined inside the sorts that it is made of. So there it is expanded."""
    if sort.shape is Shape.TUPLE:
        parts = [type_of(each, names, OPERAND, is_expanded) for each in sort.constructors[0].parameters]
        return _within(" * ".join(parts), TAIL, place)
    if sort.shape is Shape.LIST and is_expanded:
        return _applied("list", [type_of(sort.element, names, ARGUMENT, is_expanded)], place)
    return _TYPES.get(sort) or names(sort)


def decider_of(sort: Sort, names: Names, place: int = ANYWHERE) -> str:
    """The function that decides whether two terms of the sort are equal."""
    if sort.shape is Shape.LIST:
        return _applied("list_eq_dec", [decider_of(sort.element, names, ARGUMENT)], place)
    if sort.shape is Shape.TUPLE:
        text, *others = [decider_of(each, names, ARGUMENT) for each in sort.constructors[0].parameters]
        for other in others:
            text = f"(pair_eq_dec {text} {other})"
        return text
    return _DECIDERS.get(sort) or names(sort, "eq_dec")


def binders(variables: list[Variable], scope: Scope) -> str:
    """`(e1 e2 : exp) (v : val)`."""
    groups = groupby(variables, key=lambda each: each.sort)
    return " ".join(
        f"({' '.join(scope[each] for each in group)} : {type_of(sort, scope.names)})" for sort, group in groups
    )


def quantified(word: str, variables: list[Variable], scope: Scope) -> list[str]:
    sorts = [each.sort for each in variables]
    return [f"{word} {binders(sorted(variables, key=lambda v: sorts.index(v.sort)), scope)},"] if variables else []


def typed(term: Term, text: str, scope: Scope) -> str:
    """For a place where nothing else tells Coq which empty list is meant."""
    return f"([] : {type_of(b.sort_of(term), scope.names)})" if text == "[]" else text


def term_text(term: Term, scope: Scope, place: int = ANYWHERE, callees: Mapping[Symbol, str] | None = None) -> str:
    """`callees` are functions that are called by some other text than their name."""

    def part(each: Term, inner: int) -> str:
        return term_text(each, scope, inner, callees)

    if isinstance(term, Variable):
        return scope[term]
    if not isinstance(term, Application):
        return str(term) if isinstance(term, int) else f'"{term}"%string'
    symbol, arguments, shape = term.symbol, term.arguments, term.symbol.sort.shape
    if symbol.role is Role.OPERATOR:
        return _operation(
            symbol,
            [typed(each, part(each, ARGUMENT), scope) for each in arguments],
            arguments,
            part,
            scope.names,
            place,
        )
    if symbol.role is Role.CONSTRUCTOR and shape is Shape.LIST:
        cells = list(b.cells(term))
        if not cells or cells[-1].arguments[1] == b.nil(symbol.sort):
            return f"[{'; '.join(part(cell.arguments[0], TAIL) for cell in cells)}]"
        return _within(f"{part(arguments[0], OPERAND)} :: {part(arguments[1], TAIL)}", TAIL, place)
    if symbol.role is Role.CONSTRUCTOR and shape is Shape.TUPLE:
        return tupled([part(each, ANYWHERE) for each in arguments])
    if symbol.role is Role.FUNCTION or shape is Shape.SYNTAX:
        name = (callees or {}).get(symbol) or scope.names(symbol)
    else:
        name = "S" if symbol is b.SUCCESSOR else symbol.name
    return _applied(name, [part(each, ARGUMENT) for each in arguments], place)


def _operation(
    symbol: Symbol,
    texts: list[str],
    terms: tuple[Term, ...],
    part: Callable[[Term, int], str],
    names: Names,
    place: int,
) -> str:
    name, sort = symbol.name, symbol.parameters[0]
    if name == "append":
        return _within(f"{part(terms[0], OPERAND)} ++ {part(terms[1], TAIL)}", TAIL, place)
    if name in _INFIX or name in _MIRRORED:
        operands = [part(each, OPERAND) for each in (terms if name in _INFIX else terms[::-1])]
        return _within(f" {(_INFIX | _MIRRORED)[name]} ".join(operands), ANYWHERE, place)
    if name == "≠":
        return _applied("negb", [_applied(_EQUALITIES[sort], texts, ARGUMENT)], place)
    if name == "by key":
        return _applied("lookup", [decider_of(symbol.parameters[1], names, ARGUMENT), *texts], place)
    if name == "same":
        return _applied(decider_of(sort, names), texts, place)
    functions = {"=": _EQUALITIES.get(sort, ""), "not": "negb", "at most": "le_lt_dec", "by position": "nth_error"}
    return _applied(functions[name], texts, place)


def proposition(premise: Premise, scope: Scope, relation: str | None = None) -> str:
    """`relation` takes the place of the judgement's name."""
    if isinstance(premise, Claim):
        judgement = premise.judgement
        if judgement.base and judgement.reading is not Reading.COINDUCTIVE:
            relation = relation or f"{judgement.reading.name.lower()} {scope.names(judgement.base)}"
        terms = [term_text(each, scope, ARGUMENT) for each in (*premise.inputs, *premise.outputs)]
        return " ".join([relation or scope.names(judgement), *terms])
    term, pattern = premise
    if isinstance(term, Application) and b.is_test(term.symbol):
        left, right = (typed(each, term_text(each, scope, TAIL), scope) for each in term.arguments)
        if term.symbol is b.AT_MOST:
            return f"{left} <= {right}" if pattern == b.TRUE else f"{right} < {left}"
        return f"{left} {'=' if pattern == b.TRUE else '<>'} {right}"
    return f"{typed(term, term_text(term, scope, TAIL), scope)} = {term_text(pattern, scope, TAIL)}"
