"""Write all of a site's records to one file, as they stand at one moment. The site can go on running."""

import argparse
from pathlib import Path

from indexsite.refusal import Refusal
from indexsite.startup import open_site


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="indexsite backup", description=__doc__)
    parser.add_argument("file", type=Path, metavar="FILE", help="a new file, such as indexsite-2031-03-14.zip")
    file = parser.parse_args(argv).file

    open_site()

    from indexsite.backups.writing import write_backup

    try:
        if file.exists():
            raise Refusal(f"{file} exists already. Name a new file.")
        manifest = write_backup(file)
    except OSError as error:
        raise Refusal(f"{file} can't be written: {error.strerror}.") from error
    print(f"{file}: {manifest}")
    return 0
