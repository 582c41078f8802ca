"""The code that reads, claims and updates a thunk.

In a threaded program a thunk is claimed by a compare-and-swap on its header. Its first field holds its code and later
its value, so that is read before the header that says it is code, and after the header that says it is a value.
"""

from __future__ import annotations

from mlc.backend.codegen.static_data import Statics
from mlc.backend.llvm.memory import UNLIKELY, MemoryWriter, field_region
from mlc.backend.llvm.text import runtime_symbol
from mlc.runtime.base.layout import AWAITED, EVALUATED_TAG, PENDING_TAG, RUNNING_TAG, TAG_MASK, WORD, header


class ThunkWriter:
    def __init__(self, out: MemoryWriter, statics: Statics) -> None:
        self._out = out
        self._statics = statics

    def look_at(self, block: str) -> tuple[str, str]:
        """Its tag, and its first field."""
        out = self._out
        if not out.is_threaded:
            return out.tag(block), out.load(out.field(block, 0), field_region(0, False))
        first = out.acquire(out.field(block, 0))
        return out.value(f"and i64 {out.acquire(out.inside(block, -1))}, {TAG_MASK}"), first

    def value_of(self, block: str, first: str) -> str:
        return self._out.acquire(self._out.field(block, 0)) if self._out.is_threaded else first

    def code_of(self, tag: str, first: str) -> str:
        out, unready = self._out, self.unready_code()
        is_pending = out.value(f"icmp uge i64 {tag}, {2 * PENDING_TAG}")
        return out.value(f"select i1 {is_pending}, ptr {out.value(f'inttoptr i64 {first} to ptr')}, ptr {unready}")

    def unready_code(self) -> str:
        """What is entered in place of a thunk that has been started."""
        code = runtime_symbol("enter_claimed" if self._out.is_threaded else "enter_unready")
        self._statics.require(f"{code} = external {self._statics.locality}global i8")
        return code

    def claim(self, block: str, size: int, tag: int) -> str:
        """Gives whether this thread has won it."""
        out = self._out
        headers = f"i64 {header(size, tag)}, i64 {header(size, RUNNING_TAG)}"
        outcome = out.value(f"cmpxchg ptr {out.inside(block, -1)}, {headers} acquire acquire")
        return out.value(f"extractvalue {{ i64, i1 }} {outcome}, 1")

    def push_update(self, block: str, size: int) -> None:
        """These stores may alias anything, so that a stack overflow cannot come between them."""
        out = self._out
        frame = out.load_own("update_top", "ptr")
        out.store(frame, block, "any")
        out.store_own("update_top", out.offset(frame, WORD), "ptr")
        if not out.is_threaded:
            out.store(out.inside(block, -1), str(header(size, RUNNING_TAG)), "any")

    def innermost(self) -> tuple[str, str]:
        """The update frame, and its thunk."""
        out = self._out
        frame = out.offset(out.load_own("update_top", "ptr"), -WORD)
        return frame, out.load(frame, "any")

    def finish(self, frame: str, block: str) -> None:
        """Once the value has been stored."""
        out = self._out
        place = out.inside(block, -1)
        before = out.acquire(place) if out.is_threaded else ""
        out.publish(place, str(header(1, EVALUATED_TAG)), "header")
        out.store_own("update_top", frame, "ptr")
        if before:
            is_awaited = out.value(f"icmp ne i64 {out.value(f'and i64 {before}, {AWAITED}')}, 0")
            out.block, after = out.fork(is_awaited, UNLIKELY)
            wake = runtime_symbol("wake_waiters")
            self._statics.require(f"declare preserve_mostcc void {wake}(i64) cold nounwind")
            out.do(f"call preserve_mostcc void {wake}(i64 {block})")
            out.jump(after)
            out.block = after
