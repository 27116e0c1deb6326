import numpy as np
import pytest

from baselines.optimum.feasibility.rational_system import solve_in_fractions


@pytest.mark.parametrize("size", [1, 7, 120])
@pytest.mark.parametrize("unit", [1, 10**30 + 7])
def test_the_solution_is_exact(size, unit):
    rng = np.random.default_rng(size)
    matrix = (rng.random((size, size)) < 0.3) | np.eye(size, dtype=bool)
    right_side = rng.integers(1, 100, size).astype(object) * unit + 1
    numerators, denominator = solve_in_fractions(matrix, right_side)
    assert (matrix.astype(int).astype(object) @ numerators == right_side * denominator).all()
    assert size < 100 or denominator > 2**64


@pytest.mark.parametrize("matrix", [[[1, 1], [1, 1]], [[1], [0]]])
def test_a_singular_system_has_none(matrix):
    assert solve_in_fractions(np.array(matrix, bool), np.array([1, 2])) is None
