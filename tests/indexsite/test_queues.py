from governance.audit.background import Queue
from governance.audit.background.registry import queue_of
from indexsite.supervisor import WORKERS
from tests.support import indices


def test_every_queue_has_a_worker_and_one_worker_never_starts_slow_work():
    assert {queue for queues in WORKERS for queue in queues} == set(Queue)
    assert set(WORKERS[0]) == {Queue.INTRADAY, Queue.DAILY}


def test_a_family_is_slow_only_until_it_has_its_history(pair, run_jobs):
    family = indices.add_family(indices.PAIR.replace("PAIR", "NEXT").replace("Pair", "Next"))
    assert queue_of("publication.close", {"family": family.pk}) == Queue.SLOW
    run_jobs()
    assert queue_of("publication.close", {"family": family.pk}) == Queue.DAILY
