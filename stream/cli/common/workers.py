"""The processes of `--jobs`. None outlives the command, however that ends."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

from stream.io.live.ports import end_live_input, is_reading_live
from stream.io.results.partials import discard_own_partials

__all__ = ["worker_pool"]

_POLL_S = 0.02


@contextmanager
def worker_pool(jobs: int) -> Iterator[Executor]:
    others = set(multiprocessing.active_children())
    # Not fork, which would copy the progress bar's thread in mid-flight.
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _follow_parent) as pool:
        try:
            # Workers started now inherit this, and so leave Ctrl-C to the command.
            handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
            try:
                for _ in range(jobs):
                    pool.submit(int)
            finally:
                signal.signal(signal.SIGINT, handler)
            yield pool
        except BaseException:
            workers = set(multiprocessing.active_children()) - others
            pool.shutdown(wait=False, cancel_futures=True)
            for worker in workers:
                worker.terminate()
            for worker in workers:
                worker.join()
            raise


def _follow_parent() -> None:
    def stop(*_: object) -> None:
        if is_reading_live():  # the main thread has yet to save it
            threading.Thread(target=leave, daemon=True).start()
        else:
            leave()

    def leave() -> None:
        end_live_input()
        while is_reading_live():
            time.sleep(_POLL_S)
        discard_own_partials()
        os._exit(1)

    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            leave()

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, stop)
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
    threading.Thread(target=leave_with_parent, daemon=True).start()
