"""Run a demo site, on simulated data or on a folder of your own. It keeps its state from one start to the next."""

import argparse
from pathlib import Path

from indexsite.commands.options import add_port, moment
from indexsite.home import Home, Mark
from indexsite.refusal import Refusal
from indexsite.startup import migrate, start_django
from indexsite.supervisor import listen, supervise_site


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="indexsite demo", description=__doc__)
    parser.add_argument("--data", type=Path, metavar="DIR", help="use this data folder instead of simulated data")
    add_port(parser)
    parser.add_argument("--reset", action="store_true", help="delete what the demo has stored, and start afresh")
    parser.add_argument("--now", type=moment, metavar="MOMENT", help="start the demo's clock at this date or moment")
    options = parser.parse_args(argv)

    home = Home.locate(default="demo")
    home.require("demo")
    data = _choose_data(options.data, stored=None if options.reset else home.mark())
    with home.lock(), listen(options.port) as listener:
        if options.reset:
            home.reset_demo()
        home.set_up(Mark("demo", str(data) if data else None))
        start_django(home)
        migrate()

        from governance.audit import clock
        from indexsite.demo.setup import prepare

        if options.now:
            clock.move_to(options.now)
        prepare(data)
        return supervise_site(listener, f"The demo runs on {data or 'simulated data'}, and its state is in {home.path}")
    return 0


def _choose_data(asked: Path | None, stored: Mark | None) -> Path | None:
    """A demo keeps the data that it began with, so that real and simulated prices never mix in one history."""
    if asked and not asked.is_dir():
        raise Refusal(f"{asked} is not a folder.")
    if stored is None:
        return asked.resolve() if asked else None
    kept = Path(stored.data) if stored.data else None
    if asked and asked.resolve() != kept:
        raise Refusal(f"This demo was set up with {kept or 'simulated data'}. Add --reset to start afresh on {asked}.")
    if kept and not kept.is_dir():
        raise Refusal(f"This demo was set up with {kept}, which is gone. Add --reset to start afresh.")
    return kept
