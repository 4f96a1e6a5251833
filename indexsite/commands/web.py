"""Run only a real site's web server. Any number can run, on any machines."""

import argparse

from indexsite import processes
from indexsite.commands.options import add_port
from indexsite.startup import join_site
from indexsite.supervisor import HOST, listen, serving_at, supervise


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="indexsite web", description=__doc__)
    parser.add_argument("--host", default=HOST, metavar="ADDRESS", help=f"the address to listen on; default {HOST}")
    add_port(parser)
    options = parser.parse_args(argv)

    with listen(options.port, options.host) as listener:
        join_site()
        return supervise({"web": (processes.web, listener)}, serving_at(listener))
    return 0
