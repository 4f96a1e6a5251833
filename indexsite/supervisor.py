"""Runs the processes of a site, all of them or some, and replaces any that dies."""

import errno
import logging
import multiprocessing
import os
import signal
import socket
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import timedelta
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess

from django.db import Error, connection

from indexsite import processes
from indexsite.refusal import Refusal

HOST = "127.0.0.1"
# Each worker's queues. The first never starts slow work, and the others help with closes while they have none.
WORKERS = [["intraday", "daily"], ["daily", "files", "slow"], ["daily", "files", "slow"]]
MAX_DEATHS_A_MINUTE = 5

logger = logging.getLogger(__name__)

# By the name of each process, its function and that function's arguments.
Plan = dict[str, tuple[object, ...]]


@contextmanager
def listen(port: int, host: str = HOST) -> Iterator[socket.socket]:
    """Take the port before anything slow or lasting is done. It is the site's address, unless another is set."""
    try:
        listener = socket.create_server((host, port))
    except OSError as error:
        cause = "is in use" if error.errno == errno.EADDRINUSE else f"can't be used ({error.strerror})"
        raise Refusal(f"Port {port} {cause}. Choose another with --port.") from error
    if not os.environ.get("INDEXSITE_URL"):
        os.environ["INDEXSITE_URL"] = _address(listener)
    with listener, stoppable():
        yield listener


@contextmanager
def stoppable() -> Iterator[None]:
    """Inside, SIGTERM acts as Ctrl-C does: a quiet stop."""
    _on_stop_signals(signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        yield


def serving_at(listener: socket.socket) -> str:
    return f"Serving at {_address(listener)} (Ctrl-C stops it)"


def _address(listener: socket.socket) -> str:
    return "http://{}:{}/".format(*listener.getsockname())


def workers(queues: Sequence[Sequence[str]]) -> Plan:
    return {f"worker-{number}": (processes.worker, list(own)) for number, own in enumerate(queues, 1)}


def supervise_site(listener: socket.socket, *notes: str) -> int:
    from governance.audit.background.scheduler import sweep

    if connection.vendor == "sqlite":
        # No other site can be using this database, so whatever was running or on its way is lost.
        sweep(patience=timedelta())
    plan: Plan = {"web": (processes.web, listener), "scheduler": (processes.scheduler,)}
    return supervise(plan | workers(WORKERS), *notes, serving_at(listener))


def supervise(plan: Plan, *notes: str) -> int:
    """Run until stopped. A child that dies is reported and replaced, and if that keeps happening they all stop."""
    # The cores are shared out by process. BLAS's own threads would only fight over them.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1", VECLIB_MAXIMUM_THREADS="1")
    children: dict[str, BaseProcess] = {}
    deaths: list[float] = []
    try:
        for name, work in plan.items():
            children[name] = _start(name, work)
        print(*notes, sep="\n", flush=True)
        while True:
            wait([child.sentinel for child in children.values()])
            time.sleep(0.2)  # A service manager signals every process at once. That is a stop, not a death.
            for name, child in children.items():
                if child.is_alive():
                    continue
                logger.error("The %s process ended unexpectedly, with status %s.", name, child.exitcode)
                _take_back_job(child, crash=f"its worker ended with status {child.exitcode}")
                deaths = [moment for moment in deaths if moment > time.monotonic() - 60] + [time.monotonic()]
                if len(deaths) > MAX_DEATHS_A_MINUTE:
                    logger.error("Processes keep dying, so the site is stopping.")
                    return 1
                logger.info("Starting %s again.", name)
                children[name] = _start(name, plan[name])
    finally:
        _stop(list(children.values()))


def _start(name: str, work: tuple[object, ...]) -> BaseProcess:
    # Spawned, since a fork would share the database connection and the home's lock.
    child = multiprocessing.get_context("spawn").Process(target=processes.run_child, args=work, name=name)
    # A terminal sends Ctrl-C to every process. The child inherits this deafness, and leaves stopping to us.
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        child.start()
    finally:
        signal.signal(signal.SIGINT, handler)
    return child


def _stop(children: list[BaseProcess]) -> None:
    _on_stop_signals(signal.SIG_IGN)
    # Writes are transactions and jobs can run again, so nothing needs to be waited for.
    for child in children:
        child.kill()
    for child in children:
        child.join()
    for child in children:
        _take_back_job(child)


def _take_back_job(child: BaseProcess, crash: str = "") -> None:
    from governance.audit.background.runner import worker_name
    from governance.audit.background.scheduler import take_back

    assert child.pid is not None
    connection.close()  # It has been idle for as long as the site has run.
    try:
        take_back(worker_name(child.pid), crash=crash)
    except Error as error:
        logger.warning("The database failed, so any job of %s is left to the sweeper: %s", child.name, error)


def _on_stop_signals(handler: Callable[..., object] | signal.Handlers) -> None:
    signal.signal(signal.SIGINT, handler)
    signal.signal(signal.SIGTERM, handler)
