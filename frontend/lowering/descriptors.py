"""Descriptors: what `observe` is told of a type, so that it can name constructors and leave mutable values alone.

A descriptor is a table of shapes, whether they are all plain data, and the descriptors that its variables stand for.
observing.ml declares these, and the tags here follow its order. Like kinds, shapes see through signatures.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import field
from enum import IntEnum

from mlc.frontend.base.nodes import node
from mlc.frontend.core import ir as c
from mlc.frontend.core.primitives import Op
from mlc.frontend.lowering.defunctorise import Frame, Instance
from mlc.frontend.lowering.module_descriptors import entry, type_key, value_key
from mlc.frontend.lowering.value_kinds import implementation_of
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem import types
from mlc.frontend.typesystem.expansion import expand
from mlc.frontend.typesystem.types import (
    Applied,
    Constructor,
    Declaration,
    Field,
    Type,
    Value,
    Variable,
    resolve,
    tag_number,
)

_DEEPEST = 40  # a type whose recursion changes its arguments has no end
_DEEPEST_INDEX = 4  # a GADT's constructors change its arguments in many ways at once
_MOST_SHAPES = 100_000

_Scalar = IntEnum("_Scalar", "ABSTRACT INT CHAR FLOAT STRING BYTES INT32 INT64 NATIVEINT", start=0)
_Compound = IntEnum("_Compound", "HIDDEN FUNCTION LAZY ARRAY VARIANT TAGGED EXTENSIBLE", start=0)
_Form = IntEnum("_Form", "CONSTRUCTOR TUPLE RECORD", start=0)  # the first of the forms in runtime/observe/log_format.py
_WATCHED = (_Compound.FUNCTION, _Compound.LAZY)
_SCALARS = {getattr(types, each.name).head: each for each in list(_Scalar)[1:]}


@node
class _Shape:
    """A type without abbreviations or signatures. Equal ones are one object."""

    head: Declaration | Variable | None  # None if it has grown too deep
    frame: Frame
    arguments: list[_Shape] = field(default_factory=list)  # a polymorphic variant's are those of its tags
    depth: int = 0


class _Shapes:
    def __init__(self) -> None:
        self._known: dict[tuple[object, ...], _Shape] = {}
        self.asking: set[_Shape] = set()  # types of unpacked modules, whose arguments are being described

    def of(self, type_: Type, frame: Frame, given: dict[Type, _Shape]) -> _Shape:
        """`given` has the type's parameters, and what has been found so far."""
        type_ = resolve(type_)
        if type_ in given:
            return given[type_]
        if isinstance(type_, Applied):
            given[type_] = self._applied(type_.head, frame, [self.of(each, frame, given) for each in type_.arguments])
        elif type_.row is None:
            given[type_] = self._known.setdefault((type_,), _Shape(type_, frame))
        else:
            shape = given[type_] = _Shape(type_, frame)
            shape.arguments = [self.of(each, frame, given) for each in type_.row.arguments]
        return given[type_]

    def _applied(self, head: Declaration, frame: Frame, arguments: list[_Shape]) -> _Shape:
        is_deep = any(each.depth >= _DEEPEST_INDEX for each in arguments)
        if is_deep and any(each.gives_equations for each in head.constructors or ()):
            arguments = [self._known.setdefault((), _Shape(None, frame))] * len(arguments)
        key = (head, frame if head.home and (head.home.is_local or _block_with(head, frame)) else None, *arguments)
        if key in self._known:
            return self._known[key]
        depth = 1 + max([each.depth for each in arguments], default=0)
        shape = self._known[key] = _Shape(head, frame, arguments, depth)
        is_abstract = head.constructors is None and head.fields is None
        if depth > _DEEPEST or len(self._known) > _MOST_SHAPES:
            shape.head = None
        elif body := head.alias or head.private_alias:
            self._known[key] = _become(shape, self.of(body, frame, _matching(head.parameters, arguments)))
        elif is_abstract and (hidden := implementation_of(head, _completed(head, frame))):
            self._known[key] = _become(shape, self._applied(*hidden, arguments))
        return self._known[key]


def _completed(head: Declaration, frame: Frame) -> Frame:
    """A frame that sees the bodies of the recursive modules around the type, even from inside them."""
    for module in head.home.lineage() if head.home else ():
        if isinstance(instance := frame.meaning(module), Instance) and instance.completed:
            return Frame(frame.source, frame, meanings={module: instance.completed})
    return frame


def _block_with(head: Declaration, frame: Frame) -> Instance | None:
    """The unpacked module that the type belongs to."""
    instance = head.home and frame.meaning(head.home)
    if isinstance(instance, Instance) and instance.block and not (instance.block.is_in_cell or instance.block.is_early):
        return instance
    return None


def _become(shape: _Shape, other: _Shape) -> _Shape:
    """A polymorphic variant may mention its own abbreviation, so that shape is made before it is known."""
    shape.head, shape.frame, shape.arguments, shape.depth = other.head, other.frame, other.arguments, other.depth
    return other


