"""Code that shows whether a value is freed after its last use, while others live on around it.

The value is ballast, which is large enough to be seen in the heap's size. It is never in scope, so only the uses that
are written here keep it alive.
"""

from __future__ import annotations

from fuzz.generator.declarations import useful_type
from fuzz.generator.expressions import Expressions
from fuzz.generator.scope import Name, Scope
from fuzz.generator.types import BOOL, UNIT


def lifetimes(writer: Expressions, scope: Scope) -> str:
    """The body of a function, since what the top level names may be kept for the whole run."""
    choices, ballast = writer.choices, writer.choices.name("b")
    steps = ["let before = weight () in"]

    def bind_some() -> None:
        nonlocal scope
        for _ in range(choices.below(3)):
            name = Name(choices.name("x"), useful_type(choices, scope))
            steps.append(f"let {name.text} = Sys.opaque_identity {writer.expression(scope, name.type, 1)} in")
            scope = scope.bind([name])

    def some_work() -> str:
        return choices.one_of([(1, lambda: "put 0"), (1, lambda: writer.expression(scope, UNIT, 2))])

    first = len(scope.names)
    bind_some()
    steps.append(f"let {ballast} = ballast () in")
    bind_some()
    use = f"{some_work()}; put (Bytes.length (Sys.opaque_identity {ballast}))"
    steps.append(
        choices.one_of(
            [
                (4, lambda: f"{use};"),
                (1, lambda: f"if {writer.expression(scope, BOOL, 1)} then ({use}) else {some_work()};"),
                (1, lambda: f"for _ = 1 to 2 do {use} done;"),
                (1, lambda: f"(try {some_work()}; {writer.risk(scope)} with _ -> {use});"),
            ]
        )
    )
    bind_some()
    steps.append("freed before;")
    steps += [f"put {writer.digest(scope, each.text, each.type, 0)};" for each in scope.names[first:]]
    return "\n".join([*steps, "()"])
