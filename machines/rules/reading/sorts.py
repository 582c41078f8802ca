"""Reads the declarations of metavariables, syntax, lists and precedence.

nat n
syntax exp e ::= | Num: n | Plus: e + e
list stack s ::= [] | n · s
precedence
  left Plus
"""

from __future__ import annotations

from mlc.frontend.base.diagnostics import CompileError, Label, Unbound
from mlc.frontend.base.source import Span
from mlc.machines.rules.built_ins import BOOL, NAME, NAT
from mlc.machines.rules.definitions import Phrase, RulesFile, Section, Token, span_of
from mlc.machines.rules.reading.outline import Declaration, words_of
from mlc.machines.rules.reading.tokens import is_quoted, is_word, letter_of, sort_of_word
from mlc.machines.rules.terms import Form, Piece, Precedence, Role, Shape, Sort, Symbol, holes

_BUILT_IN = {"nat": NAT, "bool": BOOL, "name": NAME}
_SIGNS = "λμνεπΛ"  # letters that are more often syntax than metavariables
_BRACKETS = "()[]{}⟨⟩"


class Names:
    """Sorts, constructors, functions, judgements and theorems share one name space, as they do in Coq."""

    def __init__(self, what: str = "name") -> None:
        self._what = what
        self._places: dict[str, Span] = {}

    def define(self, token: Token) -> str:
        if token.text in self._places:
            label = Label(self._places[token.text], "it is first used here")
            raise CompileError(token.span, f"the {self._what} `{token.text}` is used twice", labels=[label])
        self._places[token.text] = token.span
        return token.text


def read_sorts(section: Section, declarations: list[Declaration], names: Names) -> None:
    letters, bodies = Names("metavariable"), []
    for declaration in declarations:
        tokens = [*declaration.first, *(token for line in declaration.lines for token in line)]
        if declaration.keyword in _BUILT_IN:
            declaration.require_end(len(declaration.first))
            sort, words = _BUILT_IN[declaration.keyword], words_of(tokens[1:])
        elif declaration.keyword in ("syntax", "list"):
            start = _after_definition_sign(declaration, tokens)
            words, name = words_of(tokens[2 : start - 3]), declaration.name
            shape = Shape.LIST if declaration.keyword == "list" else Shape.SYNTAX
            sort = Sort(names.define(name), shape, words[0].text if words else "", name.span)
            section.sorts.append(sort)
            bodies.append((sort, tokens[start:]))
        else:
            continue
        if not words:
            example = "nat n" if sort.shape is Shape.BUILT_IN else f"{declaration.keyword} {sort.name} e ::= ..."
            raise CompileError(declaration.first[0].span, "a sort needs a metavariable", f"as in `{example}`")
        for word in words:
            if letter_of(word.text) != word.text:
                raise CompileError(word.span, "a metavariable is declared without digits or primes")
            section.letters[letters.define(word)] = sort
    for sort, body in bodies:
        (_read_list if sort.shape is Shape.LIST else _read_syntax)(sort, body, section, names)
    _require_terms(section.sorts)


def _after_definition_sign(declaration: Declaration, tokens: Phrase) -> int:
    for place in range(2, len(tokens) - 3):
        if [token.text for token in tokens[place : place + 3]] == [":", ":", "="]:
            return place + 3
    example = "list stack s ::= [] | n · s" if declaration.keyword == "list" else "syntax exp e ::= | Num: n"
    raise CompileError(declaration.name.span, "`::=` and the forms of this sort are missing", f"as in `{example}`")


def read_form(phrase: Phrase, letters: dict[str, Sort]) -> Form:
    form: Form = []
    for text, span, gap in phrase:
        sort = sort_of_word(text, letters)
        if not sort and is_word(text) and len(letter_of(text)) == 1 and text not in _SIGNS:
            hint = f'declare it, as in `nat {letter_of(text)}`, or write `"{text}"` if it is part of the syntax'
            raise CompileError(span, f"`{text}` is not a metavariable of any sort", hint)
        if is_quoted(text) and not (text[1:-1].isalnum() and is_word(text[1:])):
            raise CompileError(span, "only a word needs quotation marks here")
        form.append(Piece(text[1:-1] if is_quoted(text) else text, sort, bool(gap and form)))
    return form


def _read_syntax(sort: Sort, body: Phrase, section: Section, names: Names) -> None:
    if body[0].text != "|":
        body = [body[0]._replace(text="|"), *body]
    starts = []
    for place, token in enumerate(body):
        following = [each.text for each in body[place + 1 : place + 4]]
        is_named = len(following) == 3 and is_word(following[0]) and following[1] == ":" and not body[place + 2].gap
        if token.text == "|" and is_named:
            starts.append(place)
        elif token.text == "|" and (not place or _stands_alone(body, place)):
            raise CompileError(span_of(body[place : place + 2]), "a form needs a name", "as in `| Plus: e + e`")
    known: dict[str, Symbol] = {}
    for start, end in zip(starts, [*starts[1:], len(body)], strict=True):
        name, phrase = body[start + 1], body[start + 3 : end]
        if not phrase:
            raise CompileError(name.span, f"`{name.text}` needs its concrete syntax", "as in `| Plus: e + e`")
        form = read_form(phrase, section.letters)
        if name.text not in known:
            known[name.text] = Symbol(names.define(name), Role.CONSTRUCTOR, holes(form), sort, span=name.span)
        elif holes(form) != known[name.text].parameters:
            raise CompileError(span_of(phrase), f"another form of `{name.text}` must have the same sorts, in order")
        known[name.text].forms.append(form)
    sort.constructors = list(known.values())


