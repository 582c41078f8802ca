"""Everything in the back end that is specific to Linux on x86-64. The runtime's is in runtime/platform/."""

from __future__ import annotations

import os
import platform
import struct
import sys
from contextlib import suppress

from mlc.runtime.base.layout import FIELDS, WORD
from mlc.runtime.base.records import Thread, field_index

TRIPLE = "x86_64-unknown-linux-gnu"
BASELINE_CPU = "x86-64"

# LLVM's preserve_none convention: twelve words in registers, of which an invoke's target takes the last.
WORD_REGISTERS = 11
FLOAT_REGISTERS = 8

# An invoke (a call under a handler) leaves a record on the stack. Unwinding drops the frames below that record, and so
# returns from the call; by a jump, since a `ret` would be mispredicted. No register is saved but the frame pointer, as
# the convention promises no other. Abandoning returns from the call that changed stacks. So does switching, but it
# leaves its own place where that call left the host's, so that the next switch comes back.
_ASSEMBLY = """
    .text
    .globl mlc.invoke, mlc.unwind, mlc.call_on_stack, mlc.abandon, mlc.switch_stacks
    .p2align 4
mlc.invoke:
    .cfi_startproc
    pushq %rbp
    pushq {handler}
    pushq %rbp
    .cfi_def_cfa_offset 32
    movq %rsp, {handler}
    callq *%rax
    popq %rbp
    popq {handler}
    popq %rbp
    retq
    .cfi_endproc
mlc.unwind:
    movq {handler}, %rsp
    popq %rbp
    popq {handler}
    popq %rbp
    popq %rcx
    jmpq *%rcx
mlc.call_on_stack:
    .cfi_startproc
    .cfi_undefined %rip
    pushq %rbp; pushq %rbx; pushq %r12; pushq %r13; pushq %r14; pushq %r15
    movq %rsp, {host_stack}
    movq %rsi, %rsp
    callq *%rdi
    .cfi_endproc
mlc.abandon:
    movq {host_stack}, %rsp
.Lreturn:
    popq %r15; popq %r14; popq %r13; popq %r12; popq %rbx; popq %rbp
    retq
mlc.switch_stacks:
    pushq %rbp; pushq %rbx; pushq %r12; pushq %r13; pushq %r14; pushq %r15
    xchgq %rsp, {host_stack}
    jmp .Lreturn
"""

ENTRY_SYMBOL = "_start"
ENTRY_ASSEMBLY = """
    .text
    .globl _start
_start:
    xorl %ebp, %ebp
    movq %rdx, %r9
    popq %rsi
    movq %rsp, %rdx
    andq $-16, %rsp
    pushq %rax
    pushq %rsp
    xorl %r8d, %r8d
    xorl %ecx, %ecx
    leaq main(%rip), %rdi
    callq __libc_start_main@PLT
"""

RELAX = "call void @llvm.x86.sse2.pause()"
MAP_LOW = 0x40  # has mmap give an address that fits in an instruction

ELF_MACHINE = 62
PAGE = 0x1000
INTERPRETER = b"/lib64/ld-linux-x86-64.so.2"
C_LIBRARY, MATH_LIBRARY = b"libc.so.6", b"libm.so.6"
# These are part of libc since glibc 2.34.
OTHER_LIBRARIES = {b"pthread_create": b"libpthread.so.0", b"dlopen": b"libdl.so.2", b"dlsym": b"libdl.so.2"}
STUB_BYTES = 8

ABSOLUTE_RELOCATION = 1  # R_X86_64_64, which the linker passes on to the loader as the next
POINTER_RELOCATION = 8  # R_X86_64_RELATIVE
GOT_RELOCATION = 6  # R_X86_64_GLOB_DAT
RELATIVE_RELOCATIONS = {2: "<i", 4: "<i", 24: "<q"}  # PC32, PLT32 and PC64, with how the distance is packed


def assembly(is_linked: bool, is_threaded: bool) -> str:
    names, text = ("handler", "host_stack"), _ASSEMBLY
    if is_threaded:
        offsets = {name: WORD * field_index(Thread, name) for name in names}
        text = text.format_map({name: f"%gs:{offset}" for name, offset in offsets.items()})
    else:
        text = text.format_map({name: f"mlc.{name}(%rip)" for name in names})
        text += "".join(f".local mlc.{name}\n.comm mlc.{name}, 8, 8\n" for name in names)
    return "".join(line for line in text.splitlines(keepends=True) if is_linked or ".cfi_" not in line)


def thread_pointer(offset: int) -> str:
    """Into the running thread's record, which the GS segment leads to. libc's own is FS."""
    return f"ptr addrspace(256) inttoptr (i64 {offset} to ptr addrspace(256))"


def jump_through(name: str, slot: int) -> str:
    return f".text\n.globl {name}\n{name}: jmpq *{slot}\n"


def jump_and_update_closure(name: str, slot: int, otherwise: str) -> str:
    """Once the slot holds an address, it becomes the code of the closure that is being called, the third argument."""
    return f".text\n.globl {name}\n{name}: movq {slot}, %rax; testq %rax, %rax; jz {otherwise}\n" + (
        f"movq %rax, {FIELDS}(%r14); jmpq *%rax\n"
    )


def import_stub(address: int, got_entry: int) -> bytes:
    return b"\xff\x25" + struct.pack("<i", got_entry - address - 6) + b"\xcc\xcc"


def math_versions() -> tuple[bytes, tuple[str, ...]]:
    """Without a version these bind to older wrappers, which are slower and give nan another sign."""
    return b"GLIBC_2.29", ("exp", "exp2", "log", "log2", "pow") if _glibc_version() >= (2, 29) else ()


def _glibc_version() -> tuple[int, ...]:
    with suppress(AttributeError, ValueError, OSError):
        return tuple(map(int, (os.confstr("CS_GNU_LIBC_VERSION") or "").partition(" ")[2].split(".")[:2]))
    return ()


def unsupported_host() -> str | None:
    """A description of this machine, if native code cannot run on it."""
    if sys.platform != "linux" or platform.machine() != "x86_64":
        return f"{platform.system()} on {platform.machine()}"
    return None if _glibc_version() else "Linux without glibc"
