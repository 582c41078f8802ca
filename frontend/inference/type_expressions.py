"""Gives written types their meaning."""

from __future__ import annotations

from collections.abc import Iterator

from mlc.frontend.base.diagnostics import CompileError, counted
from mlc.frontend.base.source import Span
from mlc.frontend.inference.context import Context
from mlc.frontend.inference.packages import package_type
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem.expansion import expand, head_of, is_unknown, row_of, substitute, variables
from mlc.frontend.typesystem.generalisation import generalise
from mlc.frontend.typesystem.object_types import methods_of, object_type, open_object
from mlc.frontend.typesystem.types import (
    GENERIC,
    OPTION,
    TUPLE,
    Applied,
    Declaration,
    Row,
    Type,
    Variable,
    arrow,
    is_free,
    parts_of,
    resolve,
    tag_number,
)
from mlc.frontend.typesystem.universal_types import dependent_parts, quantify

Named = dict[str, Type]  # type variables, by name


def translate(context: Context, written: s.Type, quantified: Named | None = None) -> Type:
    """An annotation. A name that it does not quantify means one variable throughout the top-level definition."""
    translation = _Translation(context, context.level, quantified or {})
    type_ = translation.type(written)
    _require_universal(written.span, context, quantified or {})
    _share_variables(context, written.span, translation.named, quantified or {})
    return type_


def translate_method(context: Context, written: s.MethodType) -> Type:
    """An annotation that may be polymorphic."""
    translation = _Translation(context, context.level, {})
    type_ = translation.method(written)
    _share_variables(context, written.span, translation.named, {})
    return type_


def _share_variables(context: Context, span: Span, named: Named, quantified: Named) -> None:
    universal = set(map(resolve, quantified.values()))
    for name, variable in named.items():
        if name[0] == "'" and name[1:] in quantified:
            raise CompileError(span, f"`{name}` cannot be used beside `type {name[1:]}`, which has that name")
        if (not quantified or universal.isdisjoint(variables(variable))) and not _is_local(context, variable):
            shared = context.type_variables.setdefault(name, Variable(context.item_level, name=name))
            context.expect(span, variable, shared, "type")


def _is_local(context: Context, type_: Type) -> bool:
    """In `(a list as 'stack)`, where `a` is locally abstract, the name means that only within the annotation."""
    heads = [head_of(part) for part in parts_of(type_) if isinstance(part, Applied)]
    return any(head and head.level > context.item_level for head in heads)


def translate_scheme(context: Context, written: s.Type) -> Type:
    """With all its variables quantified."""
    scheme = _Translation(context, context.level + 1, {}).type(written)
    generalise(scheme, context.level)
    return scheme


