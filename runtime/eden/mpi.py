"""Carries bytes between the routers of an MPI job. The library is loaded at run time, and must have MPICH's ABI."""

from mlc.runtime.base.byte_queues import append, front_of, length_of, lengthen, take
from mlc.runtime.base.failure import give_up
from mlc.runtime.base.layout import WORD
from mlc.runtime.base.records import Record, eden, state
from mlc.runtime.base.subset import Text, libc, machine
from mlc.runtime.platform import linux

_WORLD, _BYTE, _ANY_SOURCE, _TAG = 0x44000000, 0x4C00010D, -2, 0
_STATUS_BYTES, _STATUS_SOURCE = 32, 8
_NOW_AND_GLOBAL = 0x102
_LARGEST_PIECE = 1 << 24
_LOW = 0xFFFFFFFF


class Mpi(Record):
    """The addresses of the library's functions."""

    probe: int
    count: int
    receive: int
    send: int
    test: int
    finalize: int


_mpi = Mpi()


def _size_given_by(variable: Text) -> int:
    text = libc.getenv(variable)
    return text and libc.atoi(text)


def _beside_launcher() -> int:
    """The `mpich` wheel puts the library in lib/, next to the bin/ of the program that starts each rank."""
    link, path = machine.scratch(64), machine.scratch(2 * linux.LONGEST_PATH)
    libc.snprintf(link, 64, b"/proc/%ld/exe", libc.getppid())
    length = libc.readlink(link, path, linux.LONGEST_PATH)
    if length <= 0:
        return 0
    libc.memset(path + length, 0, 1)
    libc.snprintf(libc.strrchr(path, ord("/")), linux.LONGEST_PATH, b"/../lib/libmpi.so.12")
    return libc.dlopen(path, _NOW_AND_GLOBAL)


def _library() -> int:
    given = libc.getenv(b"MLC_MPI_LIBRARY")
    if given and machine.load_byte(given):
        return libc.dlopen(given, _NOW_AND_GLOBAL)
    found = _beside_launcher() or libc.dlopen(b"libmpi.so.12", _NOW_AND_GLOBAL)
    return found or libc.dlopen(b"libmpich.so.12", _NOW_AND_GLOBAL)


def _function(library: int, name: Text) -> int:
    code = library and libc.dlsym(library, name)
    if code == 0:
        give_up(b"Fatal error: cannot load MPICH's library: install mlc's `mpi` extra, or set MLC_MPI_LIBRARY\n")
    return code


def _answer(code: int, first: int, second: int) -> int:
    """Of a function that takes one or two arguments, and then where to put an int."""
    answer = machine.scratch(WORD)
    machine.call_c(code, first, second or answer, answer, 0, 0, 0, 0)
    return machine.load(answer) & _LOW


def join_job() -> None:
    """If an executable was started by `mpiexec`. Under the JIT, ranks would not agree on how code is laid out."""
    eden.ranks = 1
    if _size_given_by(b"OMPI_COMM_WORLD_SIZE") > 1:
        give_up(b"Fatal error: Eden needs MPICH's mpiexec, and this is Open MPI's\n")
    if _size_given_by(b"PMI_SIZE") <= 1:
        return
    if not state.is_executable:
        give_up(b"Fatal error: only an executable can run under mpiexec; make one with `mlc build`\n")
    library = _library()
    _mpi.probe = _function(library, b"MPI_Iprobe")
    _mpi.count = _function(library, b"MPI_Get_count")
    _mpi.receive = _function(library, b"MPI_Recv")
    _mpi.send = _function(library, b"MPI_Isend")
    _mpi.test = _function(library, b"MPI_Test")
    _mpi.finalize = _function(library, b"MPI_Finalize")
    machine.call_c(_function(library, b"MPI_Init"), 0, 0, 0, 0, 0, 0, 0)
    eden.rank = _answer(_function(library, b"MPI_Comm_rank"), _WORLD, 0)
    eden.ranks = _answer(_function(library, b"MPI_Comm_size"), _WORLD, 0)


def leave_job() -> None:
    machine.call_c(_mpi.finalize, 0, 0, 0, 0, 0, 0, 0)


def next_sender() -> int:
    """A rank from which something has come, or -1."""
    flag, status = machine.scratch(WORD), machine.scratch(_STATUS_BYTES)
    machine.call_c(_mpi.probe, _ANY_SOURCE, _TAG, _WORLD, flag, status, 0, 0)
    return machine.load(status + _STATUS_SOURCE) & _LOW if machine.load(flag) & _LOW else -1


def receive_from(rank: int, queue: int) -> None:
    flag, status = machine.scratch(WORD), machine.scratch(_STATUS_BYTES)
    machine.call_c(_mpi.probe, rank, _TAG, _WORLD, flag, status, 0, 0)
    size = _answer(_mpi.count, status, _BYTE)
    machine.call_c(_mpi.receive, lengthen(queue, size), size, _BYTE, rank, _TAG, _WORLD, status)


def send_to(rank: int, queue: int, in_flight: int, request: int) -> None:
    """One piece is on its way at a time, so that no router ever waits for another."""
    if length_of(in_flight):
        flag = machine.scratch(WORD)
        machine.call_c(_mpi.test, request, flag, machine.scratch(_STATUS_BYTES), 0, 0, 0, 0)
        if machine.load(flag) & _LOW:
            take(in_flight, length_of(in_flight))
    if length_of(queue) and not length_of(in_flight):
        size = min(length_of(queue), _LARGEST_PIECE)
        append(in_flight, front_of(queue), size)
        take(queue, size)
        machine.call_c(_mpi.send, front_of(in_flight), size, _BYTE, rank, _TAG, _WORLD, request)
