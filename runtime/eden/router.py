"""The router, which is the process that the user started in a program that uses Eden.

It runs no Mini-ML, and has no heap or threads. It forks every Eden process, including the root, and forwards their
messages. When a process dies, it tells the others. When the root ends, it kills the processes that are left, and ends
with the root's status. Under MPI each rank is a router, whose peers are its own processes and the other ranks.
"""

from mlc.runtime.base.byte_queues import allocated, append, free_queue, front_of, length_of, lengthen, new_queue, take
from mlc.runtime.base.failure import give_up
from mlc.runtime.base.layout import WORD
from mlc.runtime.base.records import Record, eden, state
from mlc.runtime.base.subset import libc, machine
from mlc.runtime.eden import mpi
from mlc.runtime.eden.messages import (
    DETAIL,
    ENDED_EARLIER,
    EVERYONE,
    FINISHED_STATUS,
    GONE,
    HEADER_BYTES,
    KIND,
    NEVER_STARTED,
    RECIPIENT,
    ROOT,
    SHUTDOWN,
    SIZE,
    START,
    has_message,
    rank_of,
    write_header,
)
from mlc.runtime.platform import sockets

# A peer's record. The first peers are the ranks, in order, and the rest are this rank's processes.
_NUMBER, _FILE, _ID, _INBOX, _OUTBOX = 0, WORD, 2 * WORD, 3 * WORD, 4 * WORD
_IN_FLIGHT, _REQUEST, _HAS_LEFT = 5 * WORD, 6 * WORD, 7 * WORD  # of a rank
_NO_FILE = -1
_FINISHED = FINISHED_STATUS << 8

_QUIET_WAIT = 100_000_000  # nanoseconds; a signal that comes just before a wait is seen after it
_LEAST_MPI_WAIT, _MOST_MPI_WAIT = 20_000, 1_000_000  # MPI cannot be waited for along with sockets


class Router(Record):
    """A process inherits this from the router that forks it."""

    peers: int  # a queue of the addresses of their records
    link: int  # in a process, its socket to the router; in the router, `_NO_FILE`
    started_here: int  # the address of a count of this rank's processes, which they all share


router = Router()


def _peer_count() -> int:
    return length_of(router.peers) // WORD


def _peer(position: int) -> int:
    return machine.load(front_of(router.peers) + position * WORD)


def _add_peer(number: int, file: int, identity: int) -> None:
    peer = allocated(libc.calloc(_HAS_LEFT + WORD, 1))
    machine.store(peer + _NUMBER, number)
    machine.store(peer + _FILE, file)
    machine.store(peer + _ID, identity)
    for queue in range(_INBOX, _REQUEST, WORD):
        machine.store(peer + queue, new_queue())
    machine.store(lengthen(router.peers, WORD), peer)


def _remove_peer(position: int) -> None:
    peer = _peer(position)
    libc.close(machine.load(peer + _FILE))
    for queue in range(_INBOX, _REQUEST, WORD):
        free_queue(machine.load(peer + queue))
    libc.free(peer)
    machine.store(front_of(router.peers) + position * WORD, _peer(_peer_count() - 1))
    lengthen(router.peers, -WORD)


def _peer_for(process: int) -> int:
    if rank_of(process) != eden.rank:
        return _peer(rank_of(process))
    for position in range(eden.ranks, _peer_count(), 1):
        if machine.load(_peer(position) + _NUMBER) == process:
            return _peer(position)
    return 0


def _fork(process: int) -> bool:
    """In the new process, sets `router.link`."""
    parent, files = libc.getpid(), sockets.connected_pair()
    if files == 0:
        return False
    ours, theirs, identity = files & 0xFFFFFFFF, files >> 32, libc.fork()
    libc.close(ours if identity == 0 else theirs)
    if identity == 0:
        sockets.follow_parent(parent, process != ROOT)
        for position in range(eden.ranks, _peer_count(), 1):
            libc.close(machine.load(_peer(position) + _FILE))
        eden.process, router.link = process, sockets.moved_aside(theirs)
    elif identity > 0:
        _add_peer(process, ours, identity)
    else:
        libc.close(ours)
    return identity >= 0


def _hand_to(peer: int, message: int) -> None:
    append(machine.load(peer + _OUTBOX), message, machine.load(message + SIZE))


def _tell_gone(recipient: int, process: int, ending: int) -> None:
    message = write_header(machine.scratch(HEADER_BYTES), HEADER_BYTES, GONE, recipient, process << 16 | ending)
    _deliver(message, False)


def _deliver(message: int, is_from_rank: bool) -> None:
    kind, recipient = machine.load(message + KIND), machine.load(message + RECIPIENT)
    if recipient == EVERYONE:
        for position in range(eden.ranks if is_from_rank else 0, _peer_count(), 1):
            if position != eden.rank:
                _hand_to(_peer(position), message)
        return
    if kind == START and rank_of(recipient) == eden.rank and _fork(recipient) and router.link != _NO_FILE:
        return
    peer = _peer_for(recipient)
    if peer:
        _hand_to(peer, message)
    elif kind != GONE:
        _tell_gone(machine.load(message + DETAIL), recipient, NEVER_STARTED if kind == START else ENDED_EARLIER)


