"""Reads a rules file, section by section. Within a section the order of the declarations does not matter."""

from __future__ import annotations

from mlc.frontend.base.diagnostics import CompileError, Unbound
from mlc.frontend.base.source import Source
from mlc.machines.rules.definitions import Function, Judgement, Phrase, Reading, RulesFile, Section, span_of
from mlc.machines.rules.reading.grammar import Grammar
from mlc.machines.rules.reading.outline import Declaration, declarations_of, words_of
from mlc.machines.rules.reading.phrases import PhraseReader
from mlc.machines.rules.reading.rules import read_equations, read_final, read_rules, read_theorem
from mlc.machines.rules.reading.sorts import Names, read_form, read_precedence, read_sorts
from mlc.machines.rules.terms import Form, Role, Symbol, holes

_ATTRIBUTES = ("output", "outputs", "final", "divergence")


def read_file(source: Source) -> RulesFile:
    file, names, titles = RulesFile(source), Names(), Names("section name")
    groups: list[list[Declaration]] = []
    for declaration in declarations_of(source):
        if declaration.keyword in ("language", "translation") or not groups:
            groups.append([])
        groups[-1].append(declaration)
    if not groups:
        raise CompileError((0, 0), "this file has no rules", "a rules file begins with a line such as `language Arith`")
    for declarations in groups:
        first, letters = declarations[0], dict(file.sections[-1].letters if file.sections else {})
        section = Section("Rules", first.first[0].span, first.keyword == "translation", letters)
        if first.keyword in ("language", "translation"):
            section.name, section.span = titles.define(first.name), first.name.span
            first.require_end(2)
        file.sections.append(section)
        _read_section(file, section, declarations, names)
    return file


def _read_section(file: RulesFile, section: Section, declarations: list[Declaration], names: Names) -> None:
    def declared(*keywords: str) -> list[Declaration]:
        return [each for each in declarations if each.keyword in keywords]

    read_sorts(section, declarations, names)
    section.functions = [_function(each, section, names) for each in declared("function")]
    relations = declared("judgement", "transition", "coinductive")
    section.judgements = [_judgement(each, section, names) for each in relations]
    for declaration in declared("precedence"):
        read_precedence(declaration, file)
    for declaration in declared("postfix"):
        declaration.require_end(1)
        section.postfix = declaration.first[0].span

    reader = PhraseReader(Grammar(file), section.letters)
    for function, declaration in zip(section.functions, declared("function"), strict=True):
        function.rules = read_equations(function, declaration.lines, reader)
    for judgement, declaration in zip(section.judgements, relations, strict=True):
        attributes = _attributes(declaration)
        for line in attributes:
            if line[0].text == "final":
                judgement.finals.append(read_final(judgement, line, reader))
            elif line[0].text == "divergence":
                _link_divergence(judgement, line, file)
        judgement.rules = read_rules(judgement, declaration.lines[len(attributes) :], reader)
    section.theorems = [read_theorem(names.define(each.name), each, section, reader) for each in declared("theorem")]


def _header(declaration: Declaration, section: Section, example: str) -> Form:
    line, name = declaration.first, declaration.name
    if len(line) < 4 or line[2].text != ":":
        raise CompileError(name.span, f"a colon and the syntax of `{name.text}` must follow", f"as in `{example}`")
    form = read_form(line[3:], section.letters)
    if len(form) == 1 and form[0].sort:
        raise CompileError(line[3].span, "this syntax needs a token of its own", f"as in `{example}`")
    return form


def _function(declaration: Declaration, section: Section, names: Names) -> Function:
    example, name = "function size: size(e) = n", declaration.name
    *form, result = _header(declaration, section, example)
    if len(form) < 2 or form.pop().text != "=" or not result.sort or (len(form) == 1 and form[0].sort):
        message = "a function is declared as a call, `=`, and a metavariable for its result"
        raise CompileError(span_of(declaration.first[3:]), message, f"as in `{example}`")
    return Function(Symbol(names.define(name), Role.FUNCTION, holes(form), result.sort, [form], name.span))


def _attributes(declaration: Declaration) -> list[Phrase]:
    lines = declaration.lines
    return lines[: next((n for n, line in enumerate(lines) if line[0].text not in _ATTRIBUTES), len(lines))]


def _judgement(declaration: Declaration, section: Section, names: Names) -> Judgement:
    name, form = declaration.name, _header(declaration, section, f"{declaration.keyword} eval: e => v")
    reading = Reading.COINDUCTIVE if declaration.keyword == "coinductive" else Reading.INDUCTIVE
    judgement = Judgement(names.define(name), name.span, reading, [form])
    letters, metavariables = [piece.text for piece in form if piece.sort], Names("metavariable")
    for token, piece in zip(declaration.first[3:], form, strict=True):
        if piece.sort:
            metavariables.define(token)
    if declaration.keyword == "transition":
        if len(letters) != 2 or not form[0].sort or form[0].sort is not form[-1].sort or len(form) < 3:
            hint = "as in `transition step: m -> m'`; declare a sort for states such as `(c, s)`"
            raise CompileError(name.span, "a transition is an arrow between two terms of one sort", hint)
        judgement.is_transition, judgement.output_holes = True, [1]
    for line in _attributes(declaration):
        if not line[0].text.startswith("output"):
            continue
        if declaration.keyword != "judgement":
            raise CompileError(line[0].span, f"a `{declaration.keyword}` declaration does not list outputs")
        for word in words_of(line[1:]):
            if word.text not in letters:
                raise Unbound(word.span, "metavariable", word.text, letters)
            judgement.output_holes = sorted({*judgement.output_holes, letters.index(word.text)})
    return judgement


def _link_divergence(judgement: Judgement, line: Phrase, file: RulesFile) -> None:
    if judgement.reading is not Reading.COINDUCTIVE or len(line) != 3 or line[1].text != "of":
        raise CompileError(span_of(line), "a `coinductive` judgement may have a line such as `divergence of eval`")
    name, span, _ = line[2]
    known = {each.name: each for each in file.judgements if each.reading is Reading.INDUCTIVE}
    if not (base := known.get(name)):
        raise Unbound(span, "inductive judgement", name, known)
    if base.is_transition:
        arrow = "".join(piece.text for piece in base.forms[0][1:-1])
        raise CompileError(span, "a transition has its divergence already", f"a theorem may say `m {arrow}∞`")
    if any(each.base is base for each in file.judgements):
        raise CompileError(span, f"the divergence of `{name}` is defined twice")
    if [each.sort for each in base.inputs] != [each.sort for each in judgement.inputs]:
        raise CompileError(span, f"`{judgement.name}` must have the inputs of `{name}`, in the same order")
    judgement.base = base
