"""Random terms, changes to them, and smaller versions of them.

Few large random terms are closed or well-typed. So terms that passed a theorem's hypotheses are kept, and most new ones
are made from their parts.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from random import Random

from mlc.machines.rules import built_ins as b
from mlc.machines.rules.terms import Application, Sort, Symbol, Term, subterms

_NAMES = ("x", "y", "f")
_NUMBERS = (0, 0, 0, 1, 1, 1, 2, 2, 3, 5, 7)


class Generator:
    def __init__(self, sorts: list[Sort], constants: list[int | str], random: Random) -> None:
        self._random = random
        self._atoms: dict[Sort, list[Term]] = {
            b.NAT: [*_NUMBERS, *(each for each in constants if isinstance(each, int))],
            b.NAME: [*_NAMES, *(each for each in constants if isinstance(each, str))],
        }
        self._parts: dict[Sort, list[Term]] = defaultdict(list)
        self._smallest: dict[Sort, Term] = {b.NAT: 0, b.NAME: _NAMES[0], b.BOOL: b.TRUE}
        self._leaves: dict[Sort, list[Symbol]] = {b.BOOL: b.BOOL.constructors}  # constructors that end a term soonest
        while pending := [sort for sort in sorts if sort not in self._smallest]:
            known = set(self._smallest)
            for sort in pending:
                if leaves := [each for each in sort.constructors if known.issuperset(each.parameters)]:
                    self._leaves[sort] = leaves
                    self._smallest[sort] = self._least(leaves[0])

    def _least(self, constructor: Symbol) -> Term:
        return Application(constructor, tuple(self._smallest[sort] for sort in constructor.parameters))

    def keep(self, term: Term) -> None:
        for part in subterms(term):
            self._parts[b.sort_of(part)].append(part)

    def term(self, sort: Sort, depth: int) -> Term:
        random = self._random
        if sort in self._atoms:
            return random.choice(self._atoms[sort])
        if self._parts[sort] and random.random() < 0.3:
            return random.choice(self._parts[sort])
        constructor = random.choice(sort.constructors if depth > 0 else self._leaves[sort])
        return Application(
            constructor, tuple(self.term(each, random.randint(0, max(depth - 1, 0))) for each in constructor.parameters)
        )

    def changed(self, term: Term) -> Term:
        """One part is replaced, or is put inside something new."""
        random, sort = self._random, b.sort_of(term)
        if isinstance(term, Application) and term.arguments and random.random() < 0.65:
            place = random.randrange(len(term.arguments))
            return _with_argument(term, place, self.changed(term.arguments[place]))
        new = self.term(sort, 2)
        if isinstance(new, Application) and sort in new.symbol.parameters and random.random() < 0.5:
            places = [place for place, each in enumerate(new.symbol.parameters) if each is sort]
            return _with_argument(new, random.choice(places), term)
        return new

    def smaller(self, term: Term) -> Iterator[Term]:
        """The boldest first."""
        sort = b.sort_of(term)
        if term != (least := self._smallest[sort]) and size(least) <= size(term):
            yield least
        if isinstance(term, int):
            yield from (each for each in (term // 2, term - 1) if 0 <= each < term)
        if not isinstance(term, Application):
            return
        candidates = [*map(self._least, self._leaves[sort]), *subterms(*term.arguments)]
        yield from (each for each in candidates if b.sort_of(each) is sort and size(each) < size(term))
        for place, argument in enumerate(term.arguments):
            yield from (_with_argument(term, place, each) for each in self.smaller(argument))


def size(term: Term) -> int:
    return sum(1 for _ in subterms(term))


def _with_argument(term: Application, place: int, argument: Term) -> Term:
    return Application(term.symbol, (*term.arguments[:place], argument, *term.arguments[place + 1 :]))
