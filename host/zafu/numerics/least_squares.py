"""The test of one coefficient in a linear model. It equals statsmodels' OLS, and starts at once."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from zafu.numerics.windows import FloatArray

_NOTHING_LEFT = 1e-9  # of a column's length, once the other columns are taken out of it


class Coefficient(NamedTuple):
    """All NaN where the model cannot tell the coefficient from the others."""

    estimate: float = math.nan
    standard_error: float = math.nan
    df: float = math.nan
    residual_sd: float = math.nan

    @property
    def t(self) -> float:
        return self.estimate / self.standard_error

    @property
    def p(self) -> float:
        """Two-sided."""
        return float(2 * special.stdtr(self.df, -abs(self.t)))

    @property
    def interval(self) -> tuple[float, float]:
        """At 95 %."""
        half_width = float(special.stdtrit(self.df, 0.975)) * self.standard_error
        return self.estimate - half_width, self.estimate + half_width

    @property
    def partial_r(self) -> float:
        """The correlation of the values with the first column, the other columns held still."""
        return self.t / math.sqrt(self.t**2 + self.df)


def orthonormal(columns: FloatArray) -> FloatArray:
    """Return orthonormal columns that span the given ones, which may repeat each other."""
    lengths = np.linalg.norm(columns, axis=0)
    if not lengths.any():
        return columns[:, :0]
    axes, weights, _ = np.linalg.svd(columns[:, lengths > 0] / lengths[lengths > 0], False)
    return axes[:, weights > _NOTHING_LEFT * weights[0]]


def first_coefficient(design: FloatArray, values: FloatArray) -> Coefficient:
    """Fit the values by the design's columns, and return the coefficient of the first column."""
    others = orthonormal(design[:, 1:])
    column = design[:, 0] - others @ (others.T @ design[:, 0])
    length, df = float(np.linalg.norm(column)), len(values) - others.shape[1] - 1
    if df < 1 or length <= _NOTHING_LEFT * np.linalg.norm(design[:, 0]):
        return Coefficient()
    estimate = float(column @ values) / length**2
    residuals = values - others @ (others.T @ values) - estimate * column
    residual_sd = float(np.linalg.norm(residuals)) / math.sqrt(df)
    if residual_sd <= 1e-12 * np.abs(values).max():
        return Coefficient()
    return Coefficient(estimate, residual_sd / length, df, residual_sd)
