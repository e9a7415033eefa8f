"""An executor of local processes, each on one thread.

`ProcessPoolExecutor` will not do: one crash breaks its whole pool, and its workers run the caller's script again.
Here each worker is a fresh interpreter that reads pickled calls from a pipe, and ends when the pipe closes.
"""

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from typing import Any, BinaryIO, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "RAYON_NUM_THREADS"), "1"
)
# Ctrl-C is for the caller, which then ends its workers. Stray prints must not reach the pipe of replies.
_START = """
import os, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
replies = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)
sys.path[:] = sys.argv[1:]
from fe_plugin.studies.processes import serve
serve(sys.stdin.buffer, replies)
"""


class Processes(ThreadPoolExecutor):
    """Each thread feeds one process, which starts on first use and is replaced if it dies. Shutting down kills them."""

    def __init__(self, count: int | None = None) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        super().__init__(count or cores or 1)
        self._workers: dict[int, subprocess.Popen[bytes]] = {}
        self._guard, self._closed = threading.Lock(), False

    def submit(self, fn: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        """`fn` must not raise. If its process dies, the future has a ChildProcessError."""
        return super().submit(self._call, partial(fn, *args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with self._guard:
            self._closed = True
        for worker in self._workers.values():
            worker.kill()
        super().shutdown(cancel_futures=True)
        for worker in self._workers.values():
            _end(worker)

    def _call(self, call: Callable[[], Any]) -> Any:
        worker = self._worker()
        assert worker.stdin and worker.stdout
        try:
            pickle.dump(call, worker.stdin)
            worker.stdin.flush()
            return pickle.load(worker.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            code = _end(worker)
        how = f"was killed by signal {-code}" if code < 0 else f"ended with status {code}"
        raise ChildProcessError(f"The process of this run {how}. If memory ran out, run fewer jobs at once.")

    def _worker(self) -> subprocess.Popen[bytes]:
        thread = threading.get_ident()
        with self._guard:
            if self._closed:
                raise ChildProcessError("The sweep was stopped.")
            if thread in self._workers and self._workers[thread].poll() is not None:
                _end(self._workers.pop(thread))
            if thread not in self._workers:
                self._workers[thread] = subprocess.Popen(
                    [sys.executable, "-P", "-c", _START, *map(str, sys.path)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env={**os.environ, **_ONE_THREAD},
                )
            return self._workers[thread]


def _end(worker: subprocess.Popen[bytes]) -> int:
    for pipe in filter(None, (worker.stdin, worker.stdout)):
        with suppress(OSError):
            pipe.close()
    return worker.wait()


def use_threads(count: int) -> None:
    """Set the size of the factorisation's thread pool in this process."""
    with suppress(ImportError):
        import rslab

        if rslab.threads() != count:
            rslab.set_threads(count)


def serve(requests: BinaryIO, replies: BinaryIO) -> None:
    """A worker's life. A thread reads the pipe all the time, so that a killed caller leaves no worker behind."""
    calls: SimpleQueue[Callable[[], Any]] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                calls.put(pickle.load(requests))
        finally:
            os._exit(0)

    use_threads(1)
    gc.freeze()
    threading.Thread(target=listen, daemon=True).start()
    with suppress(BrokenPipeError):
        while True:
            pickle.dump(calls.get()(), replies)
            replies.flush()
            gc.collect()
    os._exit(0)
