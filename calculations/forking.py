"""Work on another core, for a command's own process."""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO, NoReturn, TypeVar

T = TypeVar("T")


@contextmanager
def begun_ahead(work: Callable[[], T]) -> Iterator[Callable[[], T]]:
    """Gives a function that returns or raises what `work` does, only sooner. `work` must have no other effect."""
    if sys.platform != "linux" or threading.active_count() > 1:  # where a fork is not safe
        yield work
        return

    def result() -> T:
        with suppress(ChildProcessError):
            os.waitid(os.P_PID, child, os.WEXITED | os.WNOWAIT)
        shared.seek(0)
        try:
            done: T = pickle.load(shared)
        except (EOFError, pickle.UnpicklingError):
            return work()  # which meets here whatever ended the child
        return done

    # A file in memory, since a pipe would have the two take turns every 64 kB.
    with os.fdopen(os.memfd_create("result"), "w+b") as shared:
        if not (child := os.fork()):
            _leave_result(work, shared)
        try:
            yield result
        finally:
            with suppress(ProcessLookupError, ChildProcessError):  # where ended children are not kept
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)


def _leave_result(work: Callable[[], object], shared: BinaryIO) -> NoReturn:
    try:
        pickle.dump(work(), shared, pickle.HIGHEST_PROTOCOL)
        shared.flush()
    finally:
        os._exit(0)  # without the parent's exit handlers and buffers
