"""The LLVM IR for what the runtime asks of `machine` (see runtime/base/subset.py)."""

from __future__ import annotations

from mlc.backend.codegen.prototypes import invoke_arguments
from mlc.backend.llvm.text import CONVENTION, runtime_symbol, state_address
from mlc.backend.targets.linux_x86_64 import RELAX

# Memory and the runtime's variables never overlap, and saying so keeps the variables in registers.
IN_MEMORY, IN_STATE = ", !tbaa !2", ", !tbaa !4"
PRELUDE = f"""{runtime_symbol("invoke")} = external dso_local global i8
declare dso_local void {runtime_symbol("abandon")}() noreturn nounwind
declare dso_local void {runtime_symbol("unwind")}() noreturn nounwind
declare dso_local void {runtime_symbol("switch_stacks")}() nounwind
declare dso_local void {runtime_symbol("call_on_stack")}(i64, i64) nounwind
!0 = !{{!"runtime"}}
!1 = !{{!"memory", !0, i64 0}}
!2 = !{{!1, !1, i64 0}}
!3 = !{{!"state", !0, i64 0}}
!4 = !{{!3, !3, i64 0}}
"""

# Each method of Machine: the type of its result, and its steps, in which `$` is the result of the step before.
MACHINE = {
    "load": ("i64", "inttoptr i64 {0} to ptr", f"load i64, ptr ${IN_MEMORY}"),
    "store": ("void", "inttoptr i64 {0} to ptr", f"store i64 {{1}}, ptr ${IN_MEMORY}"),
    "load_byte": ("i64", "inttoptr i64 {0} to ptr", "load i8, ptr $", "zext i8 $ to i64"),
    "load_float": ("double", "inttoptr i64 {0} to ptr", "load double, ptr $"),
    "load_single": ("double", "inttoptr i64 {0} to ptr", "load float, ptr $", "fpext float $ to double"),
    "prefetch": ("void", "inttoptr i64 {0} to ptr", "call void @llvm.prefetch.p0(ptr $, i32 0, i32 3, i32 1)"),
    "below": ("i64", "icmp ult i64 {0}, {1}", "zext i1 $ to i64"),
    "rotate_low": (
        "i64",
        "trunc i64 {0} to i32",
        "call i32 @llvm.fshl.i32(i32 $, i32 $, i32 {1})",
        "zext i32 $ to i64",
    ),
    "count_ones": ("i64", "call i64 @llvm.ctpop.i64(i64 {0})"),
    "trailing_zeros": ("i64", "call i64 @llvm.cttz.i64(i64 {0}, i1 true)"),
    "scratch": ("i64", "alloca i8, i64 {0}, align 16", "ptrtoint ptr $ to i64"),
    "probe_stack": (
        "i8",
        "call ptr @llvm.stacksave.p0()",
        "getelementptr i8, ptr $, i64 -8192",
        "load volatile i8, ptr $",
    ),
    "unwind": ("void", f"call void {runtime_symbol('unwind')}()"),
    "abandon": ("void", f"call void {runtime_symbol('abandon')}()"),
    "switch_stacks": ("void", f"call void {runtime_symbol('switch_stacks')}()"),
    "is_stopping": ("i64", f"load volatile i64, ptr {state_address('stop')}"),
    "call": ("void", "inttoptr i64 {0} to ptr", "call void $()"),
    "call_c": ("i32", "inttoptr i64 {0} to ptr", f"call i32 $({', '.join(f'i64 {{{n}}}' for n in range(1, 8))})"),
    "code": ("i64", "add i64 {0}, 0"),
    "publish": ("void", "inttoptr i64 {0} to ptr", "store atomic i64 {1}, ptr $ release, align 8"),
    "call_on_stack": ("void", f"call void {runtime_symbol('call_on_stack')}(i64 {{0}}, i64 {{1}})"),
    "invoke": (
        "void",
        "inttoptr i64 {0} to ptr",
        f"call {CONVENTION} [2 x i64] {runtime_symbol('invoke')}"
        f"({', '.join(invoke_arguments(['i64 {1}', 'i64 {2}', 'i64 {3}', 'i64 {4}'], '$'))})",
        "store [2 x i64] $, {returned_heap}",
    ),
    "returned": ("[2 x i64]", "insertvalue [2 x i64] poison, i64 {0}, 0", "insertvalue [2 x i64] $, i64 {1}, 1"),
    "thread_at": ("i64", "add i64 {0}, 0"),
    "acquire": ("i64", "inttoptr i64 {0} to ptr", "load atomic i64, ptr $ acquire, align 8"),
    **{
        name: ("i64", "inttoptr i64 {0} to ptr", f"atomicrmw {operation} ptr $, i64 {{1}} seq_cst")
        for name, operation in (("exchange", "xchg"), ("add", "add"), ("set_bits", "or"))
    },
    "replace": (
        "i64",
        "inttoptr i64 {0} to ptr",
        "cmpxchg ptr $, i64 {1}, i64 {2} seq_cst seq_cst",
        "extractvalue {{ i64, i1 }} $, 1",
        "zext i1 $ to i64",
    ),
    "relax": ("void", RELAX),
}
