"""What the fuzzer finds, and how its findings are sorted into kinds."""

from __future__ import annotations

import re
from typing import NamedTuple

from fuzz.verdicts.oracle import Answer, Verdict

_PARTICULARS = re.compile(r"`[^`\n]*`|\bb'[^']*'|\([^)]*\)|\S*[\d'`.\[\]]\S*|\b\w\b")
_WORDS_OF_A_KIND = 9


# Sound programs that OCaml accepts or refuses by the order of their parts: see docs/types.md.
_KNOWN = re.compile(
    r"This definition has type.*less general than.*\[< "
    r"|This pattern matches values of type \[\? .*Types for tag",
    re.DOTALL,
)


def is_known_difference(ocaml: Verdict) -> bool:
    """For a program that `mlc` accepts."""
    return _KNOWN.match(ocaml.message) is not None


class Disagreement(NamedTuple):
    topic: str
    program: str
    ocaml: Verdict
    mlc: Verdict

    @property
    def kind(self) -> str:
        """Who objects, and in what words, without the names and types."""
        if self.mlc.answer is Answer.FAILED:
            who, words = "mlc fails", self.mlc.message.strip().rpartition("\n")[2]
        elif self.mlc.answer is Answer.REFUSED:
            who, words = "mlc refuses", self.mlc.message.partition("error: ")[2].partition("\n")[0]
        else:
            who, words = "ocaml refuses", self.ocaml.message.partition("\n")[0]
        return " ".join([who, *re.findall(r"[a-z]+", _PARTICULARS.sub("", words).lower())[:_WORDS_OF_A_KIND]])

    def report(self) -> str:
        verdicts = {"OCaml": self.ocaml, "mlc": self.mlc}
        return "\n".join(
            f"{name}: {each.answer.value}{f' on line {each.line}' if each.line else ''}\n{each.message}\n"
            for name, each in verdicts.items()
        )
