"""Modules at run time, as expressions. Only one that is packed, unpacked or recursive is ever in this form.

    sig                                          the block
      type t                                     (
      val x : t                                    x,
      exception E                                  E,
      module M : sig val y : int end               (y),
      module F (X : S) : T                         fun argument -> (module F (val argument) : T)
    end                                          )

A recursive module that is safe is reached through a cell, which holds a placeholder until the module is made.
"""

from __future__ import annotations

from mlc.frontend.base.source import Source, Span
from mlc.frontend.core.ir import LAZY_TAG
from mlc.frontend.core.primitives import Op, SpecialForm
from mlc.frontend.inference.context import failure_at
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.expansion import as_arrow
from mlc.frontend.typesystem.modules import Functor, Module, Submodule
from mlc.frontend.typesystem.types import BOOL, GENERIC, TUPLE, UNIT, Applied, Constructor, Type, Value, Variable

BLOCK: Type = Applied(TUPLE, [])
NOWHERE: Span = (0, 0)  # of what cannot fail
_ANY_TYPE: Type = Variable(GENERIC)
_CONTENTS, _IS_FILLED = 0, 1  # the fields of a cell


def value_of(item: Value | Constructor) -> Value:
    value = item if isinstance(item, Value) else item.identity
    assert value is not None
    return value


def block_of(signature: Module) -> t.Expr:
    """Of the module that the signature stands for."""
    if functor := signature.functor:
        argument, parameter = Value("argument", BLOCK), functor.parameter or Module()
        block = t.bind(NOWHERE, Value("module", BLOCK), t.use(argument))
        unpacked = t.BindModule(parameter, t.Unpack(block, parameter))
        applied = t.BindModule(functor.result, t.ApplyFunctor(NOWHERE, signature, parameter))
        return t.lambda_of(NOWHERE, argument, t.Let([unpacked, applied], t.Pack(functor.result)))
    items = signature.stored_items()
    fields = [t.Pack(each.module) if isinstance(each, Submodule) else t.use(value_of(each)) for each in items]
    return t.Primitive(Op.BLOCK, [*fields], BLOCK)


def calling(function: Value, functor: Functor, source: Source) -> t.Functor:
    """A functor that is unfolded like any other, and calls the function that a packed one has become."""
    argument = t.Pack(functor.parameter) if functor.parameter else t.Literal(0)
    result = t.bind(NOWHERE, Value("module", BLOCK), t.Apply(t.use(function), [argument], BLOCK))
    return t.Functor(source, functor.parameter, t.Unpack(result, functor.result, has_effects=True))


def new_cell(cell: Value, member: t.RecursiveModule, source: Source) -> list[t.Bind]:
    failure = t.Literal(failure_at(source, member.span, "Undefined_recursive_module"))
    placeholder = _placeholder(member.module, cell, t.Primitive(Op.RAISE, [failure], _ANY_TYPE))
    empty = t.Primitive(Op.MUTABLE_BLOCK, [t.Literal(0), t.Literal(0)], BLOCK)
    return [t.bind(NOWHERE, cell, empty), _set(cell, _CONTENTS, placeholder)]


def fill_cell(cell: Value, module: Module) -> list[t.Bind]:
    return [_set(cell, _CONTENTS, t.Pack(module)), _set(cell, _IS_FILLED, t.Literal(1))]


def _set(cell: Value, index: int, contents: t.Expr) -> t.Bind:
    return t.Bind(NOWHERE, t.ANY, t.Primitive(Op.SET_FIELD, [t.use(cell), contents], UNIT, index))


def _placeholder(signature: Module, cell: Value, failure: t.Expr) -> t.Expr:
    """Its parts may be copied before the cell is filled. So each looks in the cell when it is used."""
    fields = []
    for item in signature.stored_items():
        if isinstance(item, Submodule):
            fields.append(_placeholder(item.module, cell, failure))
        elif as_arrow((value := value_of(item)).type):
            fields.append(_forwarding_function(value, failure))
        else:
            fields.append(_forwarding_lazy(value, cell, failure))
    return t.Primitive(Op.BLOCK, fields, BLOCK)


def _forwarding_function(value: Value, failure: t.Expr) -> t.Expr:
    """It also fails if the module's own function is this very one."""
    itself, argument = Value(value.name, value.type), Value("argument", _ANY_TYPE)
    is_undefined = t.Primitive(Op.INT_EQ, [t.use(value), t.use(itself)], BOOL)
    body = t.If(is_undefined, failure, t.Apply(t.use(value), [t.use(argument)], _ANY_TYPE))
    return t.Let([t.RecursiveFunctions([(itself, t.lambda_of(NOWHERE, argument, body))])], t.use(itself))


def _forwarding_lazy(value: Value, cell: Value, failure: t.Expr) -> t.Expr:
    result = Value("result", _ANY_TYPE)
    case = t.Case(t.LazyPattern(t.BindPattern(result, t.ANY)), None, t.use(result))
    is_filled = t.Primitive(Op.MUTABLE_FIELD, [t.use(cell)], BOOL, _IS_FILLED)
    body = t.If(is_filled, t.Match(NOWHERE, t.use(value), [case], []), failure)
    return t.Primitive(Op.BLOCK, [t.Primitive(SpecialForm.DELAY, [body], _ANY_TYPE)], value.type, LAZY_TAG)
