"""The decorator for the nodes of every tree and graph in the compiler."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TypeVar, dataclass_transform

Class = TypeVar("Class")


@dataclass_transform(eq_default=False, field_specifiers=(field,))
def node(class_: type[Class]) -> type[Class]:
    """A dataclass with slots that is equal only to itself. There are hundreds, so each must be quick to define."""
    class_.__doc__ = class_.__doc__ or class_.__name__  # or dataclass would spend a third of its time writing one
    return dataclass(slots=True, eq=False, repr=False)(class_)
