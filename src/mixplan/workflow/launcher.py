"""Starts each job as a fork of one process that has imported its libraries, which saves most of a small job's time.

A job still has a process of its own, and the process that is forked never runs a step.
"""

import atexit
import faulthandler
import gc
import os
import pickle
import select
import signal
import socket
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from importlib import import_module
from multiprocessing.connection import Connection
from typing import Any, NoReturn

CAN_FORK = sys.platform == "linux"
"""The system libraries of macOS do not survive a fork."""
THREAD_LIMITS = (
    *(f"{library}_NUM_THREADS" for library in ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR")),
    "VECLIB_MAXIMUM_THREADS",
)
"""As Snakemake sets them for a script."""
ONE_HEAP = {
    "MALLOC_ARENA_MAX": "1",
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
    "MALLOC_TRIM_THRESHOLD_": str(2**32),
    "ARROW_DEFAULT_MEMORY_POOL": "system",
}
"""So that what one thread, library or round frees serves the next. That spares a large job a third of its memory."""
LONGEST_NAME = 1024


class Launcher:
    def __init__(self) -> None:
        self._control, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        self._asked: set[str] = set()
        code = f"from {__name__} import serve; serve({theirs.fileno()})"
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", code], env=_environment(1), pass_fds=[theirs.fileno()]
            )
        atexit.register(self._close)

    def preload(self, modules: Iterable[str]) -> None:
        """They are imported, in this order, whenever no job waits to start."""
        for module in modules:
            if module not in self._asked:
                self._asked.add(module)
                with suppress(OSError):
                    self._control.send(module.encode())

    def call(self, function: Callable[..., object], *arguments: Any, threads: int = 1) -> int | None:
        """Waits for the exit code of a process that calls the function. None if that was killed."""
        ours, theirs = socket.socketpair()
        with Connection(ours.detach()) as job:
            try:
                with theirs:
                    socket.send_fds(self._control, [b"job"], [theirs.fileno()])
                job.send((os.getcwd(), _environment(threads), threads))  # noqa: PTH109
                job.send_bytes(pickle.dumps((function, arguments)))
                return job.recv()
            except (EOFError, OSError):
                return None

    def _close(self) -> None:
        self._process.terminate()
        self._process.wait()


@cache
def launcher() -> Launcher:
    return Launcher()


def call_aside(function: Callable[..., object], *arguments: Any) -> None:
    """Has the launcher call a function while this process goes on, and does not ask how that ends."""
    threading.Thread(target=launcher().call, args=[function, *arguments], daemon=True).start()


def _environment(threads: int) -> dict[str, str]:
    return ONE_HEAP | os.environ | dict.fromkeys(THREAD_LIMITS, str(threads))


def serve(descriptor: int) -> None:
    """Forks for each job that it is sent, until Snakemake has ended."""
    control, modules = socket.socket(fileno=descriptor), list[str]()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGCHLD, _reap)
    gc.disable()
    while True:
        if modules and not select.select([control], [], [], 0)[0]:
            with suppress(Exception):  # The job that needs the module will say what is wrong.
                import_module(modules.pop(0))
            continue
        message, jobs, *_ = socket.recv_fds(control, LONGEST_NAME, 1)
        if not message:
            os._exit(0)
        if not jobs:
            modules.append(message.decode())
            continue
        if not os.fork():
            control.close()
            _work(Connection(jobs[0]))
        os.close(jobs[0])


def _reap(*_: object) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _work(job: Connection) -> NoReturn:
    def call() -> None:
        folder, environment, threads = job.recv()
        pickled = job.recv_bytes()
        threading.Thread(target=end_with_snakemake, daemon=True).start()
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        _allow(threads)
        function, arguments = pickle.loads(pickled)
        function(*arguments)

    def end_with_snakemake() -> None:
        job.poll(None)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.set_inheritable(job.fileno(), False)
    faulthandler.enable()
    gc.freeze()
    gc.enable()
    code = exit_code(call)
    with suppress(OSError):
        job.send(code)
    os._exit(code)


def _allow(threads: int) -> None:
    """The libraries that are loaded already were told to use one."""
    if threads > 1:
        from threadpoolctl import threadpool_limits

        threadpool_limits(threads)
        if "pyarrow" in sys.modules:
            sys.modules["pyarrow"].set_cpu_count(threads)


def exit_code(function: Callable[[], object]) -> int:
    """Calls a function as the whole of a forked process's work, after which that may end at once."""
    try:
        function()
        code = 0
    except SystemExit as end:
        code = end.code if isinstance(end.code, int) else int(end.code is not None)
    except KeyboardInterrupt:
        code = 130
    except BaseException:
        traceback.print_exc()
        code = 1
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            stream.flush()
    return code