class Declared:
    """Translates the parts of one declaration, which share their type variables."""

    def __init__(self, context: Context, parameters: Named) -> None:
        self._context = context
        self._named = dict(parameters)
        self._parameters = list(parameters.values())
        self._parts: list[tuple[s.Type, Type, Named]] = []

    def type(self, written: s.Type, quantified: Named | None = None) -> Type:
        quantified = quantified or {}
        translation = _Translation(self._context, GENERIC, self._named | quantified)
        type_ = translation.type(written)
        _require_universal(written.span, self._context, quantified)
        universal = set(map(resolve, quantified.values()))
        for name, each in translation.named.items():
            is_new = name not in self._named and name not in quantified
            if is_new and is_unknown(each) and resolve(each) in map(resolve, self._parameters):
                raise _not_a_parameter(written, Variable(GENERIC, name=name))
            if name not in quantified and (not universal or universal.isdisjoint(variables(each))):
                self._named[name] = each
        self._parts.append((written, type_, quantified))
        return type_

    def constrain(self, equation: s.TypeEquation) -> None:
        translation = _Translation(self._context, GENERIC, self._named)
        self._context.expect(equation.span, translation.type(equation.left), translation.type(equation.right), "type")
        self._named = translation.named

    def others(self, bound: list[Type]) -> Iterator[tuple[s.Type, Variable]]:
        """The variables of its parts that are not in `bound` nor quantified, each with the part that has it."""
        seen = set(variables(Applied(TUPLE, bound)))
        for written, type_, quantified in self._parts:
            seen.update(variables(Applied(TUPLE, list(quantified.values()))))
            for variable in variables(type_):
                if variable not in seen and is_free(variable):
                    seen.add(variable)
                    yield written, variable

    def require_only(self, parameters: list[Type], private_row: Type | None = None) -> None:
        for written, variable in self.others(parameters):
            if private_row is None or variable is not resolve(private_row) or not variable.row:
                raise _not_a_parameter(written, variable)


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
        if variable.row and (isinstance(part, s.SubclassType) or (isinstance(part, s.ObjectType) and part.is_open)):
            message = "this object type is open, and so has a type variable that is not a parameter of the declaration"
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
            case s.ObjectType():
                return self._object(written)
            case s.SubclassType():
                return self._subclass(written)
            case s.PackageType():
                return package_type(self._context, written, self.type)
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
        return Applied(head, self._arguments(written, head))

    def _arguments(self, written: s.NamedType | s.SubclassType, head: Declaration) -> list[Type]:
        path, arguments = written.name, written.arguments
        if len(arguments) == 1 and isinstance(arguments[0], s.TypeVariable) and arguments[0].name == "_":
            arguments = arguments * max(1, len(head.parameters))
        if len(arguments) != len(head.parameters):
            wanted = counted(len(head.parameters), "argument")
            raise CompileError(written.span, f"the type `{path}` takes {wanted}, but is given {len(arguments)} here")
        types = [self.type(argument) for argument in arguments]
        if not head.is_constrained:
            return types
        copies: dict[Type, Type] = {}
        for each, type_, parameter in zip(arguments, types, head.parameters, strict=True):
            # A type whose definition is still to come is checked with the rest of its group.
            if not any(isinstance(part, Applied) and part.head in self._context.undefined for part in parts_of(type_)):
                self._context.expect(each.span, type_, substitute(parameter, copies, self._level), "type argument")
        return types

    def _subclass(self, written: s.SubclassType) -> Type:
        head = self._context.scope.type(written.name)
        if head in self._context.objects.incomplete:  # at this level it is not generalised, as in OCaml
            self._arguments(written, head)
            return object_type({}, False, head.level + 1)
        if not head.is_class or head.alias is None or not isinstance(expand(head.alias), Variable):
            raise CompileError(written.span, f"`{written.name}` is not a class, so `#` cannot apply to it")
        return open_object(head, self._arguments(written, head), self._level)

    def _object(self, written: s.ObjectType) -> Type:
        methods: dict[str, Type] = {}
        for field in written.fields:
            if isinstance(field, s.MethodType):
                listed = {field.name: self.method(field)}
            elif (row := methods_of(self.type(field))) and row.closed:
                listed = row.methods
            else:
                raise CompileError(field.span, "this is not an object type with a fixed set of methods")
            for name, type_ in listed.items():
                self._context.expect(field.span, type_, methods.setdefault(name, type_), f"method `{name}`")
        return object_type(methods, not written.is_open, self._level)

    def method(self, written: s.MethodType) -> Type:
        if not written.quantified:
            return self.type(written.type)
        span, outer = written.span, self.named
        bound: Named = {name: new_variable(span, "'" + name.lstrip("'"), self._level) for name in written.quantified}
        self.named = outer | bound
        body = self.type(written.type)
        _require_universal(span, self._context, bound)
        inner, self.named = self.named, outer
        dependent = dependent_parts(Applied(TUPLE, list(inner.values())), bound.values())
        for name, type_ in inner.items():
            if name not in bound and resolve(type_) not in dependent:
                outer[name] = type_
            elif name not in bound and name in outer:
                raise CompileError(span, f"`{name}` is used outside this method, and cannot have its own variables")
        return quantify(body, bound.values())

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
