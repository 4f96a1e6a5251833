from typing import Self

from django.core.exceptions import ValidationError

from calculations.problems import InputError, Problem


class Refusal(InputError):
    """A command won't do what was asked. Like bad input, it gets a message and exit status 2, and no traceback."""

    def __init__(self, *causes: str) -> None:
        super().__init__(Problem(cause) for cause in causes)

    @classmethod
    def of(cls, error: ValidationError) -> Self:
        if hasattr(error, "error_dict"):
            return cls(*(f"{field}: {' '.join(messages)}" for field, messages in error.message_dict.items()))
        return cls(*error.messages)
