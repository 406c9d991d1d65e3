import numpy as np
import pytest

from runner.paradigms.cvep.moments import Lagged, lagged_products

HISTORY = 6


def design(stretches, lags):
    return np.array([part[t - np.arange(lags)].ravel() for part in stretches for t in range(HISTORY, len(part))])


@pytest.mark.parametrize(("lags", "other_lags", "other_width"), [(6, 3, 2), (7, 7, 3), (4, 1, 5), (4, 1, 1)])
def test_lagged_products_equal_those_of_the_design_matrices(lags, other_lags, other_width):
    rng = np.random.default_rng(0)
    first, second = ([rng.normal(size=(rows, width)) for rows in (20, 7, 31)] for width in (3, other_width))
    lagged = Lagged.of(first, lags, HISTORY)
    expected = design(first, lags).T @ design(second, other_lags)
    assert lagged_products(lagged, Lagged.of(second, other_lags, HISTORY)) == pytest.approx(expected)
    assert lagged_products(lagged, lagged) == pytest.approx(design(first, lags).T @ design(first, lags))
