"""Symmetric complex FastICA, with the contrast G(u) = log(0.1 + u)."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from zafu.numerics.windows import FloatArray

ComplexArray = NDArray[np.complexfloating]
SOFTENING = 0.1
_BLOCK = 1024  # points at a time, so that each step stays in the cache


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
    padded = np.pad(parts, ((0, 0), (0, -parts.shape[1] % _BLOCK)))
    return np.array(np.hsplit(padded, padded.shape[1] // _BLOCK)), np.ascontiguousarray(parts.T)


def step(rows: ComplexArray, white: FloatArray, adjoint: FloatArray) -> ComplexArray:
    """Update all components at once. Each row is a w^H, and the data are as ``laid_out``."""
    unmixing = np.block([[rows.real, -rows.imag], [rows.imag, rows.real]]).astype(np.float32)
    products, slope = _sums(unmixing, white, adjoint)
    (real_real, real_imag), (imag_real, imag_imag) = (
        np.hsplit(half, 2) for half in np.vsplit(products, 2)
    )
    pull = real_real + imag_imag + 1j * (imag_real - real_imag)
    return orthonormal(pull - slope[:, None] * rows)


@njit(cache=True, nogil=True)
def _sums(
    unmixing: FloatArray, blocks: FloatArray, adjoint: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Go through all the points in one call, so that other threads do not hold up each product."""
    count = len(unmixing) // 2
    products, slope = np.zeros(unmixing.shape), np.zeros(count)
    for index in range(len(blocks)):
        block, points = blocks[index], adjoint[index * _BLOCK : (index + 1) * _BLOCK]
        sources = unmixing @ (block if len(points) == _BLOCK else block[:, : len(points)].copy())
        _weigh(sources[:count], sources[count:], slope)
        products += sources @ points
    return products, slope


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc"})
def _weigh(real: FloatArray, imaginary: FloatArray, slope: FloatArray) -> None:
    """Multiply the sources by g(u) in place, and add g + u g', which is 0.1 g^2, to the slope."""
    for component in range(len(real)):
        x, y, squares = real[component], imaginary[component], np.float32(0)
        for point in range(len(x)):
            g = np.float32(1) / (x[point] ** 2 + y[point] ** 2 + np.float32(SOFTENING))
            x[point] *= g
            y[point] *= g
            squares += g * g
        slope[component] += SOFTENING * squares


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
