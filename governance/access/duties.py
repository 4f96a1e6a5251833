from datetime import date
from typing import NamedTuple


class Duty(NamedTuple):
    """Something that needs a person now. An app lists its own in `inbox.duties_of(person)`."""

    # The heading under which it stands, such as "Votes to cast".
    group: str
    title: str
    url: str
    detail: str = ""
    due: date | None = None
