"""The exact solution of a square system of 0/1 equations, by iterative refinement."""

import math
from fractions import Fraction

import numpy as np

from mwfs.arrays import Array

_GUARD_BITS = 64
_FLOAT_BITS = 60
_LEAST_BITS_GAINED = 10  # by one step of refinement, unless the matrix is nearly singular


def solve_in_fractions(matrix: Array, right_side: Array) -> tuple[Array, int] | None:
    """Numerators and their denominator, or None if floating point cannot invert the matrix.

    Each step solves in floating point for the residual, which is kept in integers. The determinant
    bounds the denominator, so enough binary digits identify each value as a fraction.
    """
    if not 0 < len(matrix) == matrix.shape[1]:
        return None
    sign, log_determinant = np.linalg.slogdet(matrix)
    if not sign:
        return None
    inverse, matrix = np.linalg.inv(matrix), matrix.astype(np.int64).astype(object)
    largest = 2 ** math.ceil(max(log_determinant, 0) / math.log(2) + 1)
    scale = largest**2 << _GUARD_BITS
    residual, scaled = right_side.astype(object) * scale, np.zeros(len(matrix), object)
    for _ in range(int(np.abs(residual).max()).bit_length() // _LEAST_BITS_GAINED):
        bits = int(np.abs(residual).max()).bit_length()
        if bits < _GUARD_BITS // 4:
            break
        shift = max(0, bits - _FLOAT_BITS)
        leading = inverse @ (residual >> shift).astype(float)
        step = np.array([int(value) << shift for value in leading], object)
        scaled, residual = scaled + step, residual - matrix @ step
    denominator = 1
    for value in scaled.tolist():
        most = max(1, largest // denominator)
        denominator *= Fraction(value * denominator, scale).limit_denominator(most).denominator
    numerators = (scaled * denominator + scale // 2) // scale
    is_solution = (matrix @ numerators == right_side.astype(object) * denominator).all()
    return (numerators, denominator) if is_solution else None
