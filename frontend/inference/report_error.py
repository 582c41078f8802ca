"""Completes an error that inference has caught with its origins and hints, and logs it."""

from __future__ import annotations

from mlc.frontend.base.diagnostics import COMMA_ADVICE, CompileError, Label, Unbound
from mlc.frontend.base.source import Span
from mlc.frontend.inference.context import Context
from mlc.frontend.parsing import syntax as s
from mlc.frontend.parsing.foreign_syntax import foreign_syntax
from mlc.frontend.type_errors.clashes import Clash
from mlc.frontend.type_errors.hints import hint_for
from mlc.frontend.type_errors.origin_labels import causes, keyword_of, label_expected, label_found, quoted
from mlc.frontend.type_errors.provenance import Link, Role, contains, links_from
from mlc.frontend.typesystem.expansion import head_of
from mlc.frontend.typesystem.types import TUPLE
from mlc.frontend.warnings.candidates import Matcher


def report(context: Context, error: CompileError, expr: s.Expr | None = None) -> None:
    """`expr` is the smallest expression around it."""
    cause: object = None
    if isinstance(error, Unbound) and error.source is None:
        cause = _explain_unbound(context, error)
    elif isinstance(error, Clash) and error.source is None and expr is not None:
        cause = _explain_clash(context, error, expr)
    context.log.add(error, cause)


def report_in_pattern(context: Context, error: CompileError, owner: Matcher, case: s.Case) -> None:
    if isinstance(error, Clash) and error.source is None:
        links = causes(context.trail, error)[1]
        earlier = [link for link in links if link.what == "pattern" and contains(owner.span, link.span)]
        if isinstance(owner, s.Try):
            error.labels.append(Label(keyword_of(context.source, owner)[0], "the cases of `try` are exceptions"))
        elif earlier and earlier[-1] is links[-1]:
            label_expected(context.source, error, None, earlier)
        elif isinstance(owner, s.Match):
            wanted = error.show(error.expected)
            error.labels.append(Label(owner.subject.span, f"{wanted} is expected because this is what is matched"))
        else:
            label_expected(context.source, error, context.expectation, links)
        _suggest_semicolons(context, error, links)
        context.candidates.explain_if_swallowed(error, owner, case)
    report(context, error)


def _explain_clash(context: Context, clash: Clash, expr: s.Expr) -> object:
    """Gives its cause. A type that would be infinite tends to show in several places."""
    found, wanted = causes(context.trail, clash)
    cause = label_expected(context.source, clash, context.expectation, wanted)
    if isinstance(expr, s.Variable):
        value = context.scope.value(expr.name)
        if not expr.name.modules and not value.symbol and not value.primitive:
            context.log.misused.add(value)
            label_found(clash, expr.name, [link for link in found if link.span not in dict(clash.labels)])
    is_explained = _suggest_semicolons(context, clash, found + wanted)
    _explain_one_type(context, clash, found + wanted)
    if not is_explained and (hint := hint_for(context.source, clash, expr, context.expectation)):
        clash.notes.append(hint)
    if clash.mismatch.circular:
        return "an infinite type"
    return cause if cause and contains(context.log.item, cause) else None


def _explain_one_type(context: Context, clash: Clash, links: list[Link]) -> None:
    """For what may be taken for polymorphic."""
    parts = [*clash.mismatch.unresolved, *(link.part for link in links)]
    expectation = context.expectation
    while expectation and expectation.role is Role.ELEMENT:
        expectation = expectation.outer
    name = next((context.weak[part] for part in parts if part in context.weak), None)
    if (escaping := clash.mismatch.escaping) and escaping.name.startswith("$"):
        clash.notes.append("a constructor hides that type, so it is known only where the constructor is matched")
    elif escaping and name:
        clash.notes.append(f"`{name}` is not polymorphic, and is older than that type: define the type before it")
    elif name:
        clash.notes.append(f"`{name}` is computed, so it is not polymorphic: its first use settles its type")
    elif expectation and expectation.type and isinstance(call := expectation.owner, s.Apply):
        first = links_from(context.trail, expectation.type, expectation.type)[-1:]
        if first and first[0].what == "callee" and first[0].span != call.span:
            name = quoted(context.source, call.function.span)
            clash.notes.append(f"`{name}` is not polymorphic here: its first call settles its type")


def _suggest_semicolons(context: Context, clash: Clash, links: list[Link]) -> bool:
    if TUPLE not in (head_of(clash.mismatch.actual), head_of(clash.mismatch.expected)):
        return False
    for span in (clash.span, *(link.span for link in links)):
        if span in context.candidates.comma_lists:
            clash.labels = [label for label in clash.labels if label.span != span]
            if span != clash.span:
                clash.labels.append(Label(span, "these commas make one tuple"))
            clash.notes.append(COMMA_ADVICE)
            return True
    return False


def _explain_unbound(context: Context, error: Unbound) -> Span | None:
    def defines(item: s.Item) -> list[s.Binding]:
        bindings = item.bindings if isinstance(item, s.Definition) and error.what == "value" else []
        return [
            each for each in bindings if isinstance(each.pattern, s.BindPattern) and each.pattern.name == error.name
        ]

    for definition in reversed(context.defining):
        if any(isinstance(binding.value, s.Function) for binding in defines(definition)):
            keyword = definition.span[0], definition.span[0] + len("let")
            error.explain_only(Label(keyword, f"for `{error.name}` to refer to itself, write `let rec`"))
            return None
    is_defined = context.source.text[max(0, error.span[0] - 8) : error.span[0]].endswith(("let ", "let rec "))
    if error.what == "constructor" and is_defined and not error.notes:
        error.notes.append("the name of a value or a function begins with a small letter")
    later = [binding for item in context.written if item.span[0] > error.span[0] for binding in defines(item)]
    foreign = foreign_syntax(context.source.text, error.span[0], error.span[0])
    if foreign and (foreign.span[0] <= error.span[1] or not error.notes):
        error.explain_only(foreign)
        return foreign.span
    if later:
        error.explain_only(Label(later[0].pattern.span, "it is defined here, which is too late"))
        error.notes.append("move that definition up, or join the two with `let rec ... and ...`")
    return None
