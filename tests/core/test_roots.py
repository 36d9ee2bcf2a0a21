import math

import pytest

from designpoint.core.roots import find_crossing


def tight(_):
    return 1e-9


@pytest.mark.parametrize(
    ("function", "start", "root"),
    [
        (lambda x: x - 1000, 1, 1000),
        (lambda x: 5 - x**3, 0, 5 ** (1 / 3)),
        (lambda x: math.log(x) + 6 if x > 0 else math.nan, 10, math.exp(-6)),
        (lambda x: math.inf if x > 3 else x + 2, 4, -2),
        (lambda x: x - 2, 2, 2),
    ],
)
def test_finds_the_crossing(function, start, root):
    crossing = find_crossing(function, start, tight)
    assert crossing.found
    assert crossing.x == pytest.approx(root, rel=1e-6)


def test_says_when_there_is_none_within_the_limits():
    crossing = find_crossing(lambda x: x - 10, 1, tight, 0, 5)
    assert (crossing.found, crossing.x) == (False, 5)


def test_a_jump_over_zero_is_no_crossing():
    assert not find_crossing(lambda x: 1.0 if x > 2 else -1.0, 1, tight).found