def _stands_alone(body: Phrase, place: int) -> bool:
    """Unlike the bars of `e || e` and of `|e|`."""
    return place + 1 == len(body) or bool(body[place].gap and body[place + 1].gap)


def _read_list(sort: Sort, body: Phrase, section: Section, names: Names) -> None:
    misshapen = CompileError(
        span_of(body),
        "a list has an empty form, and then one with an element, a separator and the rest",
        "as in `[] | n · s`, `[] | (x, v) · Γ` or `∅ | Γ, x : t`",
    )
    bar = next((place for place, token in enumerate(body) if place and token.text == "|"), 0)
    first = 1 if body[0].text == "|" else 0
    empty, form = read_form(body[first:bar], section.letters), read_form(body[bar + 1 :], section.letters)
    if not empty or holes(empty) or len(form) < 3 or sort not in (form[0].sort, form[-1].sort):
        raise misshapen
    sort.grows_right = form[-1].sort is not sort
    from_rest = form[1:] if sort.grows_right else form[-2::-1]
    length = next((n for n, piece in enumerate(from_rest) if piece.sort or piece.text in _BRACKETS), 0)
    start = 1 if sort.grows_right else len(form) - 1 - length
    separator, after = form[start : start + length], form[start + length]
    element = form[start + length :] if sort.grows_right else form[:start]
    if not separator or sort in holes(element) or (len(holes(element)) < 2 and len(element) != len(holes(element))):
        raise misshapen
    if not (element_sort := element[0].sort if len(element) == 1 else None):
        element_sort = Sort(f"entry of {sort.name}", Shape.TUPLE, "entry", sort.span)
        element_sort.constructors = [Symbol("entry", Role.CONSTRUCTOR, holes(element), element_sort, [element])]
        section.sorts.append(element_sort)
    pair = [Piece(element_sort.letter, element_sort, False), *separator, Piece(sort.letter, sort, after.is_spaced)]
    sort.constructors = [
        Symbol("nil", Role.CONSTRUCTOR, [], sort, [empty]),
        Symbol("cons", Role.CONSTRUCTOR, [element_sort, sort], sort, [pair]),
    ]


def _require_terms(sorts: list[Sort]) -> None:
    """Each sort has a term, and none is made of itself by lists, or by forms that are only a metavariable."""
    empty = list(sorts)
    while made := [s for s in empty if any(not set(each.parameters) & set(empty) for each in s.constructors)]:
        empty = [sort for sort in empty if sort not in made]
    for sort in empty:
        raise CompileError(sort.span, f"the sort `{sort.name}` has no terms", "give it a form that does not contain it")
    for sort in sorts:
        for parts in (_unmarked_parts, _structural_parts):
            reached, pending = set(), parts(sort)
            while pending:
                if (part := pending.pop()) not in reached:
                    reached.add(part)
                    pending += parts(part)
            if sort in reached:
                hint = "give it a `syntax` form that has a token of its own, such as a bracket"
                raise CompileError(sort.span, f"a term of sort `{sort.name}` could be its own only part", hint)


def _unmarked_parts(sort: Sort) -> list[Sort]:
    if sort.shape is Shape.LIST:
        return [sort.element]
    return [form[0].sort for each in sort.constructors for form in each.forms if len(form) == 1 and form[0].sort]


def _structural_parts(sort: Sort) -> list[Sort]:
    if sort.shape is Shape.LIST:
        return [sort.element]
    return list(sort.constructors[0].parameters) if sort.shape is Shape.TUPLE else []


def read_precedence(declaration: Declaration, file: RulesFile) -> None:
    """A line binds tighter than the one before it."""
    symbols = [each for sort in file.sorts if sort.shape is Shape.SYNTAX for each in sort.constructors]
    known = {each.name: each for each in (*symbols, *(function.symbol for function in file.functions))}
    table = declaration.first[0].span[1]
    for level, line in enumerate(line for line in (declaration.first[1:], *declaration.lines) if line):
        if line[0].text not in ("left", "right", "nonassoc"):
            raise CompileError(line[0].span, "`left`, `right` or `nonassoc` was expected", "as in `left Plus Minus`")
        for name, span, _ in words_of(line[1:]):
            if name not in known:
                raise Unbound(span, "form", name, known)
            if known[name].precedence:
                raise CompileError(span, f"`{name}` has a precedence already")
            known[name].precedence = Precedence(table, level, line[0].text)