class Descriptors:
    def __init__(self, exceptions: dict[int, Constructor], is_lazy: bool) -> None:
        self._exceptions = exceptions
        self._is_lazy = is_lazy

    def of(self, type_: Type, frame: Frame, depth: int) -> c.Expr:
        shapes = _Shapes()
        return self._code(shapes, shapes.of(type_, frame, {}), frame, depth)

    def arguments(self, use: t.Variable, frame: Frame, depth: int) -> list[c.Expr]:
        """The hidden ones. A signature may have given the value another type, so the two are matched as shapes."""
        value, home = frame.implementation(use.value)
        return self._instances(value.descriptor_variables, value, home, use, frame, depth)

    def component(self, use: t.Variable, frame: Frame, depth: int, plain: Callable[[int], c.Expr]) -> c.Expr:
        """A value of a module's block, given its descriptors. `plain` reads it without them."""
        value, home = frame.implementation(use.value)
        key, variables = value_key(value)
        instance = value.home and home.meaning(value.home)
        if not (variables and isinstance(instance, Instance) and instance.block):
            return plain(depth)
        hidden = self._instances(variables, value, home, use, frame, depth)
        return entry(instance, key, hidden, plain, instance.block.read(depth, self._is_lazy), depth)

    def _instances(
        self, variables: tuple[Variable, ...], value: Value, home: Frame, use: t.Variable, frame: Frame, depth: int
    ) -> list[c.Expr]:
        if not variables:
            return []
        shapes = _Shapes()
        found: dict[object, _Shape] = {}
        pending = [(shapes.of(value.inner_type or value.type, home, {}), shapes.of(use.type, frame, {}))]
        seen = set()
        while pending:
            general, actual = pair = pending.pop()
            if pair not in seen:
                seen.add(pair)
                found.setdefault(general.head, actual)
                pending += _corresponding(general, actual)
        return [self._code(shapes, found.get(each) or _Shape(None, frame), frame, depth) for each in variables]

    def _code(self, shapes: _Shapes, root: _Shape, frame: Frame, depth: int) -> c.Expr:
        if isinstance(root.head, Variable) and (level := frame.descriptor(root.head)) is not None:
            return c.Var(depth - 1 - level)
        table = _Table(shapes, frame, self._exceptions)
        rows = c.Block(0, table.rows(root))
        if not table.hidden:
            is_plain = not any(isinstance(row, c.Block) and row.tag in _WATCHED for row in rows.fields)
            return c.Const(c.Block(0, [rows, int(is_plain), c.Block(0, [])]))
        found = [
            c.Var(depth - 1 - each) if isinstance(each, int) else self._unpacked(shapes, each, frame, depth)
            for each in table.hidden
        ]
        return c.Prim(Op.BLOCK, [c.Const(rows), c.Const(0), c.Prim(Op.BLOCK, found, c.Kind.POINTER)], c.Kind.POINTER)

    def _unpacked(self, shapes: _Shapes, shape: _Shape, frame: Frame, depth: int) -> c.Expr:
        """Asks a module's block for the descriptor of its abstract type."""
        assert isinstance(shape.head, Declaration)
        instance, unknown = _block_with(shape.head, shape.frame), self._code(shapes, _Shape(None, frame), frame, depth)
        if shape in shapes.asking or instance is None or instance.block is None:
            return unknown
        shapes.asking.add(shape)
        arguments = [self._code(shapes, each, frame, depth) for each in shape.arguments]
        shapes.asking.remove(shape)
        block = instance.block.read(depth, self._is_lazy)
        return entry(instance, type_key(shape.head), arguments, lambda _: unknown, block, depth)


def _by_tag(shape: _Shape) -> dict[str, _Shape]:
    assert isinstance(shape.head, Variable)
    tags = shape.head.row.tags if shape.head.row else {}
    return dict(zip([tag for tag, argument in tags.items() if argument], shape.arguments, strict=False))


def _matching(general: list[Type], shapes: list[_Shape]) -> dict[Type, _Shape]:
    """What the variables of a type's parameters, or of a GADT constructor's result, stand for."""
    found: dict[Type, _Shape] = {}
    pending = list(zip(general, shapes, strict=True))
    while pending:
        type_, shape = pending.pop()
        if isinstance(known := expand(type_), Applied):
            pending += zip(known.arguments, shape.arguments, strict=False) if known.head is shape.head else ()
        elif known not in found:
            found[known] = shape
            tags = _by_tag(shape) if isinstance(shape.head, Variable) else {}
            pending += (
                [(each, tags[tag]) for tag, each in known.row.methods.items() if tag in tags] if known.row else []
            )
    return found


