"""A judgement of a rules file, as a machine for `mlc trace`: a transition takes steps, and any other has a tree."""

from __future__ import annotations

from functools import partial
from itertools import islice

from mlc.machines.rules.checking.program import Program
from mlc.machines.rules.definitions import Claim, Function, Judgement, Reading
from mlc.machines.rules.printer import Printer
from mlc.machines.rules.running.evaluator import Derivation, Evaluator, Loop, NoRule
from mlc.machines.rules.running.goals import Entrance, Request
from mlc.machines.rules.terms import Application, Term
from mlc.machines.tracing.outcomes import Answer, Diverges, Stuck
from mlc.machines.tracing.stepping import Trace
from mlc.machines.tracing.text import LONGEST_SECTION

_MOST_RULES_NAMED = 4  # for one step


def run(program: Program, request: Request, trace: Trace) -> Answer:
    evaluator = Evaluator(program, trace.fuel, trace.most_judgements)
    try:
        inputs = evaluator.values(request.terms, {})
        for entrance in request.route[:-1]:
            inputs = (_translated(Evaluator(program, *[trace.most_judgements] * 2), entrance, inputs[0], trace),)
        if request.route:
            inputs = request.route[-1].inputs(inputs[0])
        if request.judgement.is_transition:
            return _take_steps(evaluator, request.judgement, inputs[0], trace)
        return _derive(evaluator, Derivation(request.judgement, inputs), trace)
    except NoRule as failure:
        raise Stuck(f"no rule of `{failure.derivation.judgement.name}` applies to {_goal(failure, trace)}") from None
    except Loop as loop:
        raise Diverges(f"the goal {_goal(loop, trace)} came back as its own premise") from None


def _goal(stop: NoRule | Loop, trace: Trace) -> str:
    return Printer(trace.legend).goal(stop.derivation.judgement, stop.derivation.inputs)


def _translated(evaluator: Evaluator, entrance: Entrance, term: Term, trace: Trace) -> Term:
    if isinstance(into := entrance.into, Function):
        name, result = into.symbol.name, evaluator.value(Application(into.symbol, entrance.inputs(term)), {})
    else:
        name, (result,) = into.name, evaluator.derive(Derivation(into, entrance.inputs(term)))
    trace.section(name, Printer().term(result, LONGEST_SECTION))
    return result


def _derive(evaluator: Evaluator, derivation: Derivation, trace: Trace) -> Answer:
    printer = Printer(trace.legend)

    def report(each: Derivation) -> None:
        trace.enter(each.rule, partial(printer.goal, each.judgement, each.inputs))
        for premise in each.premises:
            report(premise)
        if each.outputs is not None:
            trace.leave(partial(printer.result, each.judgement, each.inputs, each.outputs))

    try:
        outputs = evaluator.derive(derivation)
    finally:
        report(derivation)
    if derivation.judgement.reading is Reading.COINDUCTIVE and derivation.judgement.base:
        raise Diverges(f"{printer.claim(Claim(derivation.judgement, derivation.inputs, ()))} has a cyclic derivation")
    return Printer().result(derivation.judgement, derivation.inputs, outputs) or True


def _take_steps(evaluator: Evaluator, transition: Judgement, state: Term, trace: Trace) -> Answer:
    printer, sort = Printer(trace.legend), transition.inputs[0].sort
    has_fields = len(sort.constructors) == 1 and bool(sort.constructors[0].parameters)
    names = [piece.text for piece in sort.constructors[0].forms[0] if piece.sort] if has_fields else []
    has_fields = has_fields and len(set(names)) == len(names)

    def show(state: Term) -> list[str]:
        return [
            printer.term(each)
            for each in (state.arguments if has_fields and isinstance(state, Application) else [state])
        ]

    trace.start(names if has_fields else [sort.name], partial(show, state), state)
    while True:
        evaluator.refuel()
        try:
            (state,) = evaluator.derive(step := Derivation(transition, (state,)))
        except NoRule:
            break
        trace.step(_rules_of(step), partial(show, state), state)
    if transition.finals and not any(evaluator.matches((each,), (state,), {}) for each in transition.finals):
        raise Stuck(f"no rule of `{transition.name}` applies, and the state is not final")
    return Printer().term(state)


def _rules_of(step: Derivation) -> str:
    """The rule, and those of the smaller steps that it is made of."""
    chain = [step]
    for each in islice(chain, _MOST_RULES_NAMED):
        chain += [premise for premise in each.premises if premise.judgement is step.judgement][:1]
    return ", ".join([each.rule for each in chain[:_MOST_RULES_NAMED]] + ["..." for _ in chain[_MOST_RULES_NAMED:]])
