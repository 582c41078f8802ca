"""Recognises a postfix target: a machine that runs a list of instructions, one after another."""

from __future__ import annotations

from typing import NamedTuple

from mlc.frontend.base.diagnostics import CompileError
from mlc.machines.rules import built_ins as b
from mlc.machines.rules.definitions import Claim, Judgement, Reading, Rule, Section, Theorem, is_divergence
from mlc.machines.rules.terms import Shape, Term, Variable

_SHAPE = (
    "a big-step target needs the rules `s ⊢ [] ⇒ s` and `s ⊢ i · c ⇒ s2` from `s ⊢ i ⇒ s1` and `s1 ⊢ c ⇒ s2`; "
    "and `i · c` must diverge by two rules, one if `i` does and one if `c` does after it"
)


class Sequencing(NamedTuple):
    """The rules by which a big-step machine runs code. The inputs other than the code are its state."""

    place: int  # of the code among the inputs
    empty: Rule
    sequence: Rule
    in_head: Rule
    in_tail: Rule


class Preservation(NamedTuple):
    """A theorem that says that if a term diverges, then so does its postfix code."""

    theorem: Theorem
    source: Claim
    term: Variable
    target: Claim
    sequencing: Sequencing | None  # None if the target is a transition


def preservations(section: Section) -> list[Preservation]:
    if not section.postfix:
        return []
    found = []
    for theorem in section.theorems:
        target, sources = theorem.alternatives[0][-1], [each for each in theorem.hypotheses if is_divergence(each)]
        if theorem.alternatives[1:] or not is_divergence(target) or not sources:
            continue
        source = sources[0]
        assert isinstance(target, Claim) and isinstance(source, Claim)
        terms = [each for each in source.inputs if isinstance(each, Variable) and each.sort.shape is Shape.SYNTAX]
        sequencing = None if target.judgement.reading is Reading.FOREVER else _sequencing(target.judgement)
        if not sequencing and target.judgement.reading is Reading.COINDUCTIVE:
            raise CompileError(section.postfix, f"`{target.judgement.name}` is not about postfix code", _SHAPE)
        found += [Preservation(theorem, source, term, target, sequencing) for term in terms[:1]]
    if not found:
        hint = (
            "it is for a theorem whose hypothesis is that a term diverges, and whose conclusion is that its code does"
        )
        raise CompileError(section.postfix, "`postfix` has nothing to apply to", hint)
    return found


def _sequencing(divergence: Judgement) -> Sequencing | None:
    if not (run := divergence.base) or len(run.rules) != 2 or len(divergence.rules) != 2:
        return None
    empty, sequence = sorted(run.rules, key=lambda rule: len(rule.premises))
    in_head, in_tail = sorted(divergence.rules, key=lambda rule: len(rule.premises))
    for place, code in enumerate(run.inputs):
        if code.sort.shape is not Shape.LIST or empty.inputs[place] != b.nil(code.sort):
            continue
        state = _without(empty.inputs, place)
        heads = [_head(rule, place, last) for rule, last in ((sequence, run), (in_head, None), (in_tail, divergence))]
        is_idle = not empty.premises and empty.outputs == state and _are_distinct(state)
        if is_idle and heads[0] and heads[1] and heads[0] is heads[2] is heads[1].base:
            return Sequencing(place, empty, sequence, in_head, in_tail)
    return None


def _head(rule: Rule, place: int, last: Judgement | None) -> Judgement | None:
    """The judgement by which the rule runs `i` of `i · c`, if it then only gives the state and `c` to `last`."""
    cell, state = b.constructed(rule.inputs[place]), _without(rule.inputs, place)
    claims = [each for each in rule.premises if isinstance(each, Claim)]
    if not cell or not cell[1] or claims != rule.premises or len(claims) != (2 if last else 1):
        return None
    (instruction, rest), first, final = cell[1], claims[0], claims[-1]
    passed = (*first.outputs, *final.outputs) if last else ()
    if first.inputs != (*state[:place], instruction, *state[place:]) or not _are_distinct((*state, *cell[1], *passed)):
        return None
    after = (*first.outputs[:place], rest, *first.outputs[place:])
    return first.judgement if not last or final == Claim(last, after, rule.outputs) else None


def _without(terms: tuple[Term, ...], place: int) -> tuple[Term, ...]:
    return terms[:place] + terms[place + 1 :]


def _are_distinct(terms: tuple[Term, ...]) -> bool:
    return all(isinstance(each, Variable) for each in terms) and len(set(terms)) == len(terms)
