"""Vegas is unbiased, and its error bars mean what they say."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal, assert_array_less

from bubblegw import shape
from bubblegw.collisions.integrals.montecarlo import ROUNDS, Batch, estimate, run_batch
from bubblegw.collisions.methods import by_quadrature
from tests.support.described import make_history

K = np.array([0.01, 1, 30])


def pulls(history, round_, seeds):
    """As [seed, k]."""

    def batch(seed, slab):
        return run_batch(Batch(history.problem, seed, round_, slab))

    slabs, truth = ROUNDS[round_].slabs, by_quadrature(history).total_at(K)
    rule = batch(0, slabs)
    results = (estimate(rule + sum(batch(seed, slab) for slab in range(slabs))).at(K) for seed in range(seeds))
    return np.array([(parts.sum(axis=0) - truth) / error for parts, error in results])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "beta_over_h", "round_", "seeds"),
    [("delta", 4, 0, 100), ("exponential", 13, 0, 100), ("exponential", 140, 1, 25)],
)
def test_pulls_have_mean_zero_and_width_one(model, beta_over_h, round_, seeds):
    found = pulls(make_history(model=model, beta_over_h=beta_over_h), round_, seeds)
    # 3.5 σ of the mean and of the width of so many normal numbers.
    assert_array_less(np.abs(found.mean(axis=0)), 3.5 / np.sqrt(seeds))
    assert_array_less(np.abs(found.std(axis=0) - 1), 3.5 / np.sqrt(2 * seeds))
    assert np.abs(found).max() < 4.5


def test_a_batch_depends_on_its_seed_and_nothing_else():
    history = make_history(model="delta", beta_over_h=13)
    first, other, again = (run_batch(Batch(history.problem, seed, 0, 0)) for seed in (1, 2, 1))
    assert_array_equal(first, again)
    assert np.all(first[0] != other[0])


@pytest.mark.slow
def test_a_job_meets_its_rtol():
    shares = []
    result = shape(K, model="delta", beta_over_h=13, method="vegas", rtol=5e-3, progress=shares.append)
    assert (result.method, shares[-1]) == ("vegas", 1)
    assert_array_less(result.error, 5e-3 * result.total)
    assert_array_less(np.abs(result.total - shape(K, model="delta", beta_over_h=13).total), 4 * result.error)
