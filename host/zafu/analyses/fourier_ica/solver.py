"""Symmetric complex FastICA, with the contrast G(u) = log(0.1 + u)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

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


def laid_out(white: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """Return the data and its adjoint for ``step``.

    Single precision is enough: sums are double, and an error enters the tolerance squared.
    """
    single = white.astype(np.complex64)
    return single, np.ascontiguousarray(single.conj().T)


def step(rows: ComplexArray, white: ComplexArray, adjoint: ComplexArray) -> ComplexArray:
    """Update all components at once. Each row is a w^H, and ``adjoint`` is ``white``^H."""
    pull = np.zeros_like(rows)
    slope = np.zeros(len(rows))
    working = rows.astype(white.dtype)
    for index in range(0, white.shape[1], _BLOCK):
        sources = working @ white[:, index : index + _BLOCK]
        g = np.square(sources.real)
        g += np.square(sources.imag)
        g += SOFTENING
        np.reciprocal(g, out=g)
        slope += np.einsum("ij,ij->i", g, g)  # g + u g' is 0.1 g^2
        sources *= g
        pull += sources @ adjoint[index : index + _BLOCK]
    return orthonormal(pull - SOFTENING * slope[:, None] * rows)


def solve(
    white: ComplexArray, seed: int, tolerance: float, max_iterations: int
) -> tuple[ComplexArray, Convergence]:
    """Return the unitary matrix that unmixes whitened data, components by points."""
    real, imaginary = np.random.default_rng(seed).standard_normal((2, len(white), len(white)))
    rows = orthonormal(real + 1j * imaginary)
    white, adjoint = laid_out(white)
    iterations, change = 0, 1.0
    while iterations < max_iterations and change >= tolerance:
        before, rows = rows, step(rows, white, adjoint)
        change = float(1 - np.abs((rows * before.conj()).sum(axis=1)).min())
        iterations += 1
    return rows, Convergence(change < tolerance, iterations, change)


def contrast(rows: ComplexArray, white: ComplexArray) -> float:
    """Return what the fit lowers: the sparser the components, the smaller."""
    return float(np.log(SOFTENING + np.abs(rows @ white) ** 2).mean())
