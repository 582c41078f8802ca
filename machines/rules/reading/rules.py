"""Reads the rules of a judgement, the equations of a function, and theorems."""

from __future__ import annotations

from mlc.frontend.base.diagnostics import CompileError
from mlc.machines.rules.definitions import (
    Claim,
    Function,
    Judgement,
    Phrase,
    Premise,
    Quantifier,
    Reading,
    Rule,
    Section,
    Theorem,
    span_of,
)
from mlc.machines.rules.reading.earley import Production
from mlc.machines.rules.reading.grammar import ROOT, body_of, claim_roots, term
from mlc.machines.rules.reading.outline import Declaration, bar_of, words_of
from mlc.machines.rules.reading.phrases import PhraseReader
from mlc.machines.rules.reading.sorts import Names
from mlc.machines.rules.reading.tokens import is_number, is_word, sort_of_word, split_at_gaps
from mlc.machines.rules.terms import Term, Variable

_QUANTIFIERS = {"exists": "exists", "∃": "exists", "forall": "forall", "∀": "forall"}


def read_rules(judgement: Judgement, lines: list[Phrase], reader: PhraseReader) -> list[Rule]:
    rules, names, roots = [], Names("rule name"), claim_roots(judgement)
    above: list[Phrase] = []
    rest = iter(lines)
    for line in rest:
        if not (bar := bar_of(line)):
            above += split_at_gaps(line)
            continue
        stroke, title = bar
        if not title or not all(is_word(t.text) or is_number(t.text) or t.text in "-_()[]" for t in title):
            raise CompileError(span_of(title or line), "a rule needs a name after its line", "as in `------ Plus`")
        if (stroke in "=═") != (judgement.reading is Reading.COINDUCTIVE):
            message = "the rules of a `coinductive` judgement have a double line, and the others a single one"
            raise CompileError(span_of(line), message)
        name = "".join(token.text for token in title).strip("()[]")
        name = names.define(title[0]._replace(text=name, span=span_of(title)))
        if not (below := next(rest, None)) or bar_of(below):
            raise CompileError(span_of(title), f"the rule `{name}` needs a conclusion, on the next line")
        conclusion: Claim = reader.read(below, roots)
        premises = [_premise_of_rule(judgement, phrase, reader) for phrase in above]
        rules.append(Rule(name, span_of(title), premises, conclusion.inputs, conclusion.outputs, above, below))
        above = []
    if above:
        raise CompileError(span_of(above[0]), "this belongs to no rule", "a rule has a line, as in `------ Plus`")
    if not rules:
        raise CompileError(judgement.span, f"`{judgement.name}` has no rules", "they follow its declaration")
    return rules


def _premise_of_rule(judgement: Judgement, phrase: Phrase, reader: PhraseReader) -> Premise:
    premise = reader.premise(phrase)
    if isinstance(premise, Claim) and premise.judgement.reading not in (Reading.INDUCTIVE, judgement.reading):
        message = "no interpreter could derive this premise, so a rule of this judgement cannot have it"
        raise CompileError(span_of(phrase), message, "a theorem can speak of many steps, and of divergence")
    return premise


def read_final(judgement: Judgement, line: Phrase, reader: PhraseReader) -> Term:
    if not judgement.is_transition or len(line) < 2:
        raise CompileError(span_of(line), "only a `transition` has final states", "as in `final ([], n · [])`")
    state: Term = reader.read(line[1:], [Production(ROOT, [term(judgement.inputs[0].sort)], lambda state: state)])
    return state


def read_equations(function: Function, lines: list[Phrase], reader: PhraseReader) -> list[Rule]:
    """`max(n1, n2) = n1   if n2 ≤ n1`."""
    symbol, rules = function.symbol, []
    root = Production(ROOT, [*body_of(symbol.forms[0]), "=", term(symbol.sort)], lambda *terms: terms)
    for line in lines:
        end = next((n for n, token in enumerate(line) if n and token.text == "if" and token.gap >= 2), len(line))
        if line[end - 1].text == "=":
            end = len(line)
        *inputs, output = reader.read(line[:end], [root])
        above = split_at_gaps(line[end + 1 :])
        if line[end:] and not above:
            raise CompileError(line[end].span, "a condition must follow this `if`")
        premises = [reader.premise(phrase) for phrase in above]
        for phrase, premise in zip(above, premises, strict=True):
            if isinstance(premise, Claim):
                raise CompileError(
                    span_of(phrase), "a function cannot depend on a judgement", "make it a judgement too"
                )
        rules.append(Rule(symbol.name, span_of(line), premises, tuple(inputs), (output,), above, line[:end]))
    return rules


def read_theorem(name: str, declaration: Declaration, section: Section, reader: PhraseReader) -> Theorem:
    lines, span = declaration.lines, declaration.name.span
    if extra := [token for token in declaration.first[2:] if token.text != ":"]:
        raise CompileError(span_of(extra), "a theorem's statement begins on the line after its name")
    bar = next((place for place, line in enumerate(lines) if bar_of(line)), -1)
    above = [phrase for line in lines[: max(bar, 0)] for phrase in split_at_gaps(line)]
    below = [phrase for line in lines[bar + 1 :] for phrase in split_at_gaps(line)]
    alternatives: list[list[Premise | Quantifier]] = [[]]
    for phrase in below:
        if [token.text for token in phrase] == ["or"]:
            alternatives.append([])
        elif phrase[0].text in _QUANTIFIERS:
            alternatives[-1].append(_quantifier(phrase, section))
        else:
            alternatives[-1].append(reader.premise(phrase))
    if not all(each and not isinstance(each[-1], Quantifier) for each in alternatives):
        raise CompileError(span, f"the conclusion of `{name}` is missing, or ends too soon")
    return Theorem(name, span, [reader.premise(phrase) for phrase in above], alternatives, above, below)


def _quantifier(phrase: Phrase, section: Section) -> Quantifier:
    hint = "two spaces, or a new line, separate a quantifier from what it covers"
    variables = []
    for token in phrase[1 : -1 if phrase[-1].text in ".:" else None]:
        if token.text != "," and not sort_of_word(token.text, section.letters):
            raise CompileError(token.span, f"`{token.text}` is not a metavariable", hint)
    for token in words_of([token for token in phrase[1:] if token.text not in ".:"]):
        sort = sort_of_word(token.text, section.letters)
        assert sort
        variables.append(Variable(token.text, sort))
    if not variables:
        raise CompileError(phrase[0].span, "a metavariable must follow this, after one space")
    return Quantifier(_QUANTIFIERS[phrase[0].text], variables)
