"""A document for pdflatex, with only the packages of a basic installation.

Text is set in typewriter type and wrapped here, so that no row or tree is too large for a page.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mlc.machines.tracing.documents import GAP, Document, judgement_text, left_out
from mlc.machines.tracing.stepping import Judgement, Section
from mlc.machines.tracing.text import fitted, printable, wrapped

_PAGE_WIDTH, _PAGE_HEIGHT = 172, 36  # in characters and in lines, at \footnotesize
_COLUMN_GAP, _PREMISE_GAP = 3, 3
_WIDEST_JUDGEMENT = 120
_CHARACTER_EMS = 0.5

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[landscape,margin=15mm,footskip=7mm]{geometry}
\usepackage{amssymb,longtable}
\setlength{\parindent}{0pt}
\setlength{\LTleft}{0pt}
% A symbol, in the room of one typewriter character; and one that needs that of two.
\newcommand{\sym}[1]{\makebox[.5em]{$#1$}}
\newcommand{\wide}[1]{\makebox[1em]{$#1$}}
% \infer{rule}{premises}{conclusion}
\newcommand{\infer}[3]{\begin{tabular}[b]{@{}c@{}}#2\\\hline\rule{0pt}{2.4ex}#3\end{tabular}%
  \,\raisebox{2ex}{\textrm{\scriptsize #1}}}
\newcommand{\lines}[1]{\begin{tabular}[t]{@{}l@{}}#1\end{tabular}}
\newcommand{\also}{\hspace{1.5em}}
\begin{document}"""


def _symbols(command: str, table: str) -> dict[str, str]:
    return {pair[0]: rf"\{command}{{{pair[1:]}}}" for pair in table.split()}


_WIDE = _symbols(
    "wide",
    r"""→\rightarrow ←\leftarrow ⇒\Rightarrow ⇐\Leftarrow ↦\mapsto ⇝\rightsquigarrow ≟\stackrel{?}{=} …\ldots
    ↔\leftrightarrow ⟶\rightarrow ⟹\Rightarrow ∞\infty □\square ■\blacksquare ‖\parallel""",
)
_GREEK = """alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma sigma tau
    upsilon varphi chi psi omega"""
_CHARACTERS = {
    **{char: rf"\symbol{{{ord(char)}}}" for char in "\\{}$&#^_~%"},
    **{chr(0x3B1 + place): rf"\sym{{\{name}}}" for place, name in enumerate(_GREEK.split()) if name != "-"},
    **{chr(0x2080 + digit): rf"\sym{{{{}}_{digit}}}" for digit in range(10)},
    **_symbols(
        "sym",
        r"""Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Π\Pi Σ\Sigma Φ\Phi Ψ\Psi Ω\Omega ⊢\vdash ⇓\Downarrow ↓\downarrow
        ↑\uparrow ≻\succ ≺\prec ⟨\langle ⟩\rangle ·\cdot ∅\emptyset ∀\forall ∈\in ∉\notin ≠\neq ≤\leq ≥\geq ⋮\vdots
        ⊥\bot ∘\circ •\bullet ●\bullet ∩\cap ▷\triangleright ⊖\ominus ¬\neg ∧\wedge ≡\equiv ◇\diamond ⋄\diamond""",
    ),
    **_WIDE,
    "\N{MULTIPLICATION SIGN}": r"\sym{\times}",
    "\N{UNION}": r"\sym{\cup}",
    "\N{SCRIPT SMALL L}": r"\sym{\ell}",
    "\N{PRIME}": r"\symbol{13}",
    **{
        letter: rf"\{accent}{{{plain}}}"
        for accent, letters in {"'": "áéíóúÁÉÍÓÚ", "`": "àèìòùÀÈÌÒÙ", '"': "äëïöüÄËÏÖÜ"}.items()
        for letter, plain in zip(letters, "aeiouAEIOU", strict=True)
    },
    "ñ": r"\~{n}",
    "Ñ": r"\~{N}",
    " ": "~",
    "'": r"\symbol{13}",
    "`": r"{}\symbol{18}",
    "[": "{[}",  # or `\\` would take it for its argument, as it would a star
    "*": "{*}",
}
_FILLER = "\0"  # follows a wide symbol, so that a text's length is its width


def _measured(text: str) -> str:
    text = printable(text)
    return text if text.isascii() else "".join(_as_measured(char) for char in text)


def _as_measured(char: str) -> str:
    if char.isascii() or char in _CHARACTERS:
        return char + (_FILLER if char in _WIDE else "")
    return f"<U+{ord(char):04X}>"


_TRANSLATION = str.maketrans({**_CHARACTERS, _FILLER: ""})


def _set(line: str) -> str:
    return line.translate(_TRANSLATION)


def typeset(text: str) -> str:
    r"""Any text, in text mode. The document must define `\sym` and `\wide`, which are given a symbol of mathematics."""
    return _set(_measured(text))


def as_latex(document: Document) -> str:
    parts = [_PREAMBLE, r"\footnotesize\ttfamily", *_heading(document.title), *_sections(document.before)]
    if document.rows:
        parts += _table(document.columns, document.rows, document.labels)
    parts += [*_derivations(document.roots), *_sections(document.after), *_heading(document.conclusion)]
    return "\n".join([*parts, r"\end{document}", ""])


