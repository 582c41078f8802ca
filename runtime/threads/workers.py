"""The scheduler: the worker threads that evaluate sparks, and Eden's tasks.

A capability is the right to keep a core busy, and there are `limits.capabilities` of them. A thread that must wait, for
a thunk or a system call, releases its capability, and another worker takes its place. It does not run a spark on top of
its own stack, since that could bury the wait under work that nobody needs. Workers are spawned on demand, and are kept
when they fall idle. A thread that has waited goes on at once, so for a time too many may be busy.
"""

from mlc.runtime.base.failure import give_up
from mlc.runtime.base.layout import (
    FIELDS,
    PENDING_TAG,
    SPARK_POOL,
    STORE_BUFFER,
    THREAD_BYTES,
    THUNK_BIT,
    WORD,
    tag_in,
)
from mlc.runtime.base.records import Record, Thread, all_threads, own
from mlc.runtime.base.subset import entry, leaf, libc, machine
from mlc.runtime.gc.spaces import give_nursery
from mlc.runtime.platform import linux
from mlc.runtime.platform.limits import address_room, limits
from mlc.runtime.platform.settings import thread_setting
from mlc.runtime.platform.stacks import create_stacks, use_fault_stack
from mlc.runtime.primitives.thunks import fail_updates
from mlc.runtime.sync.futexes import FOREVER, epoch_of, keep_spinning, notify_all, sleep_for_event
from mlc.runtime.sync.locks import LOCKS_BYTES, library_locks, unlock_all
from mlc.runtime.sync.spark_pools import add_spark, are_sparks_waiting, take_spark, work_in
from mlc.runtime.sync.stop_the_world import (
    enter_blocking_section,
    is_collection_requested,
    leave_blocking_section,
    lock_world,
    unlock_world,
)

_MOST_THREADS = 4096
_THREADS_PER_CORE = 16  # for sparks, most of which would then be waiting for one another


class Scheduler(Record):
    busy: int  # how many threads hold a capability
    idle: int  # the head of the list of workers that have no work


_scheduler = Scheduler()


def _new_record() -> int:
    address = linux.reserve(THREAD_BYTES)
    if address:
        thread = machine.thread_at(address)
        thread.address, thread.store_buffer_top = address, address + STORE_BUFFER
        thread.sparks = thread.oldest_spark = thread.sparks_end = address + SPARK_POOL
    return address


def become_main_thread() -> None:
    all_threads.main = all_threads.newest = _new_record()
    library_locks.first = libc.calloc(LOCKS_BYTES, 1)
    if all_threads.newest == 0 or not linux.set_thread_record(all_threads.newest):
        give_up(b"Fatal error: this system cannot run threads\n")
    if address_room() < linux.UNLIMITED:
        libc.mallopt(linux.MOST_ARENAS, 1)  # or it would reserve 64 MiB for each thread
    all_threads.count = all_threads.running = _scheduler.busy = 1
    limits.most_threads, limits.capabilities = _MOST_THREADS, thread_setting()


def evaluate(thunk: int) -> None:
    """Nothing is done with an exception, since the thunk keeps it for whoever demands the value."""
    while thunk:
        block = thunk - THUNK_BIT
        code, thunk = machine.acquire(block + FIELDS), 0
        if tag_in(machine.acquire(block - 1)) >= PENDING_TAG:
            machine.invoke(code, own.heap_pointer, own.roots, block, 0)
            exception, own.exception = own.exception, 0
            if exception:
                fail_updates(own.updates, exception)
                unlock_all()
            else:
                own.heap_pointer, thunk = own.returned_heap, work_in(own.returned_value)


def _may_take_sparks() -> bool:
    return machine.acquire(machine.place(_scheduler.busy)) <= limits.capabilities


def _finds_sparks() -> bool:
    turn = 0
    while own.sparks_run and _may_take_sparks() and keep_spinning(turn):
        if are_sparks_waiting():
            return True
        turn += 1
    return False


def _idle() -> None:
    """Sleeps on the idle list. The thread that wakes it puts its task, if there is one, in its first root."""
    machine.store(own.roots, 0)
    enter_blocking_section(own.roots + WORD)
    if not _finds_sparks():
        lock_world()
        own.next_idle, _scheduler.idle, own.is_woken = _scheduler.idle, own.address, False
        _scheduler.busy -= 1
        unlock_world()
        _wake_worker_for_sparks(False)  # perhaps itself, for a spark that came just now
        epoch = epoch_of(machine.place(own.wakeup))
        while not machine.acquire(machine.place(own.is_woken)):
            sleep_for_event(machine.place(own.wakeup), epoch, FOREVER)
            epoch = epoch_of(machine.place(own.wakeup))
    leave_blocking_section()


