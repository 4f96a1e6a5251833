"""Read a backup into a new or empty site, on either database. A demo's backup makes a demo, never a real site."""

import argparse
from pathlib import Path

from indexsite.backups.archive import opened
from indexsite.home import Home, Mark
from indexsite.refusal import Refusal
from indexsite.startup import open_site

_OWNERS = {"demo": "a demo", "site": "a real site"}


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="indexsite restore", description=__doc__)
    parser.add_argument("file", type=Path, metavar="FILE", help="a file that `indexsite backup` wrote")
    file = parser.parse_args(argv).file

    with opened(file) as (archive, manifest):
        home = Home.locate(default=manifest.kind)
        mark = home.mark() or Mark(manifest.kind, manifest.data)
        if mark.kind != manifest.kind:
            raise Refusal(
                f"This is the backup of {_OWNERS[manifest.kind]}, and {home.path} is the home of {_OWNERS[mark.kind]}."
            )
        home.set_up(mark)
        open_site(home, create=True)

        from indexsite.backups.restoring import restore

        restore(archive, manifest)
    print(f"Restored {manifest}, as {_OWNERS[mark.kind]} in {home.path}. Check it with `indexsite verify`.")
    return 0
