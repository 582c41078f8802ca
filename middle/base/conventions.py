"""What a caller and a callee must agree on."""

from __future__ import annotations

from dataclasses import dataclass

MAX_ARITY = 7  # with the closure and the two pointers, what fits in registers


@dataclass(frozen=True, slots=True)
class Effects:
    collects: bool = False  # so it takes the heap pointer and the root stack
    raises: bool = False  # with `raise` or by a failed check, after which allocation goes on where it was
    fails: bool = False  # in any way: also by running out of stack or heap

    def __or__(self, other: Effects) -> Effects:
        return Effects(self.collects or other.collects, self.raises or other.raises, self.fails or other.fails)


ANY_EFFECT = Effects(True, True, True)
