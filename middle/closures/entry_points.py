"""Separates the two ways into a function: a direct call, and a call through a closure (the worker and its wrapper).

    let f x = x + 1 in    =>    let worker x = x + 1 in
                                let f x = worker x in    (* generic: entered through a closure *)
    (f 1, [f])                  (worker 1, [f])

Input:     the program, with its occurrence counts up to date.
Output:    the same, changed in place, with the counts up to date again.
Invariant: a function is either generic or only called directly; no generic function or unknown call has more than
           MAX_ARITY arguments.
"""

from __future__ import annotations

from mlc.frontend.core.ir import Kind
from mlc.middle.anf import ir as a
from mlc.middle.anf.ir import Block, Var
from mlc.middle.anf.occurrences import analyse_occurrences
from mlc.middle.base.conventions import MAX_ARITY


def separate_entries(main: a.Function) -> None:
    direct: set[a.Call] = set()
    for group in list(a.groups(main)):
        for function in list(group.functions):
            direct.update(function.name.calls)
            if not a.escapes(function):
                continue
            if not function.name.calls and len(function.parameters) <= MAX_ARITY:
                function.generic = True
                continue
            public, function.name = function.name, a.fresh(function.name)
            for call in public.calls:
                call.function = function.name
            group.functions.append(_wrapper(public, function, [], direct))
    for function in a.all_functions(main):
        for block in a.blocks(function.body):
            block.statements = [part for each in block.statements for part in _in_stages(each, direct)]
    analyse_occurrences(main)


def _wrapper(name: Var, worker: a.Function, given: list[Var], direct: set[a.Call]) -> a.Function:
    taken = [a.fresh(each) for each in worker.parameters[len(given) : len(given) + MAX_ARITY]]
    wrapper = a.Function(name, taken, generic=True)
    if len(given) + len(taken) < len(worker.parameters):
        result = Var(name.name, Kind.FUNCTION)
        statement: a.Statement = a.Functions([_wrapper(result, worker, given + taken, direct)])
    else:
        result = a.fresh(worker.result.parameters[0])
        statement = a.Call(result, worker.name, [*given, *taken])
        direct.add(statement)
    wrapper.body = Block([statement], a.Jump(wrapper.result, [result]))
    return wrapper


def _in_stages(statement: a.Statement, direct: set[a.Call]) -> list[a.Statement]:
    stages: list[a.Statement] = []
    while isinstance(statement, a.Call) and len(statement.arguments) > MAX_ARITY and statement not in direct:
        first = a.Call(Var("t", Kind.FUNCTION), statement.function, statement.arguments[:MAX_ARITY])
        stages.append(first)
        statement = a.Call(statement.target, first.target, statement.arguments[MAX_ARITY:])
    return [*stages, statement]
