"""Loads and stores, each marked with the region that it touches, so that LLVM knows which of them cannot overlap."""

from __future__ import annotations

from mlc.backend.llvm.text import FunctionWriter, own_pointer
from mlc.runtime.base.layout import FIELDS, WORD

_DISTINCT_FIELDS = 8
_REGIONS = [
    *("header", "element", "float_element", "box", "byte", "storage", "root", "global", "state"),
    *(f"{kind}{index}" for kind in ("field", "flat") for index in range(_DISTINCT_FIELDS)),
]
_AS_ARRAY = {"field": "element", "flat": "float_element"}

REGION = {name: f", !tbaa !{4 + 2 * number}" for number, name in enumerate(_REGIONS)} | {"any": ""}
UNLIKELY = ", !prof !1"
INVARIANT = ", !invariant.load !2"
LIKELY = ', !prof !{!"branch_weights", i32 5000, i32 1}'
KEEP_BLOCK = 'call void asm sideeffect "", ""() nounwind memory(inaccessiblemem: readwrite)'  # makes no code


def metadata(has_magic: bool) -> str:
    """With `Obj.magic`, a record may also be seen as an array, so each field's region lies within the elements'."""
    lines = ['!0 = !{!"memory"}', '!1 = !{!"branch_weights", i32 1, i32 5000}', "!2 = !{}"]
    for number, name in enumerate(_REGIONS):
        node, outer = 3 + 2 * number, _AS_ARRAY.get(name[:-1]) if has_magic else None
        parent = 3 + 2 * _REGIONS.index(outer) if outer else 0
        lines += f'!{node} = !{{!"{name}", !{parent}, i64 0}}', f"!{node + 1} = !{{!{node}, !{node}, i64 0}}"
    return "\n".join(lines) + "\n"


def field_region(index: int, flat: bool) -> str:
    return f"{'flat' if flat else 'field'}{index % _DISTINCT_FIELDS}"


class MemoryWriter(FunctionWriter):
    def __init__(self, is_threaded: bool) -> None:
        super().__init__()
        self.is_threaded = is_threaded

    def offset(self, address: str, bytes_: int | str) -> str:
        return self.value(f"getelementptr i8, ptr {address}, i64 {bytes_}") if bytes_ else address

    def inside(self, block: str, bytes_: int) -> str:
        return self.offset(self.value(f"inttoptr i64 {block} to ptr"), bytes_)

    def field(self, block: str, index: int) -> str:
        return self.inside(block, FIELDS + index * WORD)

    def element(self, array: str, position: str) -> str:
        """`position` is tagged, and so counts half words."""
        return self.value(f"getelementptr i32, ptr {self.field(array, 0)}, i64 {position}")

    def load(self, address: str, region: str, type_: str = "i64") -> str:
        return self.value(f"load {type_}, ptr {address}{REGION[region]}")

    def store(self, address: str, value: str, region: str, type_: str = "i64") -> None:
        self.do(f"store {type_} {value}, ptr {address}{REGION[region]}")

    def load_mutable(self, address: str, region: str) -> str:
        """LLVM may repeat or split a plain load, and so see two values if another thread is storing."""
        if not self.is_threaded:
            return self.load(address, region)
        return self.value(f"load atomic i64, ptr {address} unordered, align 8{REGION[region]}")

    def acquire(self, address: str) -> str:
        return self.value(f"load atomic i64, ptr {address} acquire, align 8")

    def publish(self, address: str, value: str, region: str) -> None:
        """A store by which another thread may reach a block, which must by then be whole."""
        if self.is_threaded:
            self.do(f"store atomic i64 {value}, ptr {address} release, align 8{REGION[region]}")
        else:
            self.store(address, value, region)

    def load_own(self, field: str, type_: str = "i64") -> str:
        return self.value(f"load {type_}, {own_pointer(field, self.is_threaded)}{REGION['state']}")

    def store_own(self, field: str, value: str, type_: str = "i64") -> None:
        self.do(f"store {type_} {value}, {own_pointer(field, self.is_threaded)}{REGION['state']}")

    def heap_limit(self, is_poll: bool) -> str:
        """LLVM would move a plain load out of a loop."""
        if not (self.is_threaded or is_poll):
            return self.load_own("heap_limit", "ptr")
        limit = own_pointer("heap_limit", self.is_threaded)
        return self.value(f"load atomic ptr, {limit} monotonic, align 8{REGION['state']}")

    def is_thunk(self, value: str) -> str:
        return self.value(f"icmp eq i64 {self.value(f'and i64 {value}, 3')}, 3")

    def size(self, block: str) -> str:
        """Tagged, like the tag."""
        return self.value(f"lshr i64 {self.load(self.inside(block, -1), 'header')}, 16")

    def tag(self, block: str) -> str:
        return self.value(f"and i64 {self.load(self.inside(block, -1), 'header')}, 65534")
