"""The fast kernel against the paper's four-dimensional integrals as they are printed."""

import numpy as np
import pytest

from bubblegw import shape
from tests.support import printed

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("model", "beta_over_h", "k"),
    [("exponential", 13, 1), ("exponential", 4.5, 0.1), ("delta", 3.01, 1), ("delta", 13, 0.01), ("delta", 4, 0.5)],
)
def test_the_printed_integrals_agree(model, beta_over_h, k):
    rate = {"exponential": printed.Exponential, "delta": printed.Delta}[model](beta_over_h)
    result = shape(k, model=model, beta_over_h=beta_over_h)
    difference = printed.by_product_rule(rate, k, nodes=40) - np.append(result.single, result.double)
    assert np.abs(difference).max() < 1e-5 * result.total  # the default rtol; the product rule is better than that


def test_the_papers_method_agrees():
    mean, sigma = printed.vegas_for_one_k(rtol=1e-2)
    assert abs(mean - shape(1, beta_over_h=13).single) < 4 * sigma < 0.04 * mean
