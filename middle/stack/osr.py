"""On-stack replacement (OSR). A loop's OSR entry is a procedure that starts at its head, given its live variables.

    procedure f(n)                   =>    procedure f/loop1(n, s, i)
      s = 0; i = 0
      while i < n: s += i; i += 1            while i < n: s += i; i += 1
      return s                               return s

Handlers belong to blocks and not to a stack, so a loop inside a `try` resumes like any other. Where the loop is
inside another, going round that one is a tail call of its own OSR entry, which keeps every loop's single entry.
"""

from __future__ import annotations

from mlc.frontend.base.nodes import replace
from mlc.middle.stack import ir as s


class OsrEntries:
    def __init__(self, procedure: s.Procedure) -> None:
        self._procedure = procedure
        self.at: dict[s.Block, s.Procedure] = {}  # by loop, outermost first; each is empty until it is completed
        for head in procedure.blocks:
            if head.loop:
                name, convention = f"{procedure.name}/loop{len(self.at) + 1}", s.Convention([], False)
                self.at[head] = replace(
                    procedure, name=name, parameters=list(head.live), convention=convention, blocks=[]
                )
                convention.members.append(self.at[head])

    def _from(self, head: s.Block) -> tuple[list[s.Block], list[s.Block]]:
        """The blocks that the loop reaches going forwards, and the earlier loops that those go back to."""
        blocks = self._procedure.blocks
        later = blocks[blocks.index(head) :]
        reached = {head}
        for block in later:
            if block in reached:
                reached.update(s.successors(block))
        earlier = reached.difference(later)
        return [block for block in later if block in reached], [block for block in self.at if block in earlier]

    def around(self, head: s.Block) -> list[s.Block]:
        """The loops that this one is inside, outermost first."""
        found, pending = set[s.Block](), [head]
        while pending:
            new = set(self._from(pending.pop())[1]) - found
            found |= new
            pending += new
        return [block for block in self.at if block in found]

    def complete(self, head: s.Block) -> list[s.Procedure]:
        """The loop's OSR entry, then those that it leads to."""
        return [self._fill(each) for each in (head, *reversed(self.around(head)))]

    def _fill(self, head: s.Block) -> s.Procedure:
        forward, outer = self._from(head)
        copies = {block: replace(block) for block in forward}
        for block in outer:
            loads: list[s.Instruction] = [s.Load(variable) for variable in block.live]
            copies[block] = s.Block(loads, s.TailCall(self.at[block], len(loads)), live=block.live)
        for copy in copies.values():
            copy.handler = copies[copy.handler] if copy.handler else None
            if isinstance(copy.exit, s.Goto):
                copy.exit = s.Goto(copies[copy.exit.target])
            elif isinstance(copy.exit, s.Branch):
                cases = [(number, copies[target]) for number, target in copy.exit.cases]
                copy.exit = s.Branch(cases, copies[copy.exit.default])
        self.at[head].blocks = [s.Block([], s.Goto(copies[head]), live=head.live), *copies.values()]
        return self.at[head]
