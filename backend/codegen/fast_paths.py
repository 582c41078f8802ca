"""The quick tests that come before some calls to the runtime, as small functions that LLVM inlines."""

from __future__ import annotations

from mlc.backend.llvm.memory import INVARIANT, REGION, UNLIKELY
from mlc.backend.llvm.text import state_address
from mlc.frontend.base.nodes import node
from mlc.runtime.base.layout import EVALUATED_TAG, FIELDS, FLAT_TAG, STRING_TAG, THUNK_BIT, WORD, header


@node
class Helper:
    symbol: str
    definitions: tuple[str, ...]


def _helper(name: str, parameters: str, body: str, *needed: str) -> Helper:
    listed = ", ".join(f"i64 %{each}" for each in parameters.split())
    return Helper(f"@{name}", (*needed, f"define internal i64 @{name}({listed}) alwaysinline nounwind {{{body}}}"))


def _header(block: str) -> str:
    return f"""%{block}.pointer = inttoptr i64 %{block} to ptr
  %{block}.start = getelementptr i8, ptr %{block}.pointer, i64 -1
  %{block}.header = load i64, ptr %{block}.start{REGION["header"]}"""


_COMPARE_STRINGS = "declare i64 @mlc.compare_strings(i64, i64) nounwind willreturn memory(read)"

BARRIER = _helper(
    "barrier",
    "block slot value",
    f"""
  %nursery = load i64, ptr {state_address("nursery")}{INVARIANT}
  %old = icmp slt i64 %block, %nursery
  br i1 %old, label %check, label %done
check:
  %young = icmp sge i64 %value, %nursery
  br i1 %young, label %remember, label %done{UNLIKELY}
remember:
  call preserve_allcc void @mlc.remember(i64 %slot, i64 %value)
  br label %done
done:
  ret i64 0
""",
    "declare preserve_allcc void @mlc.remember(i64, i64) nounwind willreturn memory(inaccessiblemem: readwrite)",
)

ELEMENT_FOR = _helper(
    "element_for",
    "array slot item",
    f"""
  {_header("array")}
  %tag = and i64 %array.header, 65534
  %flat = icmp eq i64 %tag, {2 * FLAT_TAG}
  br i1 %flat, label %unbox, label %keep
unbox:
  %box = inttoptr i64 %item to ptr
  %contents = getelementptr i8, ptr %box, i64 {FIELDS}
  %bits = load i64, ptr %contents{REGION["box"]}
  ret i64 %bits
keep:
  call i64 @barrier(i64 %array, i64 %slot, i64 %item)
  ret i64 %item
""",
    *BARRIER.definitions,
)


def settled(is_threaded: bool) -> Helper:
    place = "i64, ptr %block.start"
    load = f"load atomic {place} acquire, align 8" if is_threaded else f"load {place}{REGION['header']}"
    return _helper(
        "settled",
        "value",
        f"""
  %bits = and i64 %value, 3
  %thunk = icmp eq i64 %bits, 3
  br i1 %thunk, label %look, label %same
look:
  %pointer = inttoptr i64 %value to ptr
  %block.start = getelementptr i8, ptr %pointer, i64 {-1 - THUNK_BIT}
  %header = {load}
  %evaluated = icmp eq i64 %header, {header(1, EVALUATED_TAG)}
  br i1 %evaluated, label %read, label %same
read:
  %field = getelementptr i8, ptr %pointer, i64 {FIELDS - THUNK_BIT}
  %contents = load i64, ptr %field{REGION["field0"]}
  ret i64 %contents
same:
  ret i64 %value
""",
    )


def _first_word(text: str) -> str:
    return f"""%{text}.text = getelementptr i8, ptr %{text}.pointer, i64 {FIELDS}
  %{text}.word = load i64, ptr %{text}.text{REGION["byte"]}"""


# Strings are padded with zeros, and most pairs differ in their first word.
STRING_ORDER = _helper(
    "string_order",
    "a b",
    f"""
  %a.pointer = inttoptr i64 %a to ptr
  %b.pointer = inttoptr i64 %b to ptr
  {_first_word("a")}
  {_first_word("b")}
  %alike = icmp eq i64 %a.word, %b.word
  br i1 %alike, label %rest, label %first
first:
  %a.key = call i64 @llvm.bswap.i64(i64 %a.word)
  %b.key = call i64 @llvm.bswap.i64(i64 %b.word)
  %below = icmp ult i64 %a.key, %b.key
  %quick = select i1 %below, i64 -1, i64 1
  ret i64 %quick
rest:
  %order = call i64 @mlc.compare_strings(i64 %a, i64 %b)
  ret i64 %order
""",
    _COMPARE_STRINGS,
)

STRINGS_DIFFER = _helper(
    "strings_differ",
    "a b",
    f"""
  {_header("a")}
  {_header("b")}
  {_first_word("a")}
  {_first_word("b")}
  %alike = icmp eq i64 %a.word, %b.word
  br i1 %alike, label %lengths, label %done
lengths:
  %as_long = icmp eq i64 %a.header, %b.header
  br i1 %as_long, label %short, label %done
short:
  %whole = icmp ule i64 %b.header, {header(WORD, STRING_TAG)}
  br i1 %whole, label %done, label %contents
contents:
  %order = call i64 @mlc.compare_strings(i64 %a, i64 %b)
  br label %done
done:
  %result = phi i64 [ 1, %0 ], [ 1, %lengths ], [ 0, %short ], [ %order, %contents ]
  ret i64 %result
""",
    _COMPARE_STRINGS,
)

VALUE_ORDER = _helper(
    "value_order",
    "a b total",
    """
  %either = or i64 %a, %b
  %pointer = trunc i64 %either to i1
  br i1 %pointer, label %blocks, label %integers
integers:
  %above = icmp sgt i64 %a, %b
  %below = icmp slt i64 %a, %b
  %positive = zext i1 %above to i64
  %order = select i1 %below, i64 -1, i64 %positive
  ret i64 %order
blocks:
  %verdict = call i64 @mlc.compare_values(i64 %a, i64 %b, i64 %total)
  ret i64 %verdict
""",
    "declare i64 @mlc.compare_values(i64, i64, i64) nounwind memory(read)",
)