def _corresponding(general: _Shape, actual: _Shape) -> list[tuple[_Shape, _Shape]]:
    if isinstance(general.head, Variable) and isinstance(actual.head, Variable):
        tags = _by_tag(actual)
        return [(shape, tags[tag]) for tag, shape in _by_tag(general).items() if tag in tags]
    return list(zip(general.arguments, actual.arguments, strict=False))


class _Table:
    def __init__(self, shapes: _Shapes, frame: Frame, exceptions: dict[int, Constructor]) -> None:
        self.hidden: list[int | _Shape] = []  # descriptors that it mentions: their levels, or unpacked modules' types
        self._shapes = shapes
        self._frame = frame
        self._exceptions = exceptions
        self._places: dict[_Shape, int] = {}
        self._listed: list[_Shape] = []

    def rows(self, root: _Shape) -> list[c.Constant]:
        self._place(root)
        return [self._row(shape) for shape in self._listed]  # which grows meanwhile

    def _place(self, shape: _Shape) -> int:
        if shape not in self._places:
            self._places[shape] = len(self._listed)
            self._listed.append(shape)
        return self._places[shape]

    def _row(self, shape: _Shape) -> c.Constant:
        head = shape.head
        if head is None:
            return int(_Scalar.ABSTRACT)
        if isinstance(head, Variable):
            return self._variable(head, shape)
        if head in _SCALARS:
            return int(_SCALARS[head])
        if head.label is not None or head in (types.LAZY, types.ARRAY):
            tag = _Compound.FUNCTION if head.label is not None else _Compound["LAZY" if head is types.LAZY else "ARRAY"]
            return c.Block(int(tag), [self._place(each) for each in shape.arguments])
        if head is types.TUPLE:
            return _variant(
                [], [_case(0, ",", _Form.TUPLE, 0, [(self._place(each), False) for each in shape.arguments])]
            )
        if head.extensible:
            known = [(number, each) for number, each in self._exceptions.items() if each.result.head is head]
            cases = [_constructor(number, each, 2, self._places_in(each.result, shape)) for number, each in known]
            return c.Block(int(_Compound.EXTENSIBLE), [c.Block(0, [*cases])])
        if head.constructors is not None and not head.opaque:
            blocks = [
                _constructor(each.tag, each, 0, self._places_in(each.result, shape))
                for each in head.constructors
                if each.arguments
            ]
            return _variant([each.name for each in head.constructors if not each.arguments], blocks)
        if head.fields is not None and not head.opaque:
            return _variant([], [_record(0, "", head.fields, self._places_in(head.fields[0].record, shape))])
        if _block_with(head, shape.frame):
            self.hidden.append(shape)
            return c.Block(int(_Compound.HIDDEN), [len(self.hidden) - 1])
        return int(_Scalar.ABSTRACT)

    def _places_in(self, declared: Applied, shape: _Shape) -> Callable[[Type], int]:
        """For the parts of a record or a constructor, whose own type is `declared`."""
        given = _matching(declared.arguments, shape.arguments)
        return lambda type_: self._place(self._shapes.of(type_, shape.frame, given))

    def _variable(self, variable: Variable, shape: _Shape) -> c.Constant:
        if (level := self._frame.descriptor(variable)) is not None:
            self.hidden.append(level)
            return c.Block(int(_Compound.HIDDEN), [len(self.hidden) - 1])
        if variable.row is None or variable.row.is_object:
            return int(_Scalar.ABSTRACT)
        fields = {tag: [(self._place(each), False)] for tag, each in _by_tag(shape).items()}
        cases = [
            _case(tag_number(tag), f"`{tag}", _Form.CONSTRUCTOR, 1, fields.get(tag, [])) for tag in variable.row.tags
        ]
        return c.Block(int(_Compound.TAGGED), [c.Block(0, [*cases])])


def _variant(constants: list[str], blocks: list[c.Block]) -> c.Block:
    names = c.Block(0, [name.encode("latin-1") for name in constants])
    return c.Block(int(_Compound.VARIANT), [names, c.Block(0, [*blocks])])


def _constructor(number: int, constructor: Constructor, first: int, place: Callable[[Type], int]) -> c.Block:
    if constructor.record and constructor.record.fields:
        return _record(number, constructor.name, constructor.record.fields, place)
    fields = [(place(each), False) for each in constructor.arguments]
    return _case(number, constructor.name, _Form.CONSTRUCTOR, first, fields)


def _record(number: int, constructor: str, fields: list[Field], place: Callable[[Type], int]) -> c.Block:
    name = f"{constructor}{{{';'.join(each.name for each in fields)}}}"
    return _case(number, name, _Form.RECORD, fields[0].index, [(place(each.type), each.mutable) for each in fields])


def _case(number: int, name: str, form: int, first: int, fields: list[tuple[int, bool]]) -> c.Block:
    places = c.Block(0, [place for place, _ in fields])
    is_mutable = any(each for _, each in fields)
    return c.Block(0, [number, name.encode("latin-1"), int(form), first, places, int(is_mutable)])
