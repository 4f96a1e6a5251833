"""Background jobs: register one with `@job` in an app's `jobs.py`, and start it from anywhere with `enqueue`."""

from governance.audit.background.queue import enqueue
from governance.audit.background.registry import Queue, job
from governance.audit.background.runner import JobError, report_progress

__all__ = ["JobError", "Queue", "enqueue", "job", "report_progress"]
