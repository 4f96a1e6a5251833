"""Run only a real site's scheduler. A second one does no harm, and keeps the site going if the first is lost."""

import argparse

from indexsite import processes
from indexsite.startup import join_site
from indexsite.supervisor import stoppable, supervise


def main(argv: list[str]) -> int:
    argparse.ArgumentParser(prog="indexsite scheduler", description=__doc__).parse_args(argv)
    with stoppable():
        join_site()
        return supervise({"scheduler": (processes.scheduler,)}, "Scheduling (Ctrl-C stops it)")
    return 0
