"""Run only a real site's workers: the same as `serve` runs, or one for each --queues. Any number can run."""

import argparse

from indexsite.startup import join_site
from indexsite.supervisor import WORKERS, stoppable, supervise, workers

QUEUES = list(dict.fromkeys(queue for queues in WORKERS for queue in queues))


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="indexsite worker", description=__doc__)
    parser.add_argument(
        "--queues",
        action="append",
        type=_queues,
        metavar="A,B",
        help=f"start a worker for these, of {', '.join(QUEUES)}; may be repeated",
    )
    queues = parser.parse_args(argv).queues or WORKERS

    with stoppable():
        join_site()
        return supervise(workers(queues), f"Working on {'; '.join(map(', '.join, queues))} (Ctrl-C stops it)")
    return 0


def _queues(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    for name in (name for name in names if name not in QUEUES):
        raise argparse.ArgumentTypeError(f"there is no queue {name!r}: choose from {', '.join(QUEUES)}")
    return names