def _paragraph(text: str) -> list[str]:
    return [rf"\mbox{{{_set(line)}}}\par" for line in wrapped(_measured(text), _PAGE_WIDTH, 4)]


def _heading(text: str) -> list[str]:
    lines = [rf"\mbox{{{_set(line)}}}\par\nobreak" for line in wrapped(_measured(text), _PAGE_WIDTH * 3 // 4, 2)]
    return [r"\bigskip{\normalsize", *lines, r"}\smallskip"] if text else []


def _sections(sections: list[Section]) -> Iterator[str]:
    for section in sections:
        yield from _heading(section.title)
        yield from _paragraph(section.text.rstrip("\n"))


def _table(columns: Sequence[str], rows: list[Sequence[str]], labels: int) -> Iterator[str]:
    measured = [[_measured(cell) for cell in row] for row in (columns, *rows)]
    wanted = [max(len(line) for cell in cells for line in cell.split("\n")) for cells in zip(*measured, strict=True)]
    room = _PAGE_WIDTH - _COLUMN_GAP * len(columns) - sum(wanted[:labels])
    widths = wanted[:labels] + fitted(wanted[labels:], room)
    # With widths given, one run of pdflatex is enough to align the pages.
    yield rf"\begin{{longtable}}{{{'|'.join(f'p{{{width * _CHARACTER_EMS + 0.1:.1f}em}}' for width in widths)}}}"
    for index, row in enumerate(measured):
        cells = [wrapped(cell, width, 2) for cell, width in zip(row, widths, strict=True)]
        for line in range(max(map(len, cells))):
            yield " & ".join(_set(cell[line]) if line < len(cell) else "" for cell in cells) + r" \\"
        if not index:
            yield r"\hline\endhead"
    yield r"\end{longtable}"


class _Tree(NamedTuple):
    text: str
    width: int
    height: float


def _derivations(roots: list[Judgement]) -> Iterator[str]:
    """A tree that is too large has names, D2 and so on, in place of some premises, which follow it."""
    fits: dict[Judgement, _Tree | None] = {}
    waiting, count = deque(enumerate(roots, 1)), len(roots)

    def whole(judgement: Judgement) -> _Tree | None:
        if judgement not in fits:
            premises = [tree for premise in judgement.premises if (tree := whole(premise))]
            tree = _inference(judgement, premises) if len(premises) == len(judgement.premises) else None
            fits[judgement] = tree if tree and tree.width <= _PAGE_WIDTH and tree.height <= _PAGE_HEIGHT else None
        return fits[judgement]

    def within(judgement: Judgement, width: int, height: float) -> _Tree | None:
        """As much of it as fits; None if not even its conclusion does."""
        if (tree := whole(judgement)) and tree.width <= width and tree.height <= height:
            return tree
        bare = _inference(judgement, [_reference(count + len(judgement.premises))] * len(judgement.premises))
        if bare.width > width or bare.height > height or not judgement.premises:
            return None
        return opened(judgement, width, height - bare.height + 1)

    def opened(judgement: Judgement, width: int, height: float) -> _Tree:
        nonlocal count
        spare = _reference(count + len(judgement.premises)).width + _PREMISE_GAP
        room, premises = width - len(judgement.rule) - 1 - spare * len(judgement.premises), []
        for premise in judgement.premises:
            if not (tree := within(premise, room + spare - _PREMISE_GAP, height)):
                waiting.append((count := count + 1, premise))
                tree = _reference(count)
            premises.append(tree)
            room -= tree.width + _PREMISE_GAP - spare
        return _inference(judgement, premises)

    while waiting:
        number, judgement = waiting.popleft()
        tree = within(judgement, _PAGE_WIDTH, _PAGE_HEIGHT) or opened(judgement, _PAGE_WIDTH, 0)
        yield rf"\par\bigskip{_reference(number).text}:\par\nobreak"
        yield rf"\centerline{{{tree.text}}}"


def _reference(number: int) -> _Tree:
    return _Tree(rf"$\mathcal{{D}}_{{{number}}}$", 2 + len(str(number)), 1)


def _inference(judgement: Judgement, premises: list[_Tree]) -> _Tree:
    if judgement.omitted:
        note = f"{GAP} {left_out(judgement.omitted, 'premise')}"
        premises = [*premises, _Tree(_set(note), len(note), 1)]
    lines = wrapped(_measured(judgement_text(judgement)), _WIDEST_JUDGEMENT, 2)
    conclusion = "\\\\\n".join(map(_set, lines))
    conclusion = rf"\lines{{{conclusion}}}" if lines[1:] else conclusion
    above = "\\also\n".join(premise.text for premise in premises)
    text = f"\\infer{{\\texttt{{{_set(_measured(judgement.rule))}}}}}{{{above}}}%\n{{{conclusion}}}"
    width = max(*map(len, lines), sum(premise.width + _PREMISE_GAP for premise in premises) - _PREMISE_GAP)
    height = len(lines) + 0.2 + max((premise.height for premise in premises), default=1)
    return _Tree(text, width + len(judgement.rule) + 1, height)
