"""Show or move a demo's clock. A running demo follows at once."""

import argparse

from governance.audit import clock
from indexsite.commands.options import moment
from indexsite.home import Home
from indexsite.refusal import Refusal
from indexsite.startup import start_django


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="indexsite clock", description=__doc__)
    parser.add_argument("moment", nargs="?", type=moment, help="an ISO date or moment, in UTC unless it says otherwise")
    options = parser.parse_args(argv)

    home = Home.locate(default="demo")
    mark = home.mark()
    if mark is None or mark.kind != "demo":
        raise Refusal(f"There is no demo in {home.path}, and only a demo's clock can be moved.")
    start_django(home)
    if options.moment:
        clock.move_to(options.moment)
    print(clock.now().isoformat(timespec="seconds"))
    return 0
