"""Gives written types their meaning."""

from __future__ import annotations

from mlc.frontend.base.diagnostics import CompileError, counted
from mlc.frontend.base.source import Span
from mlc.frontend.inference.context import Context
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem.generalisation import generalise, is_free
from mlc.frontend.typesystem.types import (
    GENERIC,
    OPTION,
    TUPLE,
    Applied,
    Row,
    Type,
    Variable,
    arrow,
    resolve,
    tag_number,
)
from mlc.frontend.typesystem.unification import is_unknown, row_of, variables

Named = dict[str, Type]  # type variables, by name


def translate(context: Context, written: s.Type, quantified: Named | None = None) -> Type:
    """An annotation. A name that it does not quantify means one variable throughout the top-level definition."""
    translation = _Translation(context, context.level, quantified or {})
    type_ = translation.type(written)
    _require_universal(written.span, context, quantified or {})
    universal = set(map(resolve, (quantified or {}).values()))
    for name, variable in translation.named.items():
        if name[0] == "'" and name[1:] in (quantified or ()):
            raise CompileError(written.span, f"`{name}` cannot be used beside `type {name[1:]}`, which has that name")
        if not quantified or universal.isdisjoint(variables(variable)):
            shared = context.type_variables.setdefault(name, Variable(context.item_level, name=name))
            context.expect(written.span, variable, shared, "type")
    return type_


def translate_scheme(context: Context, written: s.Type) -> Type:
    """With all its variables quantified."""
    scheme = _Translation(context, context.level + 1, {}).type(written)
    generalise(scheme, context.level)
    return scheme


def translate_declared(context: Context, written: s.Type, parameters: Named, quantified: Named | None = None) -> Type:
    """A part of a declaration, which has no variables but those that are given."""
    given = parameters | (quantified or {})
    translation = _Translation(context, GENERIC, given)
    type_ = translation.type(written)
    _require_universal(written.span, context, quantified or {})
    allowed = {each for parameter in given.values() for each in variables(parameter)}
    for variable in variables(type_):
        if variable not in allowed and is_free(variable):
            raise _not_a_parameter(written, variable)
    for name, alias in translation.named.items():
        if name not in given and resolve(alias) in map(resolve, parameters.values()) and is_unknown(alias):
            raise _not_a_parameter(written, Variable(GENERIC, name=name))
    return type_


def new_variable(span: Span, name: str, level: int = GENERIC) -> Variable:
    if name.startswith("'_"):
        raise CompileError(span, f"the name of a type variable cannot begin with `_`, as `{name}` does")
    return Variable(level, name=name)


def _not_a_parameter(written: s.Type, variable: Variable) -> CompileError:
    name = variable.name or "_"
    for part in sorted(s.nodes_in(written), key=lambda each: getattr(each, "span", written.span)):
        if variable.row and isinstance(part, s.RowType) and (part.required is not None or not part.closed):
            message = "this variant has a type variable that is not a parameter of the declaration"
            return CompileError(part.span, message)
        if not variable.row and isinstance(part, s.TypeVariable) and part.name == name:
            written = part
            break
    return CompileError(written.span, f"the type variable `{name}` is not a parameter of this declaration")


def _require_universal(span: Span, context: Context, quantified: Named) -> None:
    found: set[Type] = set()
    for name, variable in quantified.items():
        variable = resolve(variable)
        if not isinstance(variable, Variable) or not is_free(variable) or variable in found:
            raise CompileError(span, f"`{name}` cannot be quantified, since `as` makes it {context.show(variable)}")
        found.add(variable)


class _Translation:
    def __init__(self, context: Context, level: int, named: Named) -> None:
        self.named = dict(named)
        self._context = context
        self._level = level

    def type(self, written: s.Type) -> Type:
        match written:
            case s.TypeVariable(span, name):
                return Variable(self._level) if name == "_" else self._variable(span, name)
            case s.ArrowType(_, written_parameter, result, label):
                parameter = self.type(written_parameter)
                if label and label[0] == "?":
                    parameter = Applied(OPTION, [parameter])
                return arrow(parameter, self.type(result), label or "")
            case s.TupleType(_, items):
                return Applied(TUPLE, [self.type(item) for item in items])
            case s.NamedType():
                return self._applied(written)
            case s.RowType():
                return Variable(self._level, row=self._row(written))
            case s.AliasedType(span, inner, name):
                variable = self._variable(span, name)
                self._context.expect(span, self.type(inner), variable, "type")
                return variable

    def _variable(self, span: Span, name: str) -> Type:
        if name not in self.named:
            self.named[name] = new_variable(span, name, self._level)
        return self.named[name]

    def _applied(self, written: s.NamedType) -> Type:
        path, arguments = written.name, written.arguments
        if not arguments and not path.modules and path.text in self.named:  # bound by `type a.`
            return self.named[path.text]
        head = self._context.scope.type(path)
        if len(arguments) == 1 and isinstance(arguments[0], s.TypeVariable) and arguments[0].name == "_":
            arguments = arguments * max(1, len(head.parameters))
        if len(arguments) != len(head.parameters):
            wanted = counted(len(head.parameters), "argument")
            raise CompileError(written.span, f"the type `{path}` takes {wanted}, but is given {len(arguments)} here")
        return Applied(head, [self.type(argument) for argument in arguments])

    def _row(self, written: s.RowType) -> Row:
        row = Row({}, set(), written.closed)
        for field in written.fields:
            if isinstance(field, s.RowTag):
                arguments = [self.type(each) if each else None for each in field.arguments]
                self._add_tag(row, written, field, field.name, arguments)
                continue
            inherited = self._inherited(field)
            for tag, argument in inherited.tags.items():
                self._add_tag(row, written, field, tag, [argument])
            row.abbreviation = inherited.abbreviation if len(written.fields) == 1 else None
        if len(set(map(tag_number, row.tags))) < len(row.tags):
            raise CompileError(written.span, "two of these tags have the same hash value; rename one")
        row.required = set(row.tags if written.required is None else written.required)
        if stray := row.required - row.tags.keys():
            raise CompileError(written.span, f"the tag `{min(stray)} is required, but is not among those allowed")
        if joined := row.required & row.conjuncts.keys():
            raise CompileError(written.span, f"the tag `{min(joined)} is required, so its argument cannot have `&`")
        return row

    def _inherited(self, written: s.Type) -> Row:
        type_ = self.type(written)
        if (row := row_of(type_)) and row.is_fixed:
            return row
        notes = ["a type variable does not tell its tags"] if is_unknown(type_) else []
        raise CompileError(written.span, "this is not a polymorphic variant type with a fixed set of tags", *notes)

    def _add_tag(
        self, row: Row, written: s.RowType, field: s.RowTag | s.Type, tag: str, arguments: list[Type | None]
    ) -> None:
        """A tag that is listed twice must be the same both times, unless it is only allowed."""
        if tag in row.tags and (written.required is None or tag in written.required) and len(arguments) == 1:
            one, other = arguments[0], row.tags[tag]
            if one and other:
                self._context.expect(field.span, one, other, "tag's argument")
            elif one or other:
                raise CompileError(field.span, f"the tag `{tag} is given both with and without an argument")
            return
        row.tags[tag], *more = (row.conjunction(tag) if tag in row.tags else []) + arguments
        if more:
            row.conjuncts[tag] = more
