"""The compiler's short cuts give what Python gives for the same function."""

import itertools
import math

import numba
import numpy as np
import pytest

from underload.kernels.compilation import kernel

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="tests the compiler")


def builtins(x, y, n):
    return min(x, y), max(x, y), min(x, n, y), max(n, 0), int(n / -2), int(n)


def test_min_max_and_int_keep_pythons_nans_zeros_and_rounding():
    compiled = kernel(builtins)
    for x, y in itertools.product((math.nan, -0.0, 0.0, -2.5, math.inf), repeat=2):
        for n in (3, -5):
            got, expected = compiled(x, y, n), builtins(x, y, n)
            assert [repr(float(value)) for value in got] == [repr(float(v)) for v in expected]
    assert compiled(1.0, 2.0, 2**60 + 1)[3::2] == (2**60 + 1, 2**60 + 1)


def shuffle(cube, counts, i, j):
    cube[i, j, -1] = cube[-1, np.uint64(1), j] + cube[i][j, 0] * counts[j]
    counts[i] = cube[0, 2, 1]
    cube[1, 0] = 7.0


@pytest.mark.parametrize("order", ["C", "F"])
def test_elements_are_found_from_either_end_in_any_layout(order):
    compiled = kernel(shuffle)
    for i, j in itertools.product((-2, -1, 0, 1), (-3, -1, 0, 2)):
        got, expected = (
            (np.arange(0.5, 24).reshape(2, 3, 4).copy(order), np.arange(3, dtype=np.uint32))
            for _ in range(2)
        )
        compiled(*got, i, j)
        shuffle(*expected, i, j)
        assert all(map(np.array_equal, got, expected))


def carried(n):
    a, b, total = 0, 1, 0
    for i in range(n):
        before = a
        a, b = b, a + b
        if i % 3 == 0:
            marked = before
        total += marked - before
    return a, b, total


def test_variables_are_carried_round_a_loop():
    compiled = kernel(carried)
    assert [compiled(n) for n in range(9)] == [carried(n) for n in range(9)]


def element(values, i):
    return values[i]


def test_numbas_bounds_check_still_works(monkeypatch):
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 1)
    with pytest.raises(IndexError):
        kernel(element)(np.zeros(9)[:3], 3)


def with_an_inner_function(x):
    return (lambda y: 2.0 * y)(x)


def test_what_is_left_out_is_refused():
    with pytest.raises(numba.core.errors.NumbaError):
        kernel(with_an_inner_function)(1.0)
