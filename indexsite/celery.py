"""Celery, with its one task: run the job with this id."""

from celery import Celery
from django.conf import settings
from django.db import close_old_connections

from governance.audit.background import Queue, queue, runner

app = Celery("indexsite")
app.conf.update(
    task_ignore_result=True,
    task_default_queue=Queue.DAILY.value,
    # A busy worker holds no second message that an idle one could take.
    task_acks_late=True,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    # Without it, Celery has Django connect anew for every job.
    CELERY_DB_REUSE_MAX=1000,
)
if settings.REDIS_URL:
    # No request may hang on a Redis that is down. Workers reconnect by themselves, for as long as it takes.
    _give_up_soon = {"max_retries": 0, "socket_connect_timeout": 2, "socket_timeout": 10}
    app.conf.update(broker_url=settings.REDIS_URL, broker_transport_options=_give_up_soon)
else:
    app.conf.update(
        broker_url="filesystem://localhost",
        broker_transport="indexsite.broker:Transport",
        broker_transport_options={"folder": str(settings.HOME / "queue"), "polling_interval": 0.05},
    )


@app.task(name=queue.TASK)
def run_job(job_id: int) -> None:
    close_old_connections()  # As before a request: the database may have dropped this one meanwhile.
    runner.run(job_id)


def broker_is_alive() -> bool:
    with app.connection_for_write() as broker:
        try:
            broker.default_channel.queue_declare(Queue.DAILY.value)
        except Exception:  # each broker has errors of its own
            return False
    return True
