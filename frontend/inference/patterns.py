"""Type inference for patterns."""

from __future__ import annotations

from mlc.frontend.base.diagnostics import CompileError, Label
from mlc.frontend.base.source import Span
from mlc.frontend.core.ir import Int64, Nativeint, Scalar, wrap_int
from mlc.frontend.inference.context import Context, wrong_arity
from mlc.frontend.inference.disambiguation import choose_constructor, choose_fields
from mlc.frontend.inference.gadt_patterns import refined_arguments
from mlc.frontend.inference.type_expressions import translate
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.equations import assuming
from mlc.frontend.typesystem.expansion import expand, head_of, row_of, substitute
from mlc.frontend.typesystem.types import (
    ARRAY,
    CHAR,
    FLOAT,
    INT,
    INT32,
    INT64,
    LAZY,
    NATIVEINT,
    STRING,
    TUPLE,
    Applied,
    Row,
    Type,
    Value,
    Variable,
)
from mlc.frontend.typesystem.unification import Mismatch, unify

_SIZED = {"l": (INT32, 32), "L": (INT64, 0), "n": (NATIVEINT, 0)}  # with the shift that puts it in an Int64


def typed_literal(literal: s.Literal | s.Character) -> tuple[Scalar, Type]:
    if isinstance(literal, s.Character):
        return literal.code, CHAR
    if not isinstance(literal.value, int):
        return literal.value, FLOAT if isinstance(literal.value, float) else STRING
    if literal.suffix is None:
        return wrap_int(literal.value), INT
    type_, shift = _SIZED[literal.suffix]
    return (Nativeint if type_ is NATIVEINT else Int64).wrapped(literal.value << shift), type_


