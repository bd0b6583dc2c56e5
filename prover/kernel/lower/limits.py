"""What keeps a replay short, whatever the certificate holds."""

from prover.kernel.errors import Malformed

WORK = 1_000_000
"""Units of work for one certificate. A unit is about one symbol built or compared."""
UNLIMITED = 1 << 62
INDEX = 100_000
"""The greatest number of a parameter, variable, lemma or argument."""
DEGREE = 200
BITS = 4_000
"""Of the numerator and of the denominator of any number."""


class TooLarge(Malformed):
    """The certificate is past a limit."""


class Meter:
    def __init__(self, units: int = WORK) -> None:
        self.left = units

    def spend(self, units: int) -> None:
        self.left -= units
        if self.left < 0:
            raise TooLarge("the lower bound takes too much work to replay")
