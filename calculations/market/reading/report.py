"""Gathers the faults and warnings of a reading, so that the user hears of them all at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from calculations.market.reading import limits
from calculations.problems import InputError, Problem


def refusal(cause: str, file: str = "", line: int | None = None) -> InputError:
    """A fault after which the rest of the file can't be read."""
    return InputError(Problem(cause, file, line))


def quoted(value: object) -> str:
    """A cell as a message shows it: in quotes, and never so long that it hides the cause."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


@dataclass
class Report:
    faults: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def refuse(self, cause: str, file: str = "", line: int | None = None) -> None:
        """Note a fault and go on, until there are too many."""
        if len(self.faults) == limits.PROBLEMS:
            raise InputError([*self.faults, Problem(f"there are more faults than these {limits.PROBLEMS}")])
        self.faults.append(Problem(cause, file, line))

    def warn(self, cause: str, file: str = "", line: int | None = None) -> None:
        self.warnings.append(Problem(cause, file, line))

    @contextmanager
    def going_on(self) -> Iterator[None]:
        """Note a fault that ends one file, and go on to the next."""
        try:
            yield
        except InputError as error:
            for problem in error.problems:
                self.refuse(problem.cause, problem.file, problem.line)

    def raise_faults(self) -> None:
        if self.faults:
            # They were found column by column, but will be mended line by line.
            raise InputError(sorted(self.faults, key=lambda fault: (fault.file, fault.line is None, fault.line)))
