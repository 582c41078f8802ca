"""Coq's names for what a file defines. One that Coq, its library or our proofs use gets an underscore."""

from __future__ import annotations

import re

from mlc.machines.rules.definitions import Judgement, RulesFile, Section, Theorem
from mlc.machines.rules.terms import Shape, Sort, Symbol, Variable

Definition = Sort | Symbol | Judgement | Theorem

_KEYWORDS = """as at by cofix else end exists exists2 fix for forall fun if in let match mod return then using where
    with IF Axiom CoFixpoint Definition Fixpoint Hypothesis Parameter Prop SProp Set Theorem Type Variable struct"""
_USED = """nat bool string list option unit tt true false nil cons pair Some None O S True False negb nth_error
    string_dec bool_dec list_eq_dec pair_eq_dec le_lt_dec lt_wf_ind lookup eventually eventually_using eventually_always
    star plus plus_one forever forever_step halted iterate iterate_sound iterate_complete iterate_sound_for_divergence
    iterate_complete_for_divergence fuel more derivation result IH"""
# In a pattern, one of these would be the library's constructor, and no variable.
_CONSTRUCTORS = """I Eq Lt Gt left right inl inr inleft inright conj exist existT eq_refl le_n le_S String EmptyString
    Ascii xI xO xH N0 Npos Z0 Zpos Zneg star_none star_step plus_step"""
_RESERVED = frozenset(f"{_KEYWORDS} {_USED}".split())
_FILES = ("prelude", "proofs", "extract")


class Names:
    def __init__(self, file: RulesFile) -> None:
        self._taken = set(_RESERVED)
        self._names: dict[tuple[object, str], str] = {}
        sorts = [sort for sort in file.sorts if sort.shape is not Shape.TUPLE]
        constructors = [each for sort in sorts if sort.shape is Shape.SYNTAX for each in sort.constructors]
        definitions: list[Definition] = [*sorts, *constructors, *(each.symbol for each in file.functions)]
        definitions += [*file.judgements, *file.theorems]
        for inductive in [each.name for each in sorts] + [each.name for each in file.judgements]:  # Coq's own names
            self._taken.update(f"{inductive}_{principle}" for principle in ("ind", "rec", "rect", "sind"))
        for definition in definitions:
            self._names[definition, ""] = self._fresh(definition.name)
        self._files: dict[Section, str] = {}
        for section in file.sections:
            name = re.sub(r"[^A-Za-z0-9_]", "_", section.name.replace("'", "_")).lstrip("_0123456789") or "Section_"
            name = f"My{name}" if name.startswith("Audit") else name
            while name.lower() in (*_FILES, *map(str.lower, self._files.values())) or name in _RESERVED:
                name += "_"
            self._files[section] = name

    def _fresh(self, name: str) -> str:
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def __call__(self, definition: Definition, suffix: str = "") -> str:
        """With a suffix, the name of something that belongs to it: a rule, a lemma or its interpreter."""
        if (definition, suffix) not in self._names:
            stem = self._names[definition, ""].rstrip("_")
            self._names[definition, suffix] = self._fresh(f"{stem}_" + re.sub(r"[^\w']", "_", suffix.strip()))
        return self._names[definition, suffix]

    def rule(self, judgement: Judgement, name: str, variant: str = "") -> str:
        """The space keeps a rule named `deterministic` apart from the lemma."""
        return self(judgement, f" {variant}{name}")

    def file(self, section: Section) -> str:
        return self._files[section]

    def is_free(self, name: str) -> bool:
        return name not in self._taken and name not in _CONSTRUCTORS.split()


class Scope:
    """The names of the variables that are bound at some point of a definition."""

    def __init__(self, names: Names, bound: dict[Variable, str] | None = None) -> None:
        self.names = names
        self._bound = bound or {}

    def __getitem__(self, variable: Variable) -> str:
        return self._bound.get(variable, "_")

    def binding(self, variables: list[Variable]) -> Scope:
        bound = dict(self._bound)
        for variable in variables:
            name = variable.name if self.names.is_free(variable.name) else variable.name + "_"
            while name in bound.values() or not self.names.is_free(name):
                name += "'"
            bound[variable] = name
        return Scope(self.names, bound)
