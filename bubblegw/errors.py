"""What bubblegw raises and warns with."""

from typing import Any


class FlagAdvice(str):
    """A message that names a command's flag. A page has no flags, so it shows `on_page` instead."""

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
        """For many transitions: `where` marks all that are at fault, and `note` is true of each."""
        self.where, self.note = where, note
        return self


class UnknownOption(InputError, TypeError):
    """A name that is no option. In a call it is a TypeError too, as for any Python function."""


def on_page(message: str | Exception) -> str:
    """Return a message or an error's text as a page words it, with its controls in place of a command's flags."""
    if isinstance(message, InputError):
        return f"{message.cause} {on_page(message.advice)}".strip()
    return message.on_page if isinstance(message, FlagAdvice) else str(message)


class JobError(RuntimeError):
    """A job that was refused or could not run. The message is fit to show to a user."""


class Remark(str):
    """A warning's text with its figures. Python's warning has only `brief`, so that a loop shows each kind once."""

    brief: str

    @classmethod
    def of(cls, brief: str, text: str) -> "Remark":
        remark = cls(text)
        remark.brief = f"{brief} The result's `warnings` has the figures."
        return remark


class ValidityWarning(UserWarning):
    """The result lies outside the assumptions of the model. The result's `warnings` says by how much."""


class AccuracyWarning(UserWarning):
    """The result is less accurate than was asked for."""
