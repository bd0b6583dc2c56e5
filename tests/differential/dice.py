"""Choices read from bytes that Hypothesis draws. They shrink towards the first option, and "no".

With one draw for each choice, Hypothesis would make most examples by copying parts of the last
one, and over half of the systems would be repeats.
"""

from hypothesis import strategies as st

MOST_CHOICES = 400


class Dice:
    def __init__(self, throws):
        self._throws = iter(throws)

    def number(self, least, most):
        return least + next(self._throws, 0) * (most - least + 1) // 256

    def pick(self, options):
        return options[self.number(0, len(options) - 1)]

    def chance(self, percent):
        return self.number(0, 99) >= 100 - percent

    def weighted(self, *pairs):
        return self.pick([option for weight, option in pairs for _ in range(weight)])


def throws():
    return st.binary(min_size=MOST_CHOICES, max_size=MOST_CHOICES)
