"""Labels a clash of types with the places that each of the two came from."""

from __future__ import annotations

import re

from mlc.frontend.base.diagnostics import Label, ordinal
from mlc.frontend.base.source import Source, Span, readable
from mlc.frontend.parsing import syntax as s
from mlc.frontend.type_errors.clashes import Clash
from mlc.frontend.type_errors.provenance import Expectation, Link, Role, Trail, contains, links_from
from mlc.frontend.typesystem.expansion import as_arrow

_FIRST_WORD = re.compile(r"[(\s]*(?:begin\s+)?(\w+|.)", re.DOTALL)
_LONGEST_QUOTED = 40


def keyword_of(source: Source, expr: s.Expr) -> tuple[Span, str]:
    """The word that it begins with."""
    found = _FIRST_WORD.match(source.text, expr.span[0])
    return (found.span(1), found[1]) if found else (expr.span, "")


def quoted(source: Source, span: Span, otherwise: str = "...") -> str:
    text = readable(source.text[span[0] : min(span[1], span[0] + _LONGEST_QUOTED + 1)])
    return text if len(text) <= _LONGEST_QUOTED and "\n" not in text else otherwise


def causes(trail: Trail, clash: Clash) -> tuple[list[Link], list[Link]]:
    """Of the type that was found, and of the one that was expected."""
    sides = zip(clash.mismatch.unresolved, (clash.actual, clash.expected), strict=True)
    found, wanted = (
        [link for link in links_from(trail, *side) if not contains(link.span, clash.span)] for side in sides
    )
    return found, wanted


def label_found(clash: Clash, name: s.Name, links: list[Link]) -> None:
    if links and not clash.mismatch.circular:
        is_partial = links[-1].what == "call" and as_arrow(clash.actual) and clash.is_whole
        text = f"`{name}` has type {clash.show(clash.actual)} because of this{_noun(links[-1])}"
        clash.labels.append(
            Label(links[-1].span, f"`{name}` is this call, which lacks an argument" if is_partial else text)
        )


def label_expected(source: Source, clash: Clash, expectation: Expectation | None, links: list[Link]) -> Span | None:
    """Gives the place that settled the type, if it was not declared."""
    wanted = clash.show(clash.expected if clash.mismatch.circular else clash.mismatch.expected)
    while expectation and not (links and contains(expectation.subject, links[-1].span)):
        before = expectation.owner.span[0], expectation.subject[0]
        earlier = [link for link in links if contains(before, link.span)]
        if expectation.role not in (Role.BRANCH, Role.ELEMENT):
            if _is_set_by_earlier_argument(expectation, earlier):
                links = earlier
            else:
                clash.labels += _required_by(source, clash, expectation)
            break
        if earlier and earlier[-1].what in ("expression", "call"):
            noun = (
                "element"
                if expectation.role is Role.ELEMENT
                else "branch"
                if isinstance(expectation.owner, s.If)
                else "case"
            )
            clash.labels.append(Label(earlier[-1].span, f"{wanted} is expected because of this earlier {noun}"))
            clash.notes.append(f"every {noun} must have the same type")
            return earlier[-1].span
        expectation = expectation.outer
    if not links or any(label.span == links[-1].span for label in clash.labels):
        return None
    clash.labels.append(Label(links[-1].span, f"{wanted} is expected because of this{_noun(links[-1])}"))
    return None if links[-1].what == "annotation" else links[-1].span


def _is_set_by_earlier_argument(expectation: Expectation, earlier: list[Link]) -> bool:
    if expectation.role is not Role.ARGUMENT or not isinstance(expectation.owner, s.Apply):
        return False
    return not all(contains(expectation.owner.function.span, link.span) for link in earlier)


def _noun(link: Link) -> str:
    return f" {link.what}" if link.what in ("annotation", "pattern") else ""


def _required_by(source: Source, clash: Clash, expectation: Expectation) -> list[Label]:
    owner, is_direct = expectation.owner, expectation.subject == clash.span
    wanted = clash.show(clash.expected)
    place, keyword = keyword_of(source, owner)
    match expectation.role, owner:
        case Role.ARGUMENT, s.Apply(_, function, arguments):
            if function.span == owner.span:  # an index, which has no name in the source
                return [Label(owner.span, f"indexing takes {wanted} here")]
            name = quoted(source, function.span, "")
            name = f"`{name}`" if name else "this function"
            if not is_direct and expectation.type:
                return [Label(function.span, f"{name} has type {clash.show(expectation.type)}")]
            number = 1 + sum(each.span[1] <= expectation.subject[0] for each in arguments)
            position = f" as its {ordinal(number)} argument" if len(arguments) > 1 else ""
            if owner.span[0] <= arguments[0].span[0] < function.span[0]:
                position = f" on its {'left' if number == 1 else 'right'}" if len(arguments) == 2 else ""
            return [Label(function.span, f"{name} takes {wanted}{position}")]
        case Role.CONSTRUCTOR, s.Construct(_, constructor):
            return [Label(constructor.span, f"`{constructor}` is declared to take {wanted} there")]
        case Role.FIELD, _ if expectation.name:
            return [Label(expectation.name.span, f"the field `{expectation.name}` is declared with {wanted} there")]
        case Role.CONDITION, s.If() | s.While() | s.Assert():
            return [Label(place, f"`{keyword}` takes a condition of type bool")]
        case Role.CONDITION, _:
            clash.notes.append("a guard, after `when`, has type bool")
        case Role.BOUND, _:
            return [Label(place, "`for` counts with ints")]
        case Role.LONE_BRANCH, _:
            return [Label(place, "this `if` has no `else`, so its branch must have type unit")]
    return []
