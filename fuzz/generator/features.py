"""The parts of the language that only some programs use.

Each writes a few top-level items, and gives the scope after them. Through the types, names, operations and forms that
it has added there, the rest of the program uses the feature as freely as it uses lists or `if`.
"""

from __future__ import annotations

from collections.abc import Callable

from fuzz.generator import bigarrays, externals, gadts, indexing, magic, objects, packages, recursive_modules
from fuzz.generator.scope import Scope
from fuzz.generator.structures import Extension, Structures

FEATURES: dict[str, tuple[float, Callable[[Structures, Scope, int], Extension]]] = {  # with their weights
    "externals": (1, externals.declare),
    "indexing": (0.7, indexing.declare),
    "obj": (3, magic.declare),
    "bigarrays": (1.5, bigarrays.declare),
    "recursive-modules": (1.5, recursive_modules.declare),
    "packages": (2, packages.declare),
    "objects": (3.5, objects.declare),
    "gadts": (5, gadts.declare),
}
