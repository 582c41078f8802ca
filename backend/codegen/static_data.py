"""A module's data: constants laid out as blocks, global variables, and what it needs from elsewhere."""

from __future__ import annotations

from mlc.backend.llvm.text import float_bits, quoted, runtime_symbol, symbol
from mlc.backend.targets import linux_x86_64 as target
from mlc.frontend.core import ir as core
from mlc.middle.stack import ir as s
from mlc.runtime.base import layout

Static = core.Constant | s.Procedure

ROOTS, WORDS = "@roots", "@words"


class Statics:
    locality = "dso_local "  # the runtime is linked into the same file
    constant_kind = "private constant"

    def __init__(self, prefix: str = "", is_threaded: bool = False) -> None:
        self.is_threaded = is_threaded
        self.has_magic = False
        self._prefix = prefix
        self._names: dict[object, str] = {}
        self._unwritten: list[tuple[str, Static]] = []
        self._kept: list[Static] = []  # so that no `id` is reused
        self._globals: dict[s.Variable, str] = {}
        self._lines: dict[str, None] = {}
        self.root_count = int(is_threaded)  # the first is then for `process_value`
        self.word_count = 0  # of the unboxed globals of a threaded program, which Eden copies too
        self.extra_words = 0  # for arguments that do not fit in registers

    def require(self, definition: str) -> None:
        self._lines[definition] = None

    def code(self, procedure: s.Procedure) -> str:
        """Names without a module get one, to keep them apart from libc's."""
        is_qualified = procedure.name[0].isupper() and "." in procedure.name
        return symbol((self._prefix or ("" if is_qualified else "<top>.")) + procedure.name)

    def definition(self, procedure: s.Procedure) -> str:
        return self.code(procedure)

    def closure_code(self, procedure: s.Procedure) -> str:
        """The word that a closure holds."""
        return f"ptrtoint (ptr {self.code(procedure)} to i64)"

    def value(self, constant: Static) -> str:
        if isinstance(constant, int):
            return str(constant * 2)
        return f"ptrtoint (ptr getelementptr (i8, ptr {self.constant(constant)}, i64 1) to i64)"

    def constant(self, constant: Static) -> str:
        if isinstance(constant, core.Block) and constant.tag in (layout.FLOAT_TAG, layout.INT64_TAG):
            constant = constant.fields[0]
        key = (float_bits(constant),) if isinstance(constant, float) else id(constant)
        if key not in self._names:
            self._names[key] = f"@constant.{len(self._names)}"
            self._unwritten.append((self._names[key], constant))
            self._kept.append(constant)
        return self._names[key]

    def cell(self, number: int) -> str:
        """Under the JIT, the runtime's state is followed by the variables that modules share."""
        return f"getelementptr (i64, ptr {runtime_symbol('state')}, i64 {number})"

    def address(self, variable: s.Variable) -> str:
        if variable not in self._globals:
            if variable.form is s.Form.VALUE:
                self._globals[variable] = f"getelementptr (i64, ptr {ROOTS}, i64 {self.root_count})"
                self.root_count += 1
            elif self.is_threaded:
                self._globals[variable] = f"getelementptr (i64, ptr {WORDS}, i64 {self.word_count})"
                self.word_count += 1
            else:
                name = self._globals[variable] = symbol(f"global.{len(self._globals)}.{variable.name}")
                self.require(f"{name} = internal global {'double 0.0' if variable.form is s.Form.FLOAT else 'i64 0'}")
        return self._globals[variable]

    def extra(self, index: int) -> str:
        """A pointer, with its type."""
        if self.is_threaded:
            return target.thread_pointer(layout.EXTRA_ARGUMENTS + index * layout.WORD)
        self.extra_words = max(self.extra_words, index + 1)
        return f"ptr getelementptr (i64, ptr @extra, i64 {index})"

    def text(self) -> str:
        while self._unwritten:
            name, constant = self._unwritten.pop()
            self.require(f"{name} = {self.constant_kind} {self._contents(constant)}, align 8")
        self.require(f"{ROOTS} = internal global [{self.root_count} x i64] zeroinitializer, align 8")
        if self.is_threaded:
            self.require(f"{WORDS} = internal global [{self.word_count} x i64] zeroinitializer, align 8")
        if self.extra_words:
            self.require(f"@extra = internal global [{self.extra_words} x i64] zeroinitializer")
        return "".join(f"{line}\n" for line in self._lines)

    def _contents(self, constant: Static) -> str:
        if isinstance(constant, bytes):
            padded = layout.padded_string(constant)
            text, header = f"[{len(padded)} x i8]", layout.header(len(constant), layout.STRING_TAG)
            return f"{{ i64, {text} }} {{ i64 {header}, {text} c{quoted(padded)} }}"
        if isinstance(constant, s.Procedure):
            tag, words = closure_tag(constant), [self.closure_code(constant)]
        elif isinstance(constant, core.Block):
            tag, flat = constant.tag, constant.tag == layout.FLAT_TAG
            words = [
                str(float_bits(each)) if flat and isinstance(each, float) else self.value(each)
                for each in constant.fields
            ]
        elif isinstance(constant, core.Nativeint):
            tag, words = layout.INT64_TAG, [str(constant.value), "0"]
        elif isinstance(constant, core.Int64):
            tag, words = layout.INT64_TAG, [str(constant.value)]
        else:
            tag, words = layout.FLOAT_TAG, [str(float_bits(constant))]
        listed = ", ".join(f"i64 {word}" for word in (layout.header(len(words), tag), *words))
        return f"[{len(words) + 1} x i64] [{listed}]"


def closure_tag(code: s.Procedure) -> int:
    if code.is_thunk:
        return layout.PENDING_TAG if code.selects is None else layout.SELECTOR_TAG + code.selects
    return layout.CLOSURE_TAG + len(code.parameters) - 1
