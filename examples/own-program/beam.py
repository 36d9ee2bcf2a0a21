"""Midspan deflection of a simply supported beam under a point load, in SI units."""

import sys
from pathlib import Path

SECOND_MOMENT_M4 = 4e-5

words = Path(sys.argv[1]).read_text().split()
given = dict(zip(words[::2], map(float, words[1::2]), strict=True))
deflection = given["load"] * given["span"] ** 3 / (48 * given["modulus"] * SECOND_MOMENT_M4)
print(f"deflection = {deflection:.6e}")
