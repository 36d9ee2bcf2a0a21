"""The values that an input may take, and what to say of one that strays."""

import math
from dataclasses import dataclass

# An end this far out only keeps formulas from overflowing, and is not worth naming beforehand.
_VAST = 1e15


@dataclass(frozen=True)
class Range:
    lower: float = -math.inf
    upper: float = math.inf
    # Whether the ends themselves are refused.
    above: bool = False
    below: bool = False

    def __str__(self) -> str:
        return f"from {self.lower:g} to {self.upper:g}"

    def fault(self, x: float) -> str:
        """Empty if there is none."""
        if not math.isfinite(x):
            wanted = "a finite number"
        elif x < self.lower or (self.above and x == self.lower):
            wanted = f"{'above' if self.above else 'at least'} {self.lower:g}"
        elif x > self.upper or (self.below and x == self.upper):
            wanted = f"{'below' if self.below else 'at most'} {self.upper:g}"
        else:
            return ""
        if max(-self.lower, self.upper) < _VAST and not (self.above or self.below):
            wanted = str(self)
        return f"must be {wanted}, but is {x:g}"


ANY = Range()
POSITIVE = Range(0, _VAST, above=True)
NOT_NEGATIVE = Range(0, _VAST)
SHARE = Range(0, 1)
