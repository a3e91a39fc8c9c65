"""The manual's recipes, called as PTArcade, bilby and cobaya call them. None of those is installed."""

import re
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bubblegw import PulsarData, Transition
from tests.support.paths import ROOT

PTARCADE, OTHERS = re.findall(r"^```py\n(.*?)^```", (ROOT / "docs" / "inference.md").read_text("utf-8"), re.S | re.M)[
    :2
]
DATA, EXACT = PulsarData(), Transition(theory="dissipative", alpha=1e10, beta_over_h=10, t_reheat=0.1)


@pytest.mark.parametrize(("shape", "of_parameter"), [((14,), ()), ((14, 1), (1,))])
def test_ptarcades_model_file(shape, of_parameter, monkeypatch):
    monkeypatch.setitem(sys.modules, "ptarcade", SimpleNamespace())
    monkeypatch.setitem(sys.modules, "ptarcade.models_utils", SimpleNamespace(prior=lambda kind, *ends: ends))
    exec(PTARCADE, model := {})
    f = DATA.frequency_hz.reshape(shape)
    found = model["spectrum"](
        f, log10_beta_over_h=np.full(of_parameter, 1.0), log10_t_reheat=np.full(of_parameter, -1.0)
    )
    assert found.shape == shape
    assert_allclose(found, EXACT.omega_h2(f), rtol=2e-3, atol=0)
    for speed in model["parameters"]["log10_beta_over_h"]:  # nothing may raise within the prior
        assert all(np.all(model["spectrum"](f, speed, t) > 0) for t in model["parameters"]["log10_t_reheat"])


def test_the_likelihood_for_bilby_and_cobaya():
    exec(OTHERS, names := {})
    assert names["log_likelihood"](beta_over_h=10, t_reheat=0.1) == pytest.approx(
        DATA.log_likelihood(EXACT.omega_h2), abs=0.02
    )
    assert names["log_likelihood"](beta_over_h=1, t_reheat=0.1) == -np.inf
