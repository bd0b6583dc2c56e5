"""How a batch as a whole fails. What goes wrong with one problem is only a row."""


class BatchError(Exception):
    """The batch cannot start or go on. The message says why, and what to do."""
