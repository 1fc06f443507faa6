"""Least squares for many small problems at once, by QR: accurate on ill-conditioned predictors."""

from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from solarops.science.arrays import Bools, Floats, Ints

# A predictor is dependent when the others explain all but this share of its length.
_DEPENDENT = 1e-9
# Likewise for the share of the information that is left once a block is taken out.
_NOTHING_LEFT = 1e-10
# That of the papers' tests and intervals.
_USUAL_CONFIDENCE = 0.95


class Solution(NamedTuple):
    coefficients: Floats
    standard_errors: Floats
    residual_sum_of_squares: Floats
    # Where False, the numbers above are NaN.
    independent: Bools
    inverse: Floats


def triangulate(rows: Floats) -> Floats:
    """The R of each stacked [X | y]. Rows of zeros are padding and change nothing."""
    shortfall = rows.shape[-1] - rows.shape[-2]
    if shortfall > 0:
        rows = np.pad(rows, ((0, 0), (0, shortfall), (0, 0)))
    return np.asarray(np.linalg.qr(rows, mode="r"))


def solve(triangles: Floats, n: Ints) -> Solution:
    """β = R⁻¹Qᵀy, with standard errors √(diag((RᵀR)⁻¹) · Σ residual² / (n − k)) for k terms.

    Ordinary least squares, in the units of y over those of each term; the tests hold it to
    statsmodels. The standard errors assume independent residuals.
    """
    k = triangles.shape[-1] - 1
    upper = triangles[:, :k, :k]
    lengths = np.sqrt((upper**2).sum(1))
    pivots = np.abs(np.diagonal(upper, axis1=1, axis2=2))
    independent = (pivots > _DEPENDENT * lengths).all(1) & (n > k)
    inverse = np.linalg.inv(np.where(independent[:, None, None], upper, np.eye(k)))
    inverse[~independent] = np.nan
    squares = np.where(independent, triangles[:, k, k] ** 2, np.nan)
    variance = squares / np.maximum(n - k, 1)
    return Solution(
        coefficients=(inverse * triangles[:, None, :k, k]).sum(-1),
        standard_errors=np.sqrt(variance[:, None] * (inverse**2).sum(-1)),
        residual_sum_of_squares=squares,
        independent=independent,
        inverse=inverse,
    )


def leave_each_block_out(blocks: Floats, pooled: Solution) -> Floats:
    """Coefficients (problem, block, term) refitted without each block, given the blocks' R.

    β₋ᵢ = β − R⁻¹(I − WᵢᵀWᵢ)⁻¹Wᵢᵀrᵢ, where Wᵢ = XᵢR⁻¹ and rᵢ are block i's terms and residuals.
    """
    k = blocks.shape[-1] - 1
    coefficients, inverse = np.nan_to_num(pooled.coefficients), np.nan_to_num(pooled.inverse)
    # In the pooled fit's orthonormal basis the downdate is well conditioned.
    whitened = blocks[..., :k] @ inverse[:, None]
    residuals = blocks[..., k:] - blocks[..., :k] @ coefficients[:, None, :, None]
    left = np.eye(k) - whitened.swapaxes(-1, -2) @ whitened
    solvable = (np.linalg.det(left) > _NOTHING_LEFT) & pooled.independent[:, None]
    left[~solvable] = np.eye(k)
    step = np.linalg.solve(left, whitened.swapaxes(-1, -2) @ residuals)
    without = coefficients[:, None] - (inverse[:, None] @ step)[..., 0]
    return np.where(solvable[..., None], without, np.nan)


def t_critical(degrees_of_freedom: ArrayLike, confidence: float = _USUAL_CONFIDENCE) -> Floats:
    """Student's two-sided critical value; NaN below one degree of freedom."""
    distinct, which = np.unique(np.asarray(degrees_of_freedom, float), return_inverse=True)
    freedom = np.where(distinct >= 1, distinct, np.nan)
    return scipy.special.stdtrit(freedom, 0.5 + confidence / 2)[which]


def p_value(coefficient: Floats, standard_error: Floats, degrees_of_freedom: Floats) -> Floats:
    """p = 2·P(T < −|coefficient / standard error|), for Student's T: the two-sided test of zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return 2 * scipy.special.stdtr(degrees_of_freedom, -np.abs(coefficient / standard_error))
