"""One transition's spectrum today."""

import pickle
import warnings
from types import SimpleNamespace
from typing import ClassVar

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bubblegw
from bubblegw import DETECTORS, InputError, Transition, ValidityWarning, exponential_history, shape
from tests.support.expected import label, rows

EXAMPLE = {"beta_over_h": 13, "alpha_star": 0.05, "t_nuc": 0.3}
MATTER = {
    "model": "delta",
    "beta_over_h": 5,
    "w": 0,
    "alpha_star": 0.01,
    "h_nuc": 1e-10,
    "t_reheat": 100,
    "g_star": 100,
}


def transition(**changes):
    return Transition(**EXAMPLE | changes)


def peak(found):
    return np.array([found.peak_frequency_hz, found.peak_omega_h2])


@pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")
@pytest.mark.parametrize("row", rows("today"), ids=label)
def test_reference_spectra(row):
    found = Transition(**{n: row[n] for n in ("model", "beta_over_h", "alpha_star", "g_star")}, t_nuc=row["t_nuc_gev"])
    for name in ("t_star_gev", "peak_frequency_hz", "peak_omega_h2"):
        assert_allclose(getattr(found, name), row[name], rtol=1e-3, atol=0)  # the reference's accuracy

    def as_reference(f):
        """The reference's values fit a total that goes on as 1/k from k = 1000, where Δ_double is still 0.2% of it."""
        last = np.minimum(f, 1000 * found.unit_frequency_hz)
        return found.omega_h2(last) * last / f

    assert_allclose(DETECTORS["LISA"].snr(as_reference), row["snr_lisa"], rtol=1e-3, atol=0)
    assert_allclose(DETECTORS["LISA"].snr(found.omega_h2), row["snr_lisa"], rtol=1e-3 + 2e-3, atol=0)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (EXAMPLE, [0.20955, 9.045e-8, 9.666e-12]),
        (
            {"model": "delta", "beta_over_h": 4, "alpha_star": 0.1, "h_nuc": 1e-13, "g_star": 100},
            [67.796, 8.975e-6, 5.193e-10],
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:For a transition this strong and slow")
def test_check_values(options, expected):
    found = Transition(**options)
    assert_allclose([found.t_star_gev, *peak(found)], expected, rtol=1e-3, atol=0)  # as the reference


def test_through_reheating():
    with pytest.warns(ValidityWarning, match="unreliable outside the horizon"):
        found = Transition(**MATTER)
    assert_allclose(peak(found), [2.224e-4, 1.715e-14], rtol=1e-3, atol=0)  # as the reference
    assert found.t_star_gev is None


def test_the_papers_redshift():
    """Eqs. (A.17) and (A.18), whose prefactors are 1.650e-5 Hz and 1.653e-5 to four digits."""
    found = transition(t_nuc=None, t_star=300, g_star=50, g_star_s=40, kappa=0.5)
    k = np.array([1e-6, 0.3, 20, 1e6])
    f = 1.650e-5 * k / (2 * np.pi) * 13 * 3 * 0.5**0.5 * 0.4 ** (-1 / 3)
    omega = 1.653e-5 * (0.5 * 0.05 / 13) ** 2 * shape(k, beta_over_h=13).total * 0.5 * 0.4 ** (-4 / 3)
    assert_allclose(found.omega_h2(f), omega, rtol=1.3e-3, atol=0)  # Δ ∝ k³ triples the rounding of f


def test_the_three_times_and_the_two_strengths_agree():
    first = transition()
    for changes in ({"t_star": first.t_star_gev}, {"h_nuc": first.h_nuc_gev}):
        other = transition(t_nuc=None, alpha_star=None, alpha="1/19", **changes)
        assert_allclose([*peak(other), other.t_nuc_gev], [*peak(first), 0.3], rtol=1e-12, atol=0)  # rounding


def test_peak_area_and_error_describe_the_curve():
    found = transition()
    f = found.peak_frequency_hz * np.geomspace(1e-4, 1e8, 6001)
    omega = found.omega_h2(f)
    assert_allclose(omega.max(), found.peak_omega_h2, rtol=1e-9, atol=0)  # the peak is one of the points
    assert_allclose(np.trapezoid(omega, np.log(f)), found.integrated_omega_h2, rtol=1e-4, atol=0)  # a grid in ln k
    assert np.all(found.omega_h2_error(f) < 1e-4 * omega)


def test_a_history_and_a_method_can_be_given():
    found = transition(model=exponential_history(gamma_0=1e-7), beta_over_h=None, method="minkowski")
    assert_allclose(found.peak_omega_h2 / found.amplitude, 0.042343, rtol=2e-5, atol=0)  # five digits


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"alpha_star": 0.11}, "changes the expansion"),
        ({"model": "delta", "beta_over_h": 3.9, "alpha_star": 0.01}, "black holes"),
        ({"t_nuc": 1.2e-3}, "nucleosynthesis"),
        ({"alpha_star": 0.1}, None),
        ({"model": "delta", "beta_over_h": 3.9, "alpha_star": 0.009}, None),
    ],
)
def test_validity_warnings(changes, message):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = transition(**changes)
    assert [str(w.message) for w in caught] == [text.brief for text in found.warnings]
    assert [(w.category, w.filename, message in found.warnings[0]) for w in caught] == (
        [(ValidityWarning, __file__, True)] if message else []
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"alpha": 0.1}, "alpha_star = 0.05 and alpha = 0.1 conflict"),
        ({"alpha_star": None}, "exactly one of alpha_star, alpha"),
        ({"alpha_star": 0}, "alpha_star = 0 is not allowed"),
        ({"alpha_star": "strong"}, "alpha_star = 'strong' is not allowed"),
        ({"alpha_star": [0.1, 0.2]}, "is not allowed"),
        ({"t_star": 1}, "t_nuc = 0.3 and t_star = 1 conflict"),
        ({"t_nuc": None}, "exactly one of t_nuc, t_star, t_perc, h_nuc"),
        ({"t_nuc": np.nan}, "t_nuc = nan is not allowed"),
        ({"kappa": 1.1}, "kappa = 1.1 is not allowed"),
        ({"g_star": 0}, "g_star = 0 is not allowed"),
        ({"beta_over_h": np.inf}, "method = minkowski"),
        ({"t_reheat": 1}, "t_reheat = 1 does not apply"),
        ({"w": 0}, "t_nuc = 0.3 does not apply"),
        (MATTER | {"t_nuc": None, "t_reheat": None}, "t_reheat is missing"),
        (MATTER | {"t_nuc": None, "t_reheat": 1e5}, "reheating must come after"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(InputError, match=message):
        transition(**changes)


@pytest.mark.parametrize("frequency", [0, -1, np.nan, "high", []])
def test_bad_frequencies(frequency):
    with pytest.raises(InputError, match="frequency_hz"):
        transition().omega_h2(frequency)


class Quantity(np.ndarray):
    """As much of astropy's as bubblegw uses."""

    SCALES: ClassVar = {"TeV": ("GeV", 1e3), "mHz": ("Hz", 1e-3), "%": ("", 0.01)}

    def __new__(cls, values, unit):
        quantity = np.asarray(values, dtype=float).view(cls)
        quantity.unit = unit
        return quantity

    def to(self, unit):
        wanted, scale = self.SCALES[self.unit]
        if unit != wanted:
            raise ValueError("not convertible")
        return SimpleNamespace(value=np.asarray(self) * scale)


def test_a_quantity_is_converted_or_refused():
    truth = bubblegw.Transition(beta_over_h=20, alpha=0.05, t_nuc=1000).omega_h2([1e-3])
    for kind, t_nuc in ((bubblegw.Transition, Quantity(1, "TeV")), (bubblegw.Transitions, [Quantity(1, "TeV")])):
        found = kind(beta_over_h=20, alpha=Quantity(5, "%"), t_nuc=t_nuc).omega_h2(Quantity([1], "mHz"))
        assert_allclose(found.ravel(), truth, rtol=1e-4, atol=0)
        with pytest.raises(InputError, match=r"t_nuc is given in 'mHz'.*convertible to GeV"):
            kind(beta_over_h=20, alpha=0.05, t_nuc=Quantity(1, "mHz"))


def test_a_loop_warns_once_for_each_kind():
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        found = [bubblegw.Transition(model="delta", beta_over_h=3 + x, alpha=x, t_nuc=x / 1e3) for x in (0.3, 0.5, 0.7)]
    assert len({str(warning.message) for warning in raised}) == 4
    assert len({text for transition in pickle.loads(pickle.dumps(found)) for text in transition.warnings}) == 12
