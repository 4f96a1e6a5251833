"""The jobs that exist, by name."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from enum import StrEnum
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., object])


class Queue(StrEnum):
    """A worker takes from each of its queues in turn, and only when it is free."""

    INTRADAY = "intraday"
    # Closes, and routine work that takes seconds at most.
    DAILY = "daily"
    # Slow too, but apart, so that an evening's prices and clients' files don't stand behind a line of back-tests.
    FILES = "files"
    SLOW = "slow"


@dataclass(frozen=True)
class JobType:
    function: Callable[..., object]
    lock: str
    every: timedelta | None
    queue: Queue | Callable[..., Queue]


JOB_TYPES: dict[str, JobType] = {}


def job(
    name: str, *, lock: str = "", every: float | None = None, queue: Queue | Callable[..., Queue] = Queue.DAILY
) -> Callable[[Function], Function]:
    """Register a function as a job. It must be safe to run again, since a worker can die at any point in it.

    `lock` is filled in from the job's arguments, as in "family:{family}". Two jobs with one lock never run at once.
    `every` makes the job periodic, in seconds of the site's clock. It then has no arguments and never overlaps itself.
    `queue` may be a function of the job's arguments. Whatever can take long must stay out of the default one.
    """

    def register(function: Function) -> Function:
        if name in JOB_TYPES:
            raise ValueError(f"There is already a job named {name!r}.")
        if every is None:
            JOB_TYPES[name] = JobType(function, lock, None, queue)
        else:
            JOB_TYPES[name] = JobType(function, lock or name, timedelta(seconds=every), queue)
        return function

    return register


def job_type(name: str) -> JobType:
    if name not in JOB_TYPES:
        raise LookupError(f"There is no job named {name!r}.")
    return JOB_TYPES[name]


def queue_of(name: str, arguments: dict[str, Any]) -> Queue:
    """A job that an upgrade has removed still goes to a worker, where it fails for all to see."""
    queue = JOB_TYPES[name].queue if name in JOB_TYPES else Queue.DAILY
    return queue if isinstance(queue, Queue) else queue(**arguments)


def periodic_jobs() -> dict[str, timedelta]:
    return {name: kind.every for name, kind in JOB_TYPES.items() if kind.every}
