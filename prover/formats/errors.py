"""Why an input is refused, and where warnings go."""

from collections.abc import Callable

Warn = Callable[[str], None]


class InputError(ValueError):
    """The input is refused. The message is complete, and meant for the user."""


class InvalidInput(InputError):
    """The input cannot be read: it is absent, malformed, or past a limit."""


class Unsupported(InputError):
    """The input is well formed, but says something that we cannot represent or analyse."""
