"""The three kinds of process that make a running site. Each is a child of the supervisor."""

import gc
import logging
import multiprocessing
import os
import socket
import threading
import time
from collections.abc import Callable

import django
from django.conf import settings

TICK_SECONDS = 1.0

logger = logging.getLogger(__name__)


def run_child(work: Callable[..., None], *arguments: object) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    django.setup()
    gc.set_threshold(10_000)  # Python's 700 has it search through every cached rulebook again and again.
    work(*arguments)


def web(listener: socket.socket) -> None:
    import waitress
    from django.core.handlers.wsgi import WSGIHandler
    from django.urls import get_resolver

    get_resolver().check()  # imports every view
    gc.freeze()  # or now and then a request would wait while Python searches all of that for garbage
    # From the proxy alone, these two give a request its scheme and REMOTE_ADDR. Anyone else's are dropped.
    headers = {"x-forwarded-for", "x-forwarded-proto"}
    proxy = {"trusted_proxy": settings.PROXY, "trusted_proxy_headers": headers} if settings.PROXY else {}
    waitress.serve(WSGIHandler(), sockets=[listener], threads=8, ident="indexsite", **proxy)


def worker(queues: list[str]) -> None:
    from indexsite.celery import app

    os.environ["CELERY_SKIP_CHECKS"] = "1"  # They would import every view.
    # Unlike the `celery worker` command, this sets no signal handlers, so a stop needn't wait for a calculation.
    app.WorkController(
        queues=queues, pool_cls="solo", concurrency=1, without_mingle=True, without_gossip=True, without_heartbeat=True
    ).start()


def scheduler() -> None:
    from django.db import Error, connection

    from governance.audit.background.scheduler import PATIENCE, queue_due_jobs, sweep

    while True:
        try:
            queue_due_jobs()
            sweep(PATIENCE)
        except Error as error:
            logger.warning("The database failed, trying again: %s", error)
            connection.close()
        time.sleep(TICK_SECONDS)


def _end_with_parent() -> None:
    """Leave no orphan, even if the supervisor is killed outright."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
