"""Functions of stacks of symmetric or Hermitian matrices."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from runner.core.arrays import FloatArray

ComplexArray = NDArray[np.complex128]
Matrices = TypeVar("Matrices", bound=NDArray[Any])

_LEAST_EIGENVALUE = 1e-10
"""Of the largest. Channels that are flat, doubled or referred to their average leave directions with no signal."""


def adjoint(matrices: Matrices) -> Matrices:
    result: Matrices = np.conj(np.swapaxes(matrices, -1, -2))
    return result


def trace(matrices: FloatArray | ComplexArray) -> FloatArray:
    return np.asarray(np.trace(matrices, axis1=-2, axis2=-1).real)


def of_eigenvalues(function: Callable[[FloatArray], FloatArray], matrices: Matrices) -> Matrices:
    values, vectors = np.linalg.eigh(matrices)
    result: Matrices = (vectors * function(values)[..., np.newaxis, :]) @ adjoint(vectors)
    return result


def _floored(values: FloatArray) -> FloatArray:
    return np.maximum(values, _LEAST_EIGENVALUE * np.abs(values[..., -1:]) + 1e-30)


def inverse_root(matrices: Matrices) -> Matrices:
    return of_eigenvalues(lambda values: _floored(values) ** -0.5, matrices)


def logarithm(matrices: Matrices) -> Matrices:
    return of_eigenvalues(lambda values: np.log(_floored(values)), matrices)


def positive_part(matrices: Matrices) -> Matrices:
    return of_eigenvalues(lambda values: np.maximum(values, 0.0), matrices)


def shrunk(matrices: Matrices, share: float) -> Matrices:
    """Moved by this share towards the multiple of the identity that has the same trace."""
    size = matrices.shape[-1]
    mean = trace(matrices)[..., np.newaxis, np.newaxis] / size
    result: Matrices = (1 - share) * matrices + share * mean * np.eye(size)
    return result
