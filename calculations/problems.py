"""How the engine says what is wrong with its input."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches


@dataclass(frozen=True)
class Problem:
    """One fault or warning, and where in the user's files it stands."""

    cause: str
    file: str = ""
    line: int | None = None

    def __str__(self) -> str:
        place = f"{self.file}, line {self.line}" if self.file and self.line else self.file
        return f"{place}: {self.cause}" if place else self.cause


class InputError(Exception):
    """A data file or definition is refused, for all the reasons in `problems`."""

    def __init__(self, problems: Problem | Iterable[Problem]) -> None:
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__("\n".join(map(str, self.problems)))


class Stop(Exception):
    """An index has no level from `day` on, until its data or its rules change. Earlier levels stand."""

    def __init__(self, day: date, cause: str, file: str = "", line: int | None = None) -> None:
        self.day = day
        self.problem = Problem(cause, file, line)
        super().__init__(str(self.problem))

    def on(self, day: date) -> "Stop":
        """The same cause, for the day on which it first matters."""
        return Stop(day, self.problem.cause, self.problem.file, self.problem.line)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence to append to a message, if `word` looks like a slip for a known one."""
    by_folded = {name.casefold(): name for name in known}
    closest = get_close_matches(word.casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[closest[0]]}?" if closest else ""
