"""Random sentences of the grammars in `grammars/`, which are written like this:

    program:
      $definition $definition
    definition:
      let $+name = 0 ;;
      3* let $+name = fun $+name $. -> $name1 + $name1 ;;

| `3*`     | The alternative is three times as likely.                                                         |
| `$rule`  | A sentence of that rule, or a name of that sort if there is no such rule.                         |
| `$rule1` | The same sentence each time that it occurs in the alternative.                                    |
| `$+sort` | A new name. `$.` brings the latest into scope until the line or alternative ends.                 |
| `;;`     | Ends a line of the program, and brings its other new names into scope for good.                   |

A line that ends in a backslash goes on. An alternative is passed over if it needs a sort that has no name in scope.
A rule that is nested deeply in itself takes its first alternative, which must therefore not recur.
"""

from __future__ import annotations

import re
from collections import Counter
from pathlib import Path
from random import Random
from typing import NamedTuple

_SYMBOL = re.compile(r"\$(\+?)([A-Za-z_]+)(\d?)|\$\.|;;")
_WEIGHTED = re.compile(r"(?:(\d+)\* )?(.*)")
_SIMPLER = 0.3  # how much likelier the first alternative is at each nesting of a rule in itself
_RECENT = 0.5  # the chance of taking the latest name, then the one before, and so on


class Alternative(NamedTuple):
    weight: int
    text: str
    needs: frozenset[str]  # the rules and sorts that it names and does not declare


class Grammar:
    def __init__(self, path: Path) -> None:
        self.rules: dict[str, list[Alternative]] = {}
        for line in re.sub(r"\\\n\s*", "", path.read_text()).splitlines():
            if line.startswith(" "):
                next(reversed(self.rules.values())).append(_alternative(line.strip()))
            elif line and not line.startswith("#"):
                self.rules[line.removesuffix(":")] = []

    def __call__(self, random: Random) -> list[str]:
        text = _Sentence(self.rules, random).of("program")
        return [" ".join(line.split()) for line in text.split(";;") if line.strip()]


def _alternative(line: str) -> Alternative:
    ((weight, text), *_) = _WEIGHTED.findall(line)
    needs, declared, visible = set[str](), set[str](), set[str]()
    for is_new, name, number in _SYMBOL.findall(text):
        if not name:  # `$.` or `;;`
            visible |= declared
        elif is_new:
            declared |= {name, name + number}
        elif name not in visible and not (number and name + number in declared):
            needs.add(name)
    return Alternative(int(weight or 1), "" if text == "(nothing)" else text, frozenset(needs))


class _Sentence:
    def __init__(self, rules: dict[str, list[Alternative]], random: Random) -> None:
        self._rules, self._random = rules, random
        self._scope: list[tuple[str, str]] = []  # sorts and names
        self._nesting: Counter[str] = Counter()
        self._declared: Counter[str] = Counter()

    def of(self, rule: str) -> str:
        if rule not in self._rules:
            return self._name(rule)
        sorts = {sort for sort, _ in self._scope}
        possible = [each for each in self._rules[rule] if each.needs.difference(self._rules) <= sorts]
        if self._random.random() < _SIMPLER * self._nesting[rule]:
            chosen = possible[0]
        else:
            (chosen,) = self._random.choices(possible, [each.weight for each in possible])
        self._nesting[rule] += 1
        text = self._filled(chosen.text)
        self._nesting[rule] -= 1
        return text

    def _name(self, sort: str) -> str:
        names = [name for each, name in reversed(self._scope) if each == sort]
        return next((name for name in names if self._random.random() < _RECENT), self._random.choice(names))

    def _filled(self, text: str) -> str:
        same: dict[str, str] = {}
        new: list[tuple[str, str]] = []
        local: list[tuple[str, str]] = []

        def fill(symbol: re.Match[str]) -> str:
            is_new, name, number = symbol.groups()
            if symbol[0] == "$.":
                local.append(new.pop())
                self._scope.append(local[-1])
                return ""
            if symbol[0] == ";;":
                self._scope = [each for each in self._scope if each not in local] + new
                new.clear()
                return ";;"
            if is_new:
                self._declared[name[0]] += 1
                same[name + number] = f"{name[0]}{self._declared[name[0]]}"
                new.append((name, same[name + number]))
            elif not number or name + number not in same:
                same[name + number] = self.of(name)
            return same[name + number]

        filled = _SYMBOL.sub(fill, text)
        self._scope = [each for each in self._scope if each not in local]
        return filled
