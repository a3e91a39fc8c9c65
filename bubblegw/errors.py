"""The exceptions and warnings that bubblegw raises."""

from typing import Any


class FlagAdvice(str):
    """A message that names a command-line flag, with a second wording, `on_page`, for the dashboard."""

    on_page: str

    @classmethod
    def of(cls, text: str, on_page: str) -> "FlagAdvice":
        advice = cls(text)
        advice.on_page = on_page
        return advice


class InputError(ValueError):
    """Input that cannot be used. The message names the value, what is allowed and why, and is fit to show to a user.

    The message is the `cause`, then any `advice`. Where one option is at fault, `option` is its name and `value` what
    it was given.

    Example:
        >>> try:
        ...     bubblegw.shape(1.0, beta_over_h=2)
        ... except bubblegw.InputError as error:
        ...     print(error.option, error.value)
        beta_over_h 2.0
    """

    where: Any = None
    note = ""

    def __init__(self, cause: str = "", advice: str = "", *, option: str | None = None, value: object = None) -> None:
        super().__init__(f"{cause} {advice}" if advice else cause)
        self.cause, self.advice, self.option, self.value = cause, advice, option, value

    def among(self, where: Any, note: str) -> "InputError":
        """Mark which of many transitions are at fault, and return this error.

        `where` is True for each of them, and `note` is a message that holds for all of them.
        """
        self.where, self.note = where, note
        return self


class UnknownOption(InputError, TypeError):
    """A name that is not an option. It is also a TypeError, like an unknown keyword of any Python function."""


def on_page(message: str | Exception) -> str:
    """Return the text of a message or an error for the dashboard, which names controls instead of flags."""
    if isinstance(message, InputError):
        return f"{message.cause} {on_page(message.advice)}".strip()
    return message.on_page if isinstance(message, FlagAdvice) else str(message)


class JobError(RuntimeError):
    """A job that was refused or could not run. The message is fit to show to a user."""


class Remark(str):
    """The full text of a warning, with its numbers.

    Python's warning gets only `brief`, which has no numbers, so that a loop shows each kind of warning once.
    """

    brief: str

    @classmethod
    def of(cls, brief: str, text: str) -> "Remark":
        remark = cls(text)
        remark.brief = f"{brief} The result's `warnings` attribute gives the numbers."
        return remark


class ValidityWarning(UserWarning):
    """The result lies outside the assumptions of the model. Its `warnings` attribute says by how much."""


class AccuracyWarning(UserWarning):
    """The result is less accurate than was asked for."""
