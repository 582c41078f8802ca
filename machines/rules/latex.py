"""Typesets a rules file for pdflatex, with only the packages of a basic installation."""

from __future__ import annotations

import re
from collections.abc import Iterator

from mlc.machines.rules.definitions import Judgement, Phrase, Reading, RulesFile, Section
from mlc.machines.rules.reading.tokens import is_number, is_quoted, is_word, letter_of, sort_of_word
from mlc.machines.rules.terms import Form, Shape, Sort
from mlc.machines.tracing.latex import typeset

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=20mm]{geometry}
\usepackage{amsmath,amssymb,graphicx,longtable}
\setlength{\parindent}{0pt}
\setlength{\LTleft}{2em}
\newcommand{\sym}[1]{\ensuremath{#1}}
\newcommand{\wide}[1]{\ensuremath{#1}}
\newcommand{\also}{\qquad}
% A formula that is too wide for the page is made smaller.
\newsavebox{\formula}
\newcommand{\fitted}[1]{\sbox{\formula}{#1}%
  \ifdim\wd\formula>\linewidth\resizebox{\linewidth}{!}{\usebox{\formula}}\else\usebox{\formula}\fi}
% \infer{line}{name}{premises}{conclusion}
\newcommand{\infer}[4]{\fitted{$\begin{array}[b]{@{}c@{}}#3\\#1\rule{0pt}{2.5ex}#4\end{array}$%
  \,\raisebox{2.1ex}{\footnotesize\textsc{#2}}}\hskip 2.5em plus 1fil\relax}
\newenvironment{rules}{\par\medskip\lineskip=3ex\leftskip=0pt plus 1fil\rightskip=\leftskip\parfillskip=0pt\noindent}%
  {\par\bigskip}
\begin{document}"""

_SIGNS = {
    **{"|-": r"\vdash", "|->": r"\mapsto", "=>": r"\Rightarrow", "==>": r"\Longrightarrow", "->": r"\rightarrow"},
    **{"-->": r"\longrightarrow", "<-": r"\leftarrow", "~>": r"\rightsquigarrow", "<=": r"\leq", ">=": r"\geq"},
    **{"<>": r"\neq", "!=": r"\neq", "⇛": r"\Rrightarrow", "⇑": r"\Uparrow", "⟦": r"[\![", "⟧": r"]\!]"},
    **{"∃": r"\exists", "\N{LOGICAL OR}": r"\vee", "\\": r"\backslash", "~": r"\sim", "|": "|"},
    **{char: char for char in "+-*/=<>()[],;:.!?@"},
}
_SIGN = re.compile("|".join(map(re.escape, sorted(_SIGNS, key=len, reverse=True))) + "|.")
_WIDEST_LINE = 75  # of premises, in characters

_Piece = tuple[str, bool, bool]  # its text, and whether it is a metavariable and has a space before it


def _text(text: str) -> str:
    """In a typeface that has ligatures and no ASCII underscore."""
    return "".join(r"\_" if char == "_" else typeset(char) if char != "'" else "$'$" for char in text)


def _piece(text: str, is_metavariable: bool) -> str:
    if is_metavariable:
        letter = letter_of(text)
        digits, primes = text[len(letter) :].replace("'", ""), "'" * text.count("'")
        return rf"\textit{{{_text(letter)}}}{primes}" + (f"_{{{digits}}}" if digits else "")
    if is_number(text):
        return text
    if is_word(text) or is_quoted(text):
        return rf"\textsf{{{_text(text.strip(chr(34)))}}}"
    signs = (_SIGNS.get(each) or rf"\texttt{{{typeset(each)}}}" for each in _SIGN.findall(text))
    return "".join(f"{{{each}}}" for each in signs)


def _formula(pieces: list[_Piece]) -> str:
    """Spaces are those of the file. Symbols that touch are one sign, such as `|-`."""
    joined: list[_Piece] = []
    for text, is_metavariable, is_spaced in pieces:
        if joined and not is_spaced and _is_sign(text) and _is_sign(joined[-1][0]):
            joined[-1] = joined[-1][0] + text, False, joined[-1][2]
        else:
            joined.append((text, is_metavariable, is_spaced))
    return "".join((r"\;" if each[2] and place else "") + _piece(*each[:2]) for place, each in enumerate(joined))


def _is_sign(text: str) -> bool:
    return not (is_word(text) or is_number(text) or is_quoted(text))


def _form(form: Form) -> str:
    return _formula([(piece.text, bool(piece.sort), piece.is_spaced) for piece in form])


def _phrase(phrase: Phrase, section: Section) -> str:
    pieces = [(text, bool(sort_of_word(text, section.letters)), gap > 0) for text, _, gap in phrase]
    if pieces[0][0] in ("exists", "forall"):
        return rf"\{pieces[0][0]}\," + _formula(pieces[1:]) + ("" if pieces[-1][0] in ".:" else ".")
    return _formula(pieces)


def _lines(phrases: list[Phrase], section: Section) -> str:
    lines: list[list[Phrase]] = [[]]
    for phrase in phrases:
        if lines[-1] and sum(len(token.text) + 1 for each in (*lines[-1], phrase) for token in each) > _WIDEST_LINE:
            lines.append([])
        lines[-1].append(phrase)
    return "\\\\\n  ".join(r" \also ".join(f"{{{_phrase(each, section)}}}" for each in line) for line in lines)


def _inference(line: str, name: str, above: list[Phrase], below: list[Phrase], section: Section) -> str:
    return f"\\infer{{{line}}}{{{_text(name)}}}\n  {{{_lines(above, section)}}}\n  {{{_lines(below, section)}}}%"


def _grammar(sort: Sort, section: Section) -> Iterator[str]:
    letters = ", ".join(_piece(letter, True) for letter, each in section.letters.items() if each is sort)
    forms = [(each.forms[0], each.name if sort.shape is Shape.SYNTAX else "") for each in sort.constructors]
    if sort.shape is Shape.LIST:
        element, *separator, rest = forms[1][0]
        first = sort.element.constructors[0].forms[0] if sort.element.shape is Shape.TUPLE else [element]
        spaced = [first[0]._replace(is_spaced=rest.is_spaced), *first[1:]]
        forms[1] = [rest, *separator, *spaced] if sort.grows_right else [*first, *separator, rest], ""
    for place, (form, name) in enumerate(forms):
        lead = r" & & $|$" if place else rf"{{{_text(sort.name)}}} & ${letters}$ & $::=$"
        yield rf"{lead} & ${_form(form)}$ & {{\footnotesize\textsc{{{_text(name)}}}}}\\"


def _judgement(judgement: Judgement, section: Section) -> Iterator[str]:
    line = r"\hline\hline" if judgement.reading is Reading.COINDUCTIVE else r"\hline"
    yield rf"\subsection*{{{_text(judgement.name)}\quad\fbox{{\normalsize\mdseries${_form(judgement.forms[0])}$}}}}"
    yield r"\begin{rules}"
    yield from (_inference(line, rule.name, rule.above, [rule.below], section) for rule in judgement.rules)
    yield r"\end{rules}"


def _section(section: Section) -> Iterator[str]:
    yield rf"\section*{{{'Translation' if section.is_translation else 'Language'} {_text(section.name)}}}"
    built_in = [(letter, sort) for letter, sort in section.letters.items() if sort.shape is Shape.BUILT_IN]
    if sorts := [sort for sort in section.sorts if sort.shape is not Shape.TUPLE]:
        yield r"\begin{longtable}{llcll}"
        for sort in dict.fromkeys(sort for _, sort in built_in):
            letters = ", ".join(_piece(letter, True) for letter, each in built_in if each is sort)
            yield rf"{sort.name} & ${letters}$\\"
        yield from (line for sort in sorts for line in _grammar(sort, section))
        yield r"\end{longtable}"
    for function in section.functions:
        yield rf"\subsection*{{{_text(function.symbol.name)}}}"
        for rule in function.rules:
            condition = r"\qquad\text{if }" + ", ".join(_phrase(each, section) for each in rule.above)
            yield rf"\fitted{{\qquad${_phrase(rule.below, section)}{condition if rule.above else ''}$}}\par\smallskip"
    for judgement in section.judgements:
        yield from _judgement(judgement, section)
    for theorem in section.theorems:
        yield rf"\subsection*{{Theorem: {_text(theorem.name)}}}"
        yield from (r"\begin{rules}", _inference(r"\hline", "", theorem.above, theorem.below, section), r"\end{rules}")


def as_latex(file: RulesFile) -> str:
    return "\n".join([_PREAMBLE, *(line for each in file.sections for line in _section(each)), r"\end{document}", ""])
