"""Instructions and closures, as the SECD and the two MSECDs have them."""

from __future__ import annotations

from mlc.machines.strict.language import Constant
from mlc.machines.tracing.sharing import Cell, shared


@shared
class Instruction:
    name: str
    operands: tuple[Constant | int | str | Code, ...]


@shared
class Closure:
    code: Code
    environment: Environment
    is_recursive: bool


Value = Constant | Closure
Code = Cell[Instruction] | None
Environment = Cell[Value] | None


def before(rest: Code, name: str, *operands: Constant | int | str | Code) -> Code:
    return Cell(Instruction(name, operands), rest)
