"""Object types are rows, as polymorphic variants are (Rémy and Vouillon, "Objective ML").

`< x : int; .. >` is a variable whose row lists the method `x`, and is open to more. Every method is required, so two
rows merge into one that has the methods of both, which a closed row must have already.
"""

from __future__ import annotations

from mlc.frontend.typesystem.expansion import any_row_of, arguments_of, expand, substitute
from mlc.frontend.typesystem.types import Applied, Declaration, Row, Type, Variable


def object_type(methods: dict[str, Type], closed: bool, level: int) -> Variable:
    return Variable(level, row=Row(dict(methods), set(methods), closed, is_object=True))


def methods_of(type_: Type) -> Row | None:
    row = any_row_of(type_)
    return row if row and row.is_object else None


def open_object(head: Declaration, arguments: list[Type], level: int) -> Variable:
    """`#c` has the methods of `c` and maybe more. Where `c` mentions the type of self, it mentions itself."""
    assert head.alias is not None
    copies = arguments_of(Applied(head, arguments))
    closed = expand(head.alias)
    assert isinstance(closed, Variable) and closed.row
    opened = copies[closed] = Variable(level)
    opened.row = closed.row.mapped(lambda part: substitute(part, copies, level))
    opened.row.closed, opened.row.abbreviation = False, Applied(head, arguments)
    return opened
