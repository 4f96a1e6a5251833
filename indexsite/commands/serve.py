"""Run a real site: migrate, then start the web server, the workers and the scheduler."""

import argparse

from indexsite.commands.options import add_port
from indexsite.home import Home, Mark
from indexsite.startup import migrate, start_django
from indexsite.supervisor import listen, supervise_site


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="indexsite serve", description=__doc__)
    add_port(parser)
    options = parser.parse_args(argv)

    home = Home.locate()
    home.require("site")
    with home.lock(), listen(options.port) as listener:
        home.set_up(Mark("site"))
        start_django(home)
        migrate()

        from governance.access.actions import has_admin

        notes = [f"The site's state is in {home.path}"]
        if not has_admin():
            notes.append("It has no admin yet. Make one in another terminal with `indexsite create-admin`.")
        return supervise_site(listener, *notes)
    return 0
