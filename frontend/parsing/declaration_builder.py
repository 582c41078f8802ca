"""The half of the tree builder that makes lists, names, types and modules."""

from __future__ import annotations

from typing import Any, TypeVar

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.nodes import replace
from mlc.frontend.base.source import Span
from mlc.frontend.parsing import syntax as s

T = TypeVar("T")
Parameters = list[s.TypeParameter]
Shape = dict[str, Any]  # the fields of a TypeDefinition that follow its last `=`


def _require_overriding(span: Span, mark: str) -> None:
    if mark != "!":
        raise CompileError(span, "syntax error: expected a module name after `open`")


def _is_plain_alias(definition: s.TypeDefinition) -> bool:
    return not (definition.parameters or definition.private or definition.constraints)


class DeclarationBuilder:
    # Lists and names

    def none(self, span: Span) -> list[Any]:
        return []

    def first(self, span: Span, item: T) -> list[T]:
        return [item]

    def both(self, span: Span, first: T, second: T) -> list[T]:
        return [first, second]

    def append(self, span: Span, items: list[T], item: T) -> list[T]:
        items.append(item)
        return items

    def append_two(self, span: Span, chain: list[Any], operator: s.Name, operand: object) -> list[Any]:
        chain += operator, operand
        return chain

    def pair(self, span: Span, name: s.Name, value: T) -> tuple[s.Name, T]:
        return name, value

    name = s.Name

    def qualified(self, span: Span, module: s.Name, text: str) -> s.Name:
        return s.Name(span, text, (*module.modules, module.text))

    def unit_name(self, span: Span) -> s.Name:
        return s.Name(span, "()")

    def nil_name(self, span: Span) -> s.Name:
        return s.Name(span, "[]")

    def cons_name(self, span: Span) -> s.Name:
        return s.Name(span, "::")

    def qualified_cons(self, span: Span, module: s.Name) -> s.Name:
        return self.qualified(span, module, "::")

    def second(self, span: Span, first: object, second: T) -> T:
        return second

    def joined(self, span: Span, *tokens: str) -> str:
        return "".join(tokens)

    def underscore(self, span: Span) -> str:
        return "_"

    def first_step(self, span: Span, name: str) -> s.Path:
        return (name,)

    def next_step(self, span: Span, path: s.Path, name: str) -> s.Path:
        return (*path, name)

    def applied_step(self, span: Span, functor: s.Path, argument: s.Path) -> s.Path:
        return (s.AppliedPath(functor, argument),)

    def in_module(self, span: Span, path: s.Path, text: str) -> s.Name:
        return s.Name(span, text, path)

    # Types

    aliased_type = s.AliasedType

    def type_variable(self, span: Span, name: str = "_") -> s.Type:
        return s.TypeVariable(span, name)

    def product_type(self, span: Span, factors: list[s.Type]) -> s.Type:
        return factors[0] if len(factors) == 1 else s.TupleType(span, factors)

    def arrow_type(self, span: Span, factors: list[s.Type], result: s.Type) -> s.Type:
        return s.ArrowType(span, self.product_type(span, factors), result)

    def labelled_arrow_type(self, span: Span, label: str, factors: list[s.Type], result: s.Type) -> s.Type:
        return s.ArrowType(span, self.product_type(span, factors), result, label)

    def required_label(self, span: Span, name: str) -> str:
        return "~" + name

    def optional_label(self, span: Span, name: str) -> str:
        return "?" + name

    def named_type(self, span: Span, name: s.Name) -> s.Type:
        return s.NamedType(span, name, [])

    def applied_type(self, span: Span, argument: s.Type, name: s.Name) -> s.Type:
        return s.NamedType(span, name, [argument])

    def applied_types(self, span: Span, arguments: list[s.Type], name: s.Name) -> s.Type:
        return s.NamedType(span, name, arguments)

    def row_tag(self, span: Span, name: str, arguments: list[s.Type] | None = None) -> s.RowTag:
        return s.RowTag(span, name, [*arguments] if arguments else [None])

    def constant_row_tag(self, span: Span, name: str, arguments: list[s.Type]) -> s.RowTag:
        return s.RowTag(span, name, [None, *arguments])

    def exact_row(self, span: Span, fields: list[s.RowTag | s.Type]) -> s.Type:
        return s.RowType(span, fields, True, None)

    def open_row(self, span: Span, fields: list[s.RowTag | s.Type] | None = None) -> s.Type:
        return s.RowType(span, fields or [], False, None)

    def closed_row(self, span: Span, fields: list[s.RowTag | s.Type], required: list[str] | None = None) -> s.Type:
        return s.RowType(span, fields, True, required or [])

    method_type = s.MethodType

    def polymorphic_method_type(self, span: Span, name: str, quantified: list[str], type_: s.Type) -> s.MethodType:
        return s.MethodType(span, name, type_, quantified)

    def closed_object_type(self, span: Span, fields: list[s.MethodType | s.Type] | None = None) -> s.Type:
        return s.ObjectType(span, fields or [], False)

    def open_object_type(self, span: Span, fields: list[s.MethodType | s.Type] | None = None) -> s.Type:
        return s.ObjectType(span, fields or [], True)

    def subclass_type(self, span: Span, name: s.Name) -> s.Type:
        return s.SubclassType(span, name, [])

    def applied_subclass_type(self, span: Span, argument: s.Type, name: s.Name) -> s.Type:
        return s.SubclassType(span, name, [argument])

    def applied_subclass_types(self, span: Span, arguments: list[s.Type], name: s.Name) -> s.Type:
        return s.SubclassType(span, name, arguments)

    def package_type(self, span: Span, type_: s.ModuleType) -> s.Type:
        """It is read as any module type, but only `S with type t = u and ...` will do."""
        name, constraints = (type_.type, type_.constraints) if isinstance(type_, s.Refined) else (type_, [])
        if not isinstance(name, s.Name):
            hint = "define it first, with `module type S = ...`"
            raise CompileError(name.span, "the type of a first-class module must be the name of a module type", hint)
        equations = []
        for each in constraints:
            if not isinstance(each, s.TypeConstraint) or each.destructive or not _is_plain_alias(each.definition):
                message = "the type of a first-class module takes only constraints of the form `type t = ...`"
                raise CompileError(each.span, message, "the type can have no parameters, and cannot be private")
            assert each.definition.alias
            equations.append((each.path, each.definition.alias))
        return s.PackageType(span, name, equations)

    # Type definitions

    type_equation = s.TypeEquation
    extension = s.Extension
    new_exception = s.NewException
    alias_definition = s.TypeDefinition

    def constrained_definition(
        self, span: Span, definition: s.TypeDefinition, constraints: list[s.TypeEquation]
    ) -> s.TypeDefinition:
        if constraints:
            definition.span, definition.constraints = (definition.span[0], span[1]), constraints
        return definition

    def recursive_types(self, span: Span, definitions: list[s.TypeDefinition]) -> s.Item:
        return s.Types(span, True, definitions)

    def plain_types(self, span: Span, definitions: list[s.TypeDefinition]) -> s.Item:
        return s.Types(span, False, definitions)

    def variance(self, span: Span, mark: str = "") -> str | None:
        if mark.replace("!", "", 1) not in ("+", "-", ""):
            raise CompileError(span, f"syntax error: expected a type, but found `{mark}`")
        return mark or None

    def type_parameter(self, span: Span, marks: str | None, name: str = "_") -> s.TypeParameter:
        return s.TypeParameter(name, marks)

    def type_definition(
        self, span: Span, parameters: Parameters, name: str, shape: Shape | None = None
    ) -> s.TypeDefinition:
        return s.TypeDefinition(span, parameters, name, **shape or {})

    def private_alias_definition(
        self, span: Span, parameters: Parameters, name: str, alias: s.Type
    ) -> s.TypeDefinition:
        return s.TypeDefinition(span, parameters, name, alias, private=True)

    def reexport_definition(
        self, span: Span, parameters: Parameters, name: str, alias: s.Type, shape: Shape
    ) -> s.TypeDefinition:
        return s.TypeDefinition(span, parameters, name, alias, **shape)

    def variant_shape(self, span: Span, constructors: list[s.ConstructorDefinition] | None = None) -> Shape:
        return {"constructors": constructors or []}

    def record_shape(self, span: Span, fields: list[s.FieldDefinition]) -> Shape:
        return {"fields": fields}

    def extensible_shape(self, span: Span) -> Shape:
        return {"extensible": True}

    def private_shape(self, span: Span, shape: Shape) -> Shape:
        return shape | {"private": True}

    def constructor_definition(
        self, span: Span, name: s.Name, arguments: list[s.Type] | None = None
    ) -> s.ConstructorDefinition:
        return s.ConstructorDefinition(span, name.text, arguments or [])

    def record_constructor(self, span: Span, name: s.Name, fields: list[s.FieldDefinition]) -> s.ConstructorDefinition:
        return s.ConstructorDefinition(span, name.text, [], fields)

    def constant_with_result(self, span: Span, name: s.Name, result: s.Type) -> s.ConstructorDefinition:
        return s.ConstructorDefinition(span, name.text, [], result=result)

    def constructor_with_result(
        self, span: Span, name: s.Name, arguments: list[s.Type], result: s.Type
    ) -> s.ConstructorDefinition:
        return s.ConstructorDefinition(span, name.text, arguments, result=result)

    def record_with_result(
        self, span: Span, name: s.Name, fields: list[s.FieldDefinition], result: s.Type
    ) -> s.ConstructorDefinition:
        return s.ConstructorDefinition(span, name.text, [], fields, result)

    def rebinding(self, span: Span, name: s.Name, original: s.Name) -> s.ConstructorDefinition:
        return s.ConstructorDefinition(span, name.text, [], original=original)

    def private_extension(
        self, span: Span, parameters: Parameters, type_: s.Name, constructors: list[s.ConstructorDefinition]
    ) -> s.Item:
        return s.Extension(span, parameters, type_, constructors, private=True)

    def field_definition(self, span: Span, name: str, type_: s.Type) -> s.FieldDefinition:
        return s.FieldDefinition(span, name, False, type_)

    def polymorphic_field(self, span: Span, name: str, quantified: list[str], type_: s.Type) -> s.FieldDefinition:
        return s.FieldDefinition(span, name, False, type_, quantified)

    def mutable_field(self, span: Span, field: s.FieldDefinition) -> s.FieldDefinition:
        return replace(field, span=span, mutable=True)

    # Modules

    open = s.Open
    open_path = s.OpenPath
    include = s.Include
    module_definition = s.ModuleDefinition
    structure = s.Structure
    functor = s.Functor
    functor_parameter = s.FunctorParameter
    functor_application = s.FunctorApplication
    constrained = s.Constrained
    recursive_modules = s.RecursiveModules
    unpack = s.Unpack

    def open_overriding(self, span: Span, mark: str, module: s.ModuleExpr) -> s.Item:
        _require_overriding(span, mark)
        return s.Open(span, module)

    def open_path_overriding(self, span: Span, mark: str, module: s.Path) -> s.Item:
        _require_overriding(span, mark)
        return s.OpenPath(span, module)

    def external(self, span: Span, name: s.Name, type_: s.Type, strings: list[bytes]) -> s.Item:
        primitive, *others = [each.decode("latin-1") for each in strings]
        return s.External(span, name.text, type_, primitive, others)

    def recursive_module(self, span: Span, name: str, body: s.ModuleExpr) -> s.ModuleDefinition:
        if not isinstance(body, s.Constrained):
            hint = f"write `{name} : sig ... end = ...`"
            raise CompileError((span[0], span[0] + len(name)), "a recursive module needs a module type", hint)
        return s.ModuleDefinition(span, name, body)

    def constrained_body(self, span: Span, type_: s.ModuleType, body: s.ModuleExpr) -> s.ModuleExpr:
        return s.Constrained(body.span, body, type_)

    # Module types

    signature_definition = s.SignatureDefinition
    signature = s.Signature
    functor_type = s.FunctorType
    refined = s.Refined
    type_of = s.TypeOf
    module_specification = s.ModuleSpecification
    module_substitution = s.ModuleSubstitution
    include_signature = s.IncludeSignature
    type_substitution = s.TypeSubstitution
    recursive_specifications = s.RecursiveSpecifications
    signature_substitution = s.SignatureSubstitution

    def unnamed_functor_type(self, span: Span, parameter: s.ModuleType, result: s.ModuleType) -> s.ModuleType:
        return s.FunctorType(span, s.FunctorParameter(parameter.span, "_", parameter), result)

    def type_constraint(
        self,
        span: Span,
        parameters: Parameters,
        path: s.Name,
        equation: str,
        alias: s.Type,
        constraints: list[s.TypeEquation],
    ) -> s.TypeConstraint:
        definition = s.TypeDefinition(span, parameters, path.text, alias, constraints=constraints)
        return s.TypeConstraint(span, path, definition, equation == ":=")

    def private_constraint(
        self, span: Span, parameters: Parameters, path: s.Name, alias: s.Type, constraints: list[s.TypeEquation]
    ) -> s.TypeConstraint:
        definition = s.TypeDefinition(span, parameters, path.text, alias, private=True, constraints=constraints)
        return s.TypeConstraint(span, path, definition, False)

    def signature_constraint(
        self, span: Span, path: s.Name, equation: str, type_: s.ModuleType
    ) -> s.SignatureConstraint:
        return s.SignatureConstraint(span, path, type_, equation == ":=")

    def module_constraint(self, span: Span, path: s.Name, equation: str, module: s.Path) -> s.ModuleConstraint:
        return s.ModuleConstraint(span, path, module, equation == ":=")

    def value_specification(self, span: Span, name: s.Name, type_: s.Type) -> s.Item:
        return s.ValueSpecification(span, name.text, type_)

    def polymorphic_specification(self, span: Span, name: s.Name, quantified: list[str], type_: s.Type) -> s.Item:
        return s.ValueSpecification(span, name.text, type_)
