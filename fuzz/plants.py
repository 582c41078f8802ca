"""Wrong optimisations and collector faults, of kinds that a slip could make. Each replaces one piece of text."""

from __future__ import annotations

from typing import NamedTuple


class Plant(NamedTuple):
    name: str
    description: str
    file: str
    right: str
    wrong: str


PLANTS = (
    Plant(
        "early-demand",
        "Strictness analysis moves a thunk's evaluation ahead of output and exceptions.",
        "middle/lazy/strictness.py",
        "        if effects:\n            return _NOTHING\n",
        "",
    ),
    Plant(
        "unordered-floats",
        "`>=` on floats is the negation of `<`, which is wrong for a nan.",
        "backend/codegen/primitives.py",
        'Relation.GE: "oge"',
        'Relation.GE: "uge"',
    ),
    Plant(
        "dropped-raise",
        "An unused division is dropped, though it may raise.",
        "middle/anf/occurrences.py",
        "statement.op.droppable:",
        "(statement.op.droppable or statement.op in (Op.DIV, Op.MOD)):",
    ),
    Plant(
        "widened-handler",
        "The code after a `try` or a loop is moved inside it.",
        "middle/optimiser/simplify.py",
        "len(jumps) == 1 and jumps[0][2] == self._fences",
        "len(jumps) == 1",
    ),
    Plant(
        "reordered-effect",
        "Recursion under a constructor becomes a loop, though an effect follows the call.",
        "middle/optimiser/tail_recursion.py",
        "        if not isinstance(statement, a.Prim):\n            return None\n",
        "",
    ),
    Plant(
        "shared-read",
        "Two reads of a mutable field are shared, whatever comes between them.",
        "middle/optimiser/known_values.py",
        "[Op.FIELD, Op.PAYLOAD_FIELD,",
        "[Op.FIELD, Op.MUTABLE_FIELD, Op.PAYLOAD_FIELD,",
    ),
    Plant(
        "uncast-use",
        "What one use knows of a variable's kind is written onto the variable, in place of a cast.",
        "middle/anf/casts.py",
        "    if type(atom) is not Var or",
        "    if a.kind_of(atom) is Kind.UNKNOWN:\n        atom.kind = wanted\n    if type(atom) is not Var or",
    ),
    Plant(
        "missing-barrier",
        "A store into an array of pointers has no write barrier.",
        "backend/codegen/primitives.py",
        "        self._barrier(array, address, item)\n",
        "",
    ),
    Plant(
        "stale-slot",
        "A slot of the root stack that is no longer used is not cleared.",
        "backend/codegen/frames.py",
        "sorted(holes - self._cleared)",
        "()",
    ),
    Plant(
        "lost-operand",
        "`Array.append` does not keep its second operand as a root while it allocates.",
        "runtime/primitives/arrays.py",
        "_new_array(roots_end + 2 * WORD, before + after",
        "_new_array(roots_end + WORD, before + after",
    ),
    Plant(
        "unmoved-frames",
        "Compaction forgets to update the frames of running thunks.",
        "runtime/gc/major.py",
        "        _update(each.updates, each.update_top, gap)\n",
        "",
    ),
)
