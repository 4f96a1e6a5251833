from pathlib import Path

from indexsite.demo.accounts import create_accounts


def prepare(data: Path | None) -> None:
    """Add what the demo still lacks. `data` is the user's folder, or None for simulated data.

    This runs at every start and before the site answers, so slow work belongs in a job.
    """
    create_accounts()
