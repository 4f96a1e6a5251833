"""Check the audit chain, and reproduce every level from its inputs. Exit status 1 names the first fault."""

import argparse
import sys
from collections.abc import Callable

from governance.audit.faults import Fault
from indexsite.startup import open_site


def checks() -> list[Callable[[], str]]:
    """Every check, in order. Each returns a line that says what it found sound, or raises Fault."""
    from governance.audit.log import verify_chain, verify_seals
    from governance.oversight.verification import verify_approvals
    from governance.publication.verification import verify_levels

    return [verify_chain, verify_seals, verify_approvals, verify_levels]


def main(argv: list[str]) -> int:
    argparse.ArgumentParser(prog="indexsite verify", description=__doc__).parse_args(argv)
    open_site()
    try:
        for check in checks():
            print(check(), flush=True)
    except Fault as fault:
        print(f"fault: {fault}", file=sys.stderr)
        return 1
    print("No fault found.")
    return 0
