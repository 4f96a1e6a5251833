"""The jobs that exist, by name."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import TypeVar

Function = TypeVar("Function", bound=Callable[..., object])


@dataclass(frozen=True)
class JobType:
    function: Callable[..., object]
    lock: str
    every: timedelta | None


JOB_TYPES: dict[str, JobType] = {}


def job(name: str, *, lock: str = "", every: float | None = None) -> Callable[[Function], Function]:
    """Register a function as a job. It must be safe to run again, since a worker can die at any point in it.

    `lock` is filled in from the job's arguments, as in "family:{family}". Two jobs with one lock never run at once.
    `every` makes the job periodic, in seconds of the site's clock. It then has no arguments and never overlaps itself.
    """

    def register(function: Function) -> Function:
        if name in JOB_TYPES:
            raise ValueError(f"There is already a job named {name!r}.")
        if every is None:
            JOB_TYPES[name] = JobType(function, lock, None)
        else:
            JOB_TYPES[name] = JobType(function, lock or name, timedelta(seconds=every))
        return function

    return register


def job_type(name: str) -> JobType:
    if name not in JOB_TYPES:
        raise LookupError(f"There is no job named {name!r}.")
    return JOB_TYPES[name]


def periodic_jobs() -> dict[str, timedelta]:
    return {name: kind.every for name, kind in JOB_TYPES.items() if kind.every}
