"""Celery, with its one task: run the job with this id."""

from celery import Celery
from django.conf import settings

from governance.audit.background import queue, runner

app = Celery("indexsite")
app.conf.update(
    task_ignore_result=True,
    # A busy worker holds no second message that an idle one could take.
    task_acks_late=True,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
)
if settings.REDIS_URL:
    app.conf.update(broker_url=settings.REDIS_URL)
else:
    app.conf.update(
        broker_url="filesystem://localhost",
        broker_transport="indexsite.broker:Transport",
        broker_transport_options={"folder": str(settings.HOME / "queue"), "polling_interval": 0.05},
    )


@app.task(name=queue.TASK)
def run_job(job_id: int) -> None:
    runner.run(job_id)
