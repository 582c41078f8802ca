"""The runtime's variables, which are the fields of records.

Each part of the runtime declares a record beside the code that uses it, and makes one instance:

    class Scheduler(Record):
        busy: int

    _scheduler = Scheduler()

Then `_scheduler.busy += 1` changes a word at a fixed address, which `RecordLayout` in backend/llvm/text.py chooses.
This file has only the records that compiled code uses, or that several folders share.
"""

from __future__ import annotations


class Record:
    """Each field is one word, and starts as 0. All threads share it, unless the record is a `Thread`."""


def field_index(record: type[Record], field: str) -> int:
    return list(record.__annotations__).index(field)


class Thread(Record):
    """The variables that each thread has for itself, one word each. Compiled code uses the first few."""

    heap_pointer: int  # kept in a register; current here only in the runtime, and when an exception is raised
    heap_limit: int  # 0 asks the thread to stop for a collection
    exception: int  # set while one is on its way to a handler
    update_top: int  # the top of the update frames, which are the running thunks, innermost last
    handler: int  # the record of the innermost invoke, which is a call under an exception handler
    host_stack: int  # where call_on_stack came from; or while hosted code is paused, where that was
    returned_heap: int  # with the next, what invoke got back
    returned_value: int

    nursery: int
    nursery_start: int  # where allocation began after the last collection; `nursery`, unless the heap is verified
    nursery_end: int  # the true limit
    used_end: int  # for the verifier, where allocation had reached
    roots: int  # the bottom of the root stack (a shadow stack)
    roots_end: int  # its top, while the thread is stopped
    updates: int  # the bottom of the stack of update frames
    young_updates: int  # the lowest update frame that may be young
    stack: int  # the lowest address of the machine's stack
    stack_size: int
    is_out_of_memory: bool

    # The rest are only for threaded programs.
    address: int  # of this record
    next: int  # in the list of all threads
    scratch: int  # room for comparison's work list, half the size of a stack
    store_buffer_top: int  # the store buffer holds slots that have yet to join the remembered set
    chunk_top: int  # the piece of the old generation that it copies into
    chunk_end: int
    wanted: int  # the bytes of the old generation that it needs from the collection that it has stopped for
    is_collecting: bool
    locks: int  # a bit for each of the library's locks that it holds
    awaited: int  # the root that holds the thunk it sleeps for, or 0
    wakeup: int  # an event count, on which it sleeps
    next_idle: int
    is_woken: bool  # taken off the idle list
    sparks: int  # its spark pool, which is taken from at `oldest_spark` and added to at `sparks_end`
    oldest_spark: int
    sparks_end: int
    sparks_kept: int  # the bytes of the pool that the last collection kept
    sparks_made: int
    sparks_run: int
    sparks_dud: int
    sparks_dropped: int
    pack_buffer: int  # a byte queue, which holds the Eden message that it has packed


class State(Record):
    """What compiled code or a host uses by name, and the few variables that most of the runtime needs."""

    nursery: int  # all the nurseries lie from here, and every older block is below
    recursion_limit: int
    uncaught: int  # the closure that reports an exception which nothing handled
    on_pending: int  # the closure that runs signal handlers and finalisers, or 0
    has_pending: bool
    stop: int  # why hosted code must stop, or 0
    globals: int  # the first of the global variables that are roots
    globals_end: int
    minor_collections: int
    is_executable: bool  # and not under the JIT
    is_hosted: bool  # by the REPL or a Python program
    is_paused: bool
    exit_status: int
    argument_count: int
    arguments: int
    at_exit: int  # code to call, or 0


class AllThreads(Record):
    """The threads of a threaded program."""

    newest: int  # the head of the list that `machine.threads()` walks
    count: int
    main: int
    running: int  # how many are outside a blocking section, and so may touch the heap


class Eden(Record):
    """This process's place in an Eden program. The observation log needs it too."""

    process: int  # Eden's number for this one
    rank: int  # in an MPI job
    ranks: int  # 0 in a program that does not use Eden
    launcher: int  # the id of the process that the user started
    run: int  # tells this run's logs from another's; 0 while it has none
    first_folder: int  # the path of the folder that the program began in, or 0


state = State()
all_threads = AllThreads()
eden = Eden()
own = Thread()  # the one that runs the code