def _work() -> None:
    leave_blocking_section()
    while True:
        evaluate(machine.load(own.roots))
        thunk = _may_take_sparks() and take_spark()
        while thunk:
            own.sparks_run += 1
            evaluate(thunk)
            thunk = _may_take_sparks() and not is_collection_requested() and take_spark()
        _idle()


def _begin(record: int) -> int:
    linux.set_thread_record(record)
    use_fault_stack(0)
    machine.call_on_stack(_work, own.roots)
    return 0


def _new_thread() -> int:
    """Called with the world locked, and outside a blocking section. Gives the new record, or 0."""
    address = _new_record() if all_threads.count < limits.most_threads else 0
    thread = machine.thread_at(address)
    if address == 0 or not create_stacks(thread, machine.thread_at(all_threads.main).stack_size):
        limits.most_threads = all_threads.count
        return 0
    give_nursery(thread, all_threads.count)
    thread.next = all_threads.newest
    all_threads.count += 1
    machine.publish(machine.place(all_threads.newest), address)
    return address


def _give_task(thread: Thread, task: int) -> None:
    if task:
        machine.store(thread.roots, task)
    machine.publish(machine.place(thread.is_woken), True)


def _wake_or_spawn(task: int, may_spawn: bool) -> bool:
    """Sets a worker going. With no task it looks for sparks, and is woken only if a capability is free."""
    lock_world()
    is_needed, is_new, address = task != 0 or _scheduler.busy < limits.capabilities, _scheduler.idle == 0, 0
    if is_needed and not is_new:
        address = _scheduler.idle
        _scheduler.idle = machine.thread_at(address).next_idle
    elif is_needed and may_spawn:
        address = _new_thread()
    thread = machine.thread_at(address)
    if address:
        _scheduler.busy += 1
        if is_new:
            thread.roots_end = thread.roots + WORD
        _give_task(thread, task)
    unlock_world()
    if address and not is_new:
        notify_all(machine.place(thread.wakeup))
    elif address and not linux.start_thread(_begin, address):
        lock_world()
        _scheduler.busy, limits.most_threads = _scheduler.busy - 1, all_threads.count
        unlock_world()
        return False
    return address != 0


def _has_free_capability() -> bool:
    return machine.acquire(machine.place(_scheduler.busy)) < limits.capabilities


def _may_spawn() -> bool:
    return all_threads.count < min(_THREADS_PER_CORE * limits.capabilities, limits.most_threads)


def _wake_worker_for_sparks(may_spawn: bool) -> None:
    if _has_free_capability() and are_sparks_waiting():
        _wake_or_spawn(0, may_spawn)


def release_capability(roots_end: int) -> None:
    """Called before any wait. It also enters a blocking section."""
    lock_world()
    _scheduler.busy -= 1
    unlock_world()
    _wake_worker_for_sparks(_may_spawn())
    enter_blocking_section(roots_end)


def acquire_capability() -> None:
    """Leaves the blocking section. It waits for a collection to end, but not for a capability to be free."""
    lock_world()
    _scheduler.busy += 1
    unlock_world()
    leave_blocking_section()


@leaf
def spark(value: int) -> int:
    thunk = work_in(value)
    if thunk == 0:
        own.sparks_dud += 1
    elif limits.capabilities == 1:
        own.sparks_dropped += 1
    else:
        machine.probe_stack()
        add_spark(thunk)
        if _has_free_capability() and (_scheduler.idle or _may_spawn()):
            _wake_or_spawn(0, _may_spawn())
    return 0


@entry
def nap(roots_end: int, microseconds: int) -> int:
    machine.probe_stack()
    release_capability(roots_end)
    sleep_for_event(machine.place(own.wakeup), epoch_of(machine.place(own.wakeup)), (microseconds >> 1) * 1000)
    acquire_capability()
    return 0


@leaf
def thread_count(_: int) -> int:
    return limits.capabilities << 1


@leaf
def start_task(thunk: int) -> int:
    """Has a worker of its own evaluate the thunk, and tells whether there was one to be had."""
    machine.probe_stack()
    return _wake_or_spawn(thunk, True) << 1
