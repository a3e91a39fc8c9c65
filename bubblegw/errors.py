"""What bubblegw raises and warns with."""


class InputError(ValueError):
    """Input that cannot be used. The message names the value, what is allowed and why, and is fit to show to a user."""


class JobError(RuntimeError):
    """A Vegas job that was refused or could not run. The message is fit to show to a user."""


class ValidityWarning(UserWarning):
    """The result lies outside the assumptions of the model."""


class AccuracyWarning(UserWarning):
    """The result is less accurate than was asked for."""