def _deliver_all(peer: int, is_rank: bool, is_ending: bool) -> None:
    inbox = machine.load(peer + _INBOX)
    while has_message(inbox) and router.link == _NO_FILE:
        if machine.load(front_of(inbox) + KIND) == SHUTDOWN:
            machine.store(peer + _HAS_LEFT, True)
        elif not is_ending:
            _deliver(front_of(inbox), is_rank)
        take(inbox, machine.load(front_of(inbox) + SIZE))


def _serve_ranks(is_ending: bool) -> bool:
    """Tells whether anything is under way."""
    is_busy, rank = False, mpi.next_sender()
    if rank >= 0:
        mpi.receive_from(rank, machine.load(_peer(rank) + _INBOX))
        _deliver_all(_peer(rank), True, is_ending)
    for other in range(0, eden.ranks if router.link == _NO_FILE else 0, 1):
        peer = _peer(other)
        mpi.send_to(other, machine.load(peer + _OUTBOX), machine.load(peer + _IN_FLIGHT), peer + _REQUEST)
        is_busy = is_busy or length_of(machine.load(peer + _IN_FLIGHT)) > 0
    return is_busy or rank >= 0


def _shut_down_ranks() -> None:
    """MPI may be left only when all that was sent has been received."""
    message = write_header(machine.scratch(HEADER_BYTES), HEADER_BYTES, SHUTDOWN, EVERYONE, 0)
    _deliver(message, False)
    machine.store(_peer(eden.rank) + _HAS_LEFT, True)
    is_waiting = True
    while is_waiting and not state.stop:
        is_waiting = _serve_ranks(True)
        for rank in range(0, eden.ranks, 1):
            is_waiting = is_waiting or not machine.load(_peer(rank) + _HAS_LEFT)
        sockets.wait_for(0, 0, _LEAST_MPI_WAIT)
    if not state.stop:
        mpi.leave_job()


def _end(status: int) -> None:
    for position in range(eden.ranks, _peer_count(), 1):
        sockets.kill(machine.load(_peer(position) + _ID))
    while _peer_count() > eden.ranks:
        sockets.status_of(machine.load(_peer(eden.ranks) + _ID))
        _remove_peer(eden.ranks)
    if eden.ranks > 1:
        _shut_down_ranks()
    sockets.end_with(status, eden.ranks > 1)  # MPICH takes leave of its launcher in an exit handler


def _reap(position: int) -> None:
    process, status = machine.load(_peer(position) + _NUMBER), sockets.status_of(machine.load(_peer(position) + _ID))
    _remove_peer(position)
    if process == ROOT:
        _end(status)
    if status != _FINISHED:
        _tell_gone(EVERYONE, process, status)


def _serve_processes(watched: int, nanoseconds: int) -> bool:
    """Tells whether any had news. The last are served first, since a death moves the last into its place."""
    count = _peer_count()
    take(watched, length_of(watched))
    for position in range(0, count, 1):
        file, outbox = machine.load(_peer(position) + _FILE), machine.load(_peer(position) + _OUTBOX)
        if file != _NO_FILE and length_of(outbox):
            sockets.write_some(file, outbox, False)
        events = sockets.READABLE | (sockets.WRITABLE if length_of(outbox) else 0)
        machine.store(lengthen(watched, WORD), sockets.watch(file, events))
    ready = sockets.wait_for(front_of(watched), count, nanoseconds)
    while ready > 0 and count > eden.ranks and router.link == _NO_FILE:
        count -= 1
        if sockets.has_news(machine.load(front_of(watched) + count * WORD)):
            peer = _peer(count)
            if sockets.read_some(machine.load(peer + _FILE), machine.load(peer + _INBOX)):
                _deliver_all(peer, False, False)
            else:
                _reap(count)
    return ready > 0


def _on_signal(signal: int) -> None:
    state.stop = signal & 127


def run_router() -> None:
    """Returns only in a new process."""
    eden.launcher, router.link, router.peers = libc.getpid(), _NO_FILE, new_queue()
    mpi.join_job()
    router.started_here = sockets.shared_word()
    for rank in range(0, eden.ranks, 1):
        _add_peer(rank, _NO_FILE, 0)
    sockets.handle_endings(_on_signal)
    if eden.rank == 0 and not _fork(ROOT):
        give_up(b"Fatal error: cannot start a process\n")
    if router.link == _NO_FILE:
        sockets.allow_many_files()
    watched, wait = new_queue(), _QUIET_WAIT if eden.ranks == 1 else 0
    while router.link == _NO_FILE:
        if machine.is_stopping() or machine.load(_peer(0) + _HAS_LEFT):
            _end(state.stop)
        is_busy = _serve_processes(watched, wait)
        if eden.ranks > 1 and router.link == _NO_FILE:
            wait = 0 if _serve_ranks(False) or is_busy else min(wait + _LEAST_MPI_WAIT, _MOST_MPI_WAIT)
    state.stop = 0
