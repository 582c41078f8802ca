"""Python programs that call Mini-ML, for test_python_host.py. Each needs a process of its own."""

import gc
import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import mlc

WAITING = """
let add a b = a + b
let rec deep n = 1 + deep (n + 1)
let spin () = try while true do () done with _ -> ()
let compare_rings () = let rec ring = 1 :: ring in ring = 1 :: ring
let read () = input_line (open_in "pipe")
let sum_until path =
  close_out (open_out "begun");
  let rec go count items total =
    if Sys.file_exists path then total = float (List.fold_left ( + ) 0 items) && count = List.length items
    else go (count + 1) (count :: items) (total +. float count) in
  go 0 [] 0.
"""


def raises(exception, work, *arguments):
    try:
        work(*arguments)
    except exception:
        return True
    return False


def touch(path):
    os.close(os.open(path, os.O_CREAT | os.O_WRONLY))


def on_alarm(handler, interval=0.0):
    signal.signal(signal.SIGALRM, lambda *_: handler())
    signal.setitimer(signal.ITIMER_REAL, 0.05, interval)


def signals():
    program = mlc.compile(WAITING)

    def expire():
        raise TimeoutError

    os.mkfifo("pipe")
    os.open("pipe", os.O_RDWR)
    for endless in (program.spin, program.compare_rings, program.read):
        assert raises(TimeoutError, lambda work: (on_alarm(expire), work()), endless)
        assert program.add(1, 2) == 3

    # A handler that returns lets the call go on, with all that it holds, and cannot itself call.
    add, refusals = program.add, []

    def tick():
        if os.path.exists("begun") and len(refusals) < 20:
            refusals.append(raises(RuntimeError, add, 1, 2))
        elif refusals:
            touch("stop")

    on_alarm(tick, 0.002)
    assert program.sum_until("stop")
    signal.setitimer(signal.ITIMER_REAL, 0)
    assert all(refusals)

    for number, action in enumerate([signal.SIG_IGN, lambda *_: None]):
        signal.signal(signal.SIGINT, action)
        on_alarm(lambda number=number: touch(f"stop{number}"))
        threading.Timer(0.01, os.kill, (os.getpid(), signal.SIGINT)).start()
        assert program.sum_until(f"stop{number}")

    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGSEGV])
    assert raises(mlc.MiniMLError, program.deep, 0)
    assert signal.SIGSEGV in signal.pthread_sigmask(signal.SIG_BLOCK, [])


def holds_in_child(condition):
    if os.fork() == 0:
        os._exit(not condition())
    return os.wait()[1] == 0


def fork_during_a_call():
    program = mlc.compile(WAITING)
    add, thread = program.add, threading.Thread(target=program.sum_until, args=["stop"])
    thread.start()
    while not os.path.exists("begun"):
        time.sleep(0.01)
    assert holds_in_child(lambda: raises(RuntimeError, add, 1, 2))
    touch("stop")
    thread.join()
    assert holds_in_child(lambda: add(1, 2) == 3 and mlc.compile("let x = 4").x == 4)


def threads():
    def settings():
        return sys.getrecursionlimit(), gc.isenabled(), threading.stack_size()

    usual = settings()
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(mlc.check, ["let q = Queue.length (Queue.create ())"] * 20)) == {"val q : int\n"}
    assert settings() == usual

    signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.02)
    assert raises(KeyboardInterrupt, mlc.check, "let x = 1\n" * 30_000)
    assert mlc.check("let x = 1") == "val x : int\n"
    assert settings() == usual


def fork_while_observing():
    see = mlc.compile('let see (n : int) = observe "n" n').see
    see(0)
    if os.fork() == 0:
        sys.exit(see(-1) + 1)
    assert os.wait()[1] == 0
    for n in range(1, 2000):
        see(n)


def emptied_log():
    see = mlc.compile('let see (n : int) = observe "n" n').see
    see(0)
    os.truncate("log", 0)
    assert sum(map(see, range(2000))) == 1999000


if __name__ == "__main__":
    globals()[sys.argv[1]]()
    print("done")
