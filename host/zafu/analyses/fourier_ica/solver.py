"""Symmetric complex FastICA, with the contrast G(u) = log(0.1 + u)."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from zafu.numerics.lanes import aligned_zeros
from zafu.numerics.small_products import STRIP_BYTES, multiply
from zafu.numerics.windows import FloatArray

ComplexArray = NDArray[np.complexfloating]
SOFTENING = 0.1
_BLOCK = 128  # points at a time, which stay in the processor's nearest cache
_STRIP = STRIP_BYTES // np.dtype(np.float32).itemsize


@dataclass(frozen=True)
class Convergence:
    """``change`` is one less the smallest overlap of a component with its last estimate."""

    converged: bool
    iterations: int
    change: float


def orthonormal(rows: ComplexArray) -> ComplexArray:
    """Return the nearest unitary matrix, which is W (W^H W)^(-1/2)."""
    left, _, right = np.linalg.svd(rows)
    return left @ right


def laid_out(white: ComplexArray) -> tuple[FloatArray, FloatArray]:
    """Return the data for ``step``, real parts above imaginary ones: in blocks, and transposed.

    Products of real matrices are twice as fast as those of complex ones. Single precision is
    enough: sums are double, and an error enters the tolerance squared.
    """
    parts = np.vstack([white.real, white.imag], dtype=np.float32)
    rows, points = parts.shape
    blocks = aligned_zeros((-(-points // _BLOCK), rows, _BLOCK), np.float32)
    for block, first in zip(blocks, range(0, points, _BLOCK), strict=True):
        block[:, : points - first] = parts[:, first : first + _BLOCK]
    adjoint = aligned_zeros((points, rows + -rows % _STRIP), np.float32)
    adjoint[:, :rows] = parts.T
    return blocks, adjoint


def step(rows: ComplexArray, white: FloatArray, adjoint: FloatArray) -> ComplexArray:
    """Update all components at once. Each row is a w^H, and the data are as ``laid_out``."""
    return orthonormal(_updated(np.ascontiguousarray(rows, complex), white, adjoint))


@njit(cache=True, nogil=True)
def _updated(rows: ComplexArray, blocks: FloatArray, adjoint: FloatArray) -> ComplexArray:
    """Go through all the points in one call, so that other threads do not hold up each product."""
    count = len(rows)
    unmixing = np.empty((2 * count, 2 * count), np.float32)
    unmixing[:count, :count], unmixing[:count, count:] = rows.real, -rows.imag
    unmixing[count:, :count], unmixing[count:, count:] = rows.imag, rows.real
    sources = np.empty((2 * count, _BLOCK), np.float32)
    of_block = np.empty((2 * count, adjoint.shape[1]), np.float32)
    products, slope = np.zeros(of_block.shape), np.zeros((count, 1))
    for index in range(len(blocks)):
        points = adjoint[index * _BLOCK : (index + 1) * _BLOCK]
        multiply(unmixing, blocks[index], sources)
        _weigh(sources[:count], sources[count:], len(points), slope)
        multiply(sources[:, : len(points)], points, of_block)
        for item in range(products.size):
            products.flat[item] += of_block.flat[item]
    by_real, by_imaginary = products[:, :count], products[:, count : 2 * count]
    pull = by_real[:count] + by_imaginary[count:] + 1j * (by_real[count:] - by_imaginary[:count])
    return pull - slope * rows


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc"})
def _weigh(real: FloatArray, imaginary: FloatArray, points: int, slope: FloatArray) -> None:
    """Multiply the sources by g(u) in place, and add g + u g', which is 0.1 g^2, to the slope."""
    for component in range(len(real)):
        x, y, squares = real[component], imaginary[component], np.float32(0)
        for point in range(points):
            g = np.float32(1) / (x[point] ** 2 + y[point] ** 2 + np.float32(SOFTENING))
            x[point] *= g
            y[point] *= g
            squares += g * g
        slope[component, 0] += SOFTENING * squares


def solve(
    white: ComplexArray, seed: int, tolerance: float, max_iterations: int
) -> tuple[ComplexArray, Convergence]:
    """Return the unitary matrix that unmixes whitened data, components by points."""
    real, imaginary = np.random.default_rng(seed).standard_normal((2, len(white), len(white)))
    rows = orthonormal(real + 1j * imaginary)
    parts, adjoint = laid_out(white)
    iterations, change = 0, 1.0
    while iterations < max_iterations and change >= tolerance:
        before, rows = rows, step(rows, parts, adjoint)
        change = float(1 - np.abs((rows * before.conj()).sum(axis=1)).min())
        iterations += 1
    return rows, Convergence(change < tolerance, iterations, change)


def contrast(rows: ComplexArray, white: ComplexArray) -> float:
    """Return what the fit lowers: the sparser the components, the smaller."""
    return float(np.log(SOFTENING + np.abs(rows @ white) ** 2).mean())