class PatternInference:
    """Checks patterns that bind their variables together, and collects those in `bound`.

    The caller generalises their types, since an alias or a polymorphic field may have variables of its own.
    With `may_refine`, a GADT's constructor adds equations, which the caller takes back.
    """

    def __init__(self, context: Context, shared: dict[str, Value] | None = None, may_refine: bool = False) -> None:
        self.context = context
        self.bound: dict[str, Value] = {}
        self.spans: dict[Value, Span] = {}
        self.tags: list[tuple[Span, t.VariantPattern]] = []
        self.unpacks: Span | None = None  # a constructor that has existential types
        self.has_gadt = False
        self._may_refine = may_refine
        self._annotations: dict[t.Pattern, Type] = {}
        self._refined: dict[t.Pattern, list[Type]] = {}  # the types of the arguments of each GADT constructor
        self._rebound: list[tuple[Span, Type, Value]] = []
        self._shared = shared or {}  # the variables of an or-pattern's first side, which the others bind again

    def check(self, pattern: s.Pattern, expected: Type) -> t.Pattern:
        context, span = self.context, pattern.span
        match pattern:
            case s.AnyPattern():
                return t.ANY
            case s.BindPattern(_, name, inner):
                if inner is None:
                    return t.BindPattern(self._bind(span, name, expected), t.ANY)
                checked = self.check(inner, expected)
                try:
                    alias = self._bind(span, name, self._type_of_alias(checked, expected))
                except Mismatch as clash:
                    found = f"{context.show(clash.actual)} and {context.show(clash.expected)}"
                    message = f"`{name}` would have a different type on each side of the `|`"
                    raise CompileError(span, message, f"{found} differ", "annotate the pattern before `as`") from None
                if name not in self._shared:
                    context.candidates.locals.append({alias: self._place_of_alias(span, name)})
                return t.BindPattern(alias, checked)
            case s.Literal() | s.Character():
                value, type_ = typed_literal(pattern)
                context.expect(span, type_, expected, "pattern")
                return t.LiteralPattern(value, type_)
            case s.RangePattern(_, low, high):
                context.expect(span, CHAR, expected, "pattern")
                return t.OrPattern([t.LiteralPattern(code, CHAR) for code in range(min(low, high), max(low, high) + 1)])
            case s.TuplePattern(_, items):
                types = context.expect_shape(span, TUPLE, len(items), expected, "pattern")
                return t.ProductPattern([self.check(item, type_) for item, type_ in zip(items, types, strict=True)])
            case s.ConstructPattern():
                return self._construct(pattern, expected)
            case s.RecordPattern():
                return self._record(pattern, expected)
            case s.ArrayPattern(_, items):
                [element] = context.expect_shape(span, ARRAY, 1, expected, "pattern")
                context.candidates.note_elements(items, element)
                return t.ArrayPattern([self.check(item, element) for item in items])
            case s.OrPattern():
                return self._alternatives(pattern, expected)
            case s.AnnotatedPattern(_, annotated, annotation):
                type_ = context.traced(annotation.span, translate(context, annotation), "annotation")
                context.expect(span, type_, expected, "pattern")
                checked = self.check(annotated, type_)
                if checked is not t.ANY:
                    self._annotations[checked] = type_
                return checked
            case s.VariantPattern(_, tag, argument):
                return self._variant(span, tag, argument, context.fresh() if argument else None, expected)
            case s.TagsPattern():
                return self._tags(pattern, expected)
            case s.LazyPattern(_, delayed):
                return t.LazyPattern(self.check(delayed, context.expect_shape(span, LAZY, 1, expected, "pattern")[0]))
            case s.OpenPattern(_, module, opened):
                mark = context.scope.mark()
                context.scope.open(context.scope.contents(module.span, context.scope.module(module)).names)
                checked = self.check(opened, expected)
                context.scope.restore(mark)
                return checked
            case s.UnpackPattern(_, name):  # the package is bound to a variable that is named like the module
                return t.ANY if name == "_" else t.BindPattern(self._bind(span, name, expected), t.ANY)
            case s.ExceptionPattern():
                raise CompileError(span, "an exception pattern may only be a case of `match`")

    def _bind(self, span: Span, name: str, type_: Type) -> Value:
        if name in self.bound:
            raise CompileError(span, f"the variable `{name}` is bound twice")
        value = self.bound[name] = self._shared.get(name) or Value(name, type_)
        self.spans[value] = span
        if name in self._shared:
            self._rebound.append((span, type_, value))
        return value

    def check_side(self, pattern: s.Pattern, expected: Type) -> t.Pattern:
        """One side of a `|`. What it shows of types holds only there, so its variables are compared without that."""
        mark = self.context.scope.mark()
        with assuming():
            checked = self.check(pattern, expected)
        self.context.scope.restore(mark)
        for span, type_, value in self._rebound:
            self.context.expect(span, type_, value.type, "variable")
        return checked

    def _place_of_alias(self, span: Span, name: str) -> Span:
        start = self.context.source.text.rfind(name, *span)
        return start, start + len(name)

    def _type_of_alias(self, pattern: t.Pattern, matched: Type) -> Type:
        """In `Error _ as e`, `e` has every type that the pattern has, and not only that of the subject."""
        if pattern in self._annotations:
            return self._annotations[pattern]
        if self.has_gadt and not _has_shape(pattern, matched):  # it had, by an equation of one side of a `|`
            return matched
        match pattern:
            case t.BindPattern(_, inner):
                return self._type_of_alias(inner, matched)
            case t.OrPattern(options):
                first, *others = [self._type_of_alias(option, matched) for option in options]
                for other in others:
                    unify(other, first)
                return first
            case t.ProductPattern(items, None) if isinstance(known := expand(matched), Applied):
                return Applied(TUPLE, list(map(self._type_of_alias, items, known.arguments)))
            case t.VariantPattern(tag, items) if row := row_of(matched):
                argument = row.tags.get(tag)
                tags = {tag: argument and self._type_of_alias(items[0], argument)}
                return Variable(self.context.level, row=Row(tags, set(tags), False))
            case t.ConstructPattern(each, items) if not (each.private or each.result.head.private or each.existentials):
                result, *arguments = self.context.instantiate(each.result, *each.arguments)
                if (parts := self._refined.get(pattern)) is None:
                    subject, *parts = self.context.instantiate(each.result, *each.arguments)
                    unify(subject, matched)
                for item, part, argument in zip(items, parts, arguments, strict=True):
                    unify(self._type_of_alias(item, part), argument)
                return result
            case t.ProductPattern(items, [field, *_] as fields) if not field.record.head.private:
                types = field.record, *(each.type for each in fields)
                (subject, *parts), (result, *new_parts) = (self.context.instantiate(*types) for _ in range(2))
                unify(subject, matched)
                for field, item, part, new_part in zip(fields, items, parts, new_parts, strict=True):
                    unify(part if field.mutable or field.quantified else self._type_of_alias(item, part), new_part)
                return result
        return matched

    def _variant(
        self, span: Span, tag: str, item: s.Pattern | None, argument: Type | None, expected: Type
    ) -> t.Pattern:
        """The tag is only allowed for now. `close_rows` decides the rest, once it has seen every case."""
        type_ = Variable(self.context.level, row=Row({tag: argument}, set(), False))
        before = row_of(expected)
        if before and before.closed and (tag not in before.tags or (before.tags[tag] is None) != (item is None)):
            how = "" if tag not in before.tags else " with an argument" if item else " without an argument"
            raise CompileError(span, f"the type {self.context.show(expected)} does not allow the tag `{tag}{how}")
        self.context.expect(span, type_, expected, "pattern")
        checked = t.VariantPattern(tag, [self.check(item, argument)] if item and argument else [], type_)
        self.tags.append((span, checked))
        return checked

    def _tags(self, pattern: s.TagsPattern, expected: Type) -> t.Pattern:
        span, head = pattern.span, self.context.scope.type(pattern.type)
        row = row_of(Applied(head, self.context.instantiate(*head.parameters)))
        if row is None or not row.is_fixed:
            raise CompileError(span, f"`{pattern.type}` is not a polymorphic variant type")
        tags = list(row.tags.items())
        return t.OrPattern(
            [self._variant(span, tag, s.AnyPattern(span) if each else None, each, expected) for tag, each in tags]
        )

    def _construct(self, pattern: s.ConstructPattern, expected: Type) -> t.Pattern:
        context, argument = self.context, pattern.argument
        constructor = choose_constructor(context, pattern.name, expected)
        arity = len(constructor.arguments)
        annotation: s.Type | None = None
        if isinstance(argument, s.AnnotatedPattern) and arity > 1:
            annotation, argument = argument.type, argument.inner
        items = [argument] if argument else []
        if isinstance(argument, s.AnyPattern):
            items *= arity
        elif isinstance(argument, s.TuplePattern) and arity > 1:
            items = argument.items
        if len(items) != arity:
            raise wrong_arity(context, pattern.span, constructor, len(items))
        if constructor.record:
            _require_unannotated(items[0])
        checked = t.ConstructPattern(constructor, [])
        if constructor.existentials is None and pattern.existentials is None:
            _, *types = context.expect_constructor(pattern.span, constructor, expected, "pattern")
        else:
            types = self._refined[checked] = refined_arguments(
                context, pattern, constructor, expected, self._may_refine
            )
            self.unpacks = pattern.span if constructor.existentials else self.unpacks
            self.has_gadt = True
        if annotation:
            written = translate(context, annotation)
            context.expect(annotation.span, written, Applied(TUPLE, types), "pattern")
            types = context.expect_shape(annotation.span, TUPLE, arity, written, "pattern")
        context.candidates.note_list(pattern, items, types)
        checked.items = [self.check(*each) for each in zip(items, types, strict=True)]
        return checked

    def _record(self, pattern: s.RecordPattern, expected: Type) -> t.Pattern:
        context = self.context
        fields = choose_fields(context, [name for name, _ in pattern.fields], expected)
        copies: dict[Type, Type] = {}
        context.expect(pattern.span, substitute(fields[0].record, copies, context.level), expected, "pattern")
        items = {}
        # In the order in which they are matched, since one may give an equation that the next needs.
        for field, (_, item) in sorted(zip(fields, pattern.fields, strict=True), key=lambda each: each[0].index):
            items[field] = self.check(item, substitute(field.type, copies, context.level))
        declared = fields[0].record.head.fields or []
        return t.ProductPattern([items.get(field, t.ANY) for field in declared], declared)

    def _alternatives(self, pattern: s.OrPattern, expected: Type) -> t.Pattern:
        first = PatternInference(self.context, self._shared, self._may_refine)
        options: list[t.Pattern] = []
        for option in pattern.options:
            side = PatternInference(self.context, first.bound, self._may_refine) if options else first
            options.append(side.check_side(option, expected))
            require_same_variables(pattern.span, first, side)
            self.tags += side.tags
            self.unpacks = self.unpacks or side.unpacks
            self.has_gadt |= side.has_gadt
            self._annotations |= side._annotations
            self._refined |= side._refined
        self.spans |= first.spans
        for name, value in first.bound.items():
            if self.bound.setdefault(name, value) is not value:
                raise CompileError(pattern.span, f"the variable `{name}` is bound twice")
        return t.OrPattern(options)


def _has_shape(pattern: t.Pattern, type_: Type) -> bool:
    match pattern:
        case t.ConstructPattern(constructor):
            return head_of(constructor.result) is head_of(type_)
        case t.ProductPattern(_, fields):
            return (head_of(fields[0].record) if fields else TUPLE) is head_of(type_)
    return True


def _require_unannotated(pattern: s.Pattern) -> None:
    """An annotation could give a name to the type of an inline record."""
    match pattern:
        case s.AnnotatedPattern(span):
            raise CompileError(span, "an inline record has no type of its own, and cannot be annotated")
        case s.BindPattern(_, _, inner) if inner:
            _require_unannotated(inner)
        case s.OrPattern(_, options):
            for option in options:
                _require_unannotated(option)


def require_same_variables(span: Span, first: PatternInference, other: PatternInference) -> None:
    if missing := first.bound.keys() ^ other.bound.keys():
        spans = first.spans | other.spans
        labels = [Label(place, "this is on one side only") for each, place in spans.items() if each.name in missing]
        message = f"the variable `{min(missing)}` must be bound on both sides of this `|`"
        raise CompileError(span, message, labels=labels[:2])
