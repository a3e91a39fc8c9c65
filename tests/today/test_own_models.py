"""Two models share a table only if they have the same rate, however a user has written them."""

import pickle
from dataclasses import dataclass

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bubblegw import InputError, Nucleation, Transition, Transitions

WEAK = {"beta_over_h": 20, "alpha_star": 0.05, "t_nuc": 1000}
SETTINGS = {"power": 0}


class WithInit(Nucleation):
    tau_range = (0, 10)

    def __init__(self, power):
        self.power = power

    def density(self, tau):
        return tau**self.power


class WithGlobal(Nucleation):
    tau_range = (0, 10)

    def density(self, tau):
        return tau ** SETTINGS["power"]


@dataclass(frozen=True)
class WithArray(Nucleation):
    powers: np.ndarray
    tau_range = (0, 10)

    def density(self, tau):
        return tau ** self.powers.sum()


@pytest.mark.parametrize(
    "make",
    [WithInit, lambda power, model=WithGlobal(): model, lambda power: WithArray(np.array([power, 0]))],  # noqa: B008
    ids=["init", "global", "array"],
)
def test_each_rate_has_its_own_table(make, monkeypatch):
    peaks = []
    for power in (1, 6):
        monkeypatch.setitem(SETTINGS, "power", power)
        many, one = (kind(**WEAK, model=make(power)) for kind in (Transitions, Transition))
        monkeypatch.setitem(SETTINGS, "power", 3)  # a result keeps the rate that it was made with
        truth = Transition(**WEAK, model=WithInit(power)).peak_omega_h2
        assert_allclose([many.peak_omega_h2, one.peak_omega_h2], truth, rtol=1e-4, atol=0)
        peaks.append(truth)
    assert abs(peaks[0] / peaks[1] - 1) > 0.05


def test_an_array_is_refused_with_advice_that_works():
    with pytest.raises(InputError, match=r"must be one number\. Make one call for each value"):
        Transitions(**WEAK, model="gaussian", width=[1, 2])
    with pytest.raises(InputError, match="For an array of values, use Transitions"):
        Transition(**WEAK | {"t_nuc": [1, 2]})


def test_a_simulated_transition_is_pickled_without_its_progress_function():
    transition = Transition(**WEAK, method="simulation", progress=lambda share: None)
    assert pickle.loads(pickle.dumps(transition)).peak_omega_h2 == transition.peak_omega_h2
