"""The one error that stands for bad input."""


class QrcflowError(ValueError):
    """A fault that the user can fix. The message names the cause, the place and the remedy."""
