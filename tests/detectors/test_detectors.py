"""Detectors, limits and users' curves, against values computed apart from this code and against Schmitz's tables."""

import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar

import bubblegw
from bubblegw import Transition, Transitions
from bubblegw.detectors import DETECTORS, LIMITS, MAX_INTEGRATED_OMEGA_H2, excluded_by, nanograv_band, own_curve
from bubblegw.detectors.overlap import HANFORD, KAGRA, LIVINGSTON, VIRGO, overlap
from bubblegw.errors import InputError

K = 6.264834e35  # 2π²/(3 H₁₀₀²) in s²
YEAR_S = 31_557_600
LISA = DETECTORS["LISA"]

# Three frequencies, with h²Ω of the noise and of the sensitivity curve at each.
CURVES = {
    "SKA": ([2e-9, 5e-9, 2e-8], [5.024e-16, 4.906e-14, 5.024e-11], [3.973e-16, 1.105e-14, 4.004e-12]),
    "IPTA": ([2e-9, 5e-9, 2e-8], [2.835e-14, 2.768e-12, 2.835e-9], [2.242e-14, 6.245e-13, 2.317e-10]),
    "LISA": ([3e-4, 3e-3, 0.03], [7.547e-11, 5.143e-12, 5.103e-9], [5.486e-13, 1.689e-14, 3.747e-12]),
    "Taiji": ([3e-4, 3e-3, 0.03], [5.042e-11, 2.351e-12, 1.318e-9], [3.628e-13, 7.150e-15, 9.645e-13]),
    "TianQin": ([1e-3, 0.01, 0.1], [1.966e-10, 8.771e-11, 7.511e-8], [5.942e-13, 1.443e-13, 2.485e-11]),
    "DECIGO": ([0.01, 0.1, 1], [8.307e-13, 9.302e-14, 1.015e-11], [4.731e-16, 3.105e-17, 7.264e-16]),
    "BBO": ([0.01, 0.1, 1], [3.859e-13, 4.010e-14, 2.139e-12], [2.150e-16, 1.139e-17, 2.348e-16]),
    "ET": ([3, 10, 100], [6.629e-8, 6.658e-9, 7.634e-7], [4.594e-12, 2.347e-13, 6.283e-12]),
    "CE": ([10, 20, 100], [1.603e-9, 1.026e-9, 7.863e-8], [1.167e-13, 4.436e-14, 8.657e-13]),
    "HLVK": ([15, 25, 100], [2.332e-5, 1.829e-5, 6.095e-4], [8.581e-10, 4.645e-10, 6.093e-9]),
}
# The lowest point of the sensitivity curve: frequency, h²Ω, and h²Ω in Schmitz's tables (Zenodo 3689582).
MINIMA = {
    "SKA": (1.77e-9, 3.325e-16, 3.318e-16),
    "IPTA": (1.77e-9, 1.876e-14, 1.872e-14),
    "LISA": (2.7e-3, 1.667e-14, 1.654e-14),
    "Taiji": (3.4e-3, 6.972e-15, None),
    "TianQin": (5.7e-3, 1.020e-13, None),
    "DECIGO": (0.134, 2.833e-17, 2.836e-17),
    "BBO": (0.18, 8.452e-18, 8.456e-18),
    "ET": (7.6, 2.075e-13, 2.029e-13),
    "CE": (17.5, 4.286e-14, 4.259e-14),
    "HLVK": (26, 4.626e-10, 4.398e-10),
}


def read_off(f, grid, curve):
    return np.exp(np.interp(np.log(f), np.log(grid), np.log(curve)))


def peaked(peak_hz, height=1e-10):
    return lambda f: height * 4 * (f / peak_hz) ** 3 / (1 + 3 * (f / peak_hz) ** 4)


def snr_of_tangent(detector, f, omega_h2):
    """Of the power laws through a point of the curve, the one that only touches it has the least SNR."""

    def log_snr(slope):
        return np.log(detector.snr(lambda at: omega_h2 * (at / f) ** slope))

    return np.exp(minimize_scalar(log_snr, bounds=(-12, 12), options={"xatol": 1e-8}).fun)


def test_order():
    assert list(DETECTORS) == list(CURVES)


@pytest.mark.parametrize("name", CURVES)
def test_noise_and_sensitivity(name):
    detector, (f, noise, sensitivity) = DETECTORS[name], CURVES[name]
    assert_allclose(detector.noise_omega_h2(f), noise, rtol=1e-3, atol=0)
    # rtol: the expected curves are maxima over slopes 0.1 apart, and so a little low.
    assert_allclose(read_off(f, detector.frequencies(), detector.sensitivity()), sensitivity, rtol=0.01, atol=0)


@pytest.mark.parametrize("name", MINIMA)
def test_minimum(name):
    detector, (f, lowest, schmitz) = DETECTORS[name], MINIMA[name]
    curve = detector.sensitivity()
    assert_allclose(curve.min(), lowest, rtol=1e-3, atol=0)
    assert_allclose(detector.frequencies()[curve.argmin()], f, rtol=0.03, atol=0)  # the minimum is broad
    assert schmitz is None or abs(np.log10(curve.min() / schmitz)) < 0.025


@pytest.mark.parametrize("name", DETECTORS)
def test_touching_power_law_has_the_threshold_snr(name):
    detector = DETECTORS[name].observing(4)
    grid, curve = detector.frequencies(), detector.sensitivity(10)
    gentle = np.flatnonzero(np.abs(np.gradient(np.log(curve), np.log(grid))) < 8)[::5]
    assert len(gentle) > 10
    assert_allclose([snr_of_tangent(detector, grid[i], curve[i]) for i in gentle], 10, rtol=1e-4, atol=0)


@pytest.mark.parametrize("name", DETECTORS)
@pytest.mark.parametrize("offset", [1e-3, 1, 1e3])
def test_snr_agrees_with_a_fine_integral(name, offset):
    detector, signal = DETECTORS[name], peaked(offset * MINIMA[name][0])
    f = np.geomspace(*detector.band_hz, 20_000)
    squared = (
        detector.channels * detector.years * YEAR_S * np.trapezoid((signal(f) / detector.noise_omega_h2(f)) ** 2, f)
    )
    assert_allclose(detector.snr(signal), np.sqrt(squared), rtol=1e-3, atol=0)


def test_time_and_threshold_rescale_the_curve():
    assert_allclose(LISA.observing(4).sensitivity(10), 5 * LISA.sensitivity(), rtol=1e-14, atol=0)
    assert DETECTORS["SKA"].observing(4).years == 20


@pytest.mark.parametrize("value", [0, -1, np.nan, np.inf, "soon"])
def test_bad_settings(value):
    with pytest.raises(InputError, match="years = "):
        DETECTORS["SKA"].observing(value)
    with pytest.raises(InputError, match="snr = "):
        LISA.sensitivity(value)


def test_detectors_are_values():
    detectors = set(DETECTORS.values())
    assert pickle.loads(pickle.dumps(detectors)) == detectors
    assert not LISA.weights().flags.writeable
    assert not LISA.frequencies().flags.writeable


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (HANFORD, LIVINGSTON, [-0.891, -0.661, 0.070]),
        (HANFORD, VIRGO, [-0.015, -0.149, -0.050]),
        (LIVINGSTON, VIRGO, [-0.247, 0.166, 0.051]),
        (HANFORD, KAGRA, [0.463, -0.053, -0.004]),
        (LIVINGSTON, KAGRA, [-0.240, 0.045, -0.017]),
        (VIRGO, KAGRA, [-0.359, 0.176, 0.023]),
    ],
)
def test_overlap(first, second, expected):
    assert overlap(first, second, np.array([0.0, 25, 100])).round(3).tolist() == expected


@pytest.mark.parametrize(("name", "lowest"), [("O3", 2.674e-9), ("O4a", 1.291e-9)])
def test_limit_curve(name, lowest):
    limit = LIMITS[name]
    shape = read_off([20, 25, 40, 100, 200], limit.frequencies(), limit.curve()) / lowest
    assert_allclose(shape, [20.83, 3.185, 1.005, 7.145, 92.1], rtol=0.01, atol=0)
    assert_allclose(snr_of_tangent(limit.detector, limit.frequencies()[300], limit.curve()[300]), 1, rtol=1e-4, atol=0)
    assert "95% limit" in limit.label


@pytest.mark.parametrize(("slope", "published"), [(0, 2.8e-9), (2 / 3, 2.0e-9), (3, 3.2e-10)])
def test_o4a_meets_the_published_power_law_limits(slope, published):
    snr = LIMITS["O4a"].detector.snr(lambda f: 0.461 * published * (f / 25) ** slope)
    assert_allclose(snr, 1, rtol=0.04, atol=0)  # the noise has the shape of O3's


def test_exclusions():
    assert_allclose(MAX_INTEGRATED_OMEGA_H2, 5.6e-6 * 0.3, rtol=0.01, atol=0)
    assert excluded_by(lambda f: np.full_like(f, 1.28e-9), 1.6e-6) == []
    (only,) = excluded_by(lambda f: np.full_like(f, 1.30e-9), 1.6e-6)
    assert "O4a" in only
    sentences = excluded_by(peaked(40, 1e-6), 2e-6)
    assert all(word in sentence for word, sentence in zip(["O3", "O4a", "N_eff"], sentences, strict=True))


def test_nanograv():
    f, low, middle, high = nanograv_band()
    assert_allclose(f[[0, -1]], [1.98e-9, 27.7e-9], rtol=0.01, atol=0)
    line = np.polyfit(np.log(f), np.log(middle), 1)  # the last point lies just past the band
    at = np.exp(np.polyval(line, np.log([2e-9, 5.6e-9, 1e-8, 2.8e-8])))
    assert_allclose(at, [1.784e-10, 1.138e-9, 3.232e-9, 2.062e-8], rtol=1e-3, atol=0)
    assert_allclose(np.log10(read_off([5.6e-9, 2e-8], f, high / low)) / 2, [0.24, 0.409], rtol=0.01, atol=0)


@pytest.mark.parametrize("quantity", ["omega_h2", "strain", "psd", "asd"])
def test_lisa_as_an_own_curve(quantity):
    f = np.geomspace(1e-5, 1, 400)
    psd = LISA.noise_omega_h2(f) / (K * f**3)
    values = {"omega_h2": K * f**3 * psd, "strain": np.sqrt(f * psd), "psd": psd, "asd": np.sqrt(psd)}[quantity]
    curve, lisa = own_curve(f, values, quantity=quantity, kind="noise", years=4), LISA.observing(4)
    for signal in (peaked(1e-5), peaked(3e-3), peaked(10)):
        assert_allclose(curve.detector.snr(signal), lisa.snr(signal), rtol=2e-3, atol=0)
    assert_allclose(curve.sensitivity(10), lisa.sensitivity(10), rtol=0.02, atol=0)  # worst on the steep walls
    assert_allclose(curve.detector.noise_omega_h2(f), lisa.noise_omega_h2(f), rtol=1e-6, atol=0)
    assert curve.notes == ()
    assert "n_det = 1" in curve.convention


def test_two_rows_make_a_power_law():
    detector = own_curve([1, 100], [1e-10, 1e-8], quantity="omega_h2", kind="noise").detector
    assert_allclose(detector.snr(lambda f: 1e-10 * f), np.sqrt(99 * YEAR_S), rtol=1e-4, atol=0)
    assert np.isinf(detector.noise_omega_h2([0.5, 200])).all()


@pytest.mark.parametrize("depth", [1e-4, 1e-40])
def test_narrow_line_is_not_lost(depth):
    f = np.linspace(10, 1000, 99_001)
    noise = np.where(np.abs(f - 333.33) < 0.015, depth, 1.0)  # three rows, in a grid cell 1.5 Hz wide
    curve = own_curve(f, noise, quantity="omega_h2", kind="noise")
    width_hz = 0.02 + 0.01 / -np.log(depth)  # the floor and two exponential flanks
    assert_allclose(curve.detector.snr(np.ones_like), np.sqrt(YEAR_S * (990 + width_hz / depth**2)), rtol=1e-4, atol=0)
    # Here the curve is a corner, made by the steepest laws.
    f, lowest = curve.frequencies(), np.argmin(curve.sensitivity())
    for i, slope in ((lowest - 3, -30), (lowest + 3, 30)):
        law = curve.sensitivity()[i] * (f / f[i]) ** slope
        assert curve.detector.snr(lambda _, law=law: law) >= 1 - 1e-9
    if depth < 1e-9:  # nothing but the line counts, so those laws touch
        assert_allclose(curve.detector.snr(lambda _: law), 1, rtol=1e-6, atol=0)


def test_untidy_sensitivity_curve():
    f = [3, 1, 2, 2, np.nan, 4, 0, 5]
    values = [3e-9, 1e-9, 1e-9, 4e-9, 1e-9, -1, 1e-9, "n/a"]
    curve = own_curve(f, values, quantity="omega_h2", kind="sensitivity", years=4)
    assert curve.detector is None
    assert curve.frequencies().tolist() == [1, 2, 3]
    assert_allclose(curve.sensitivity(10), [1e-9, 2e-9, 3e-9], rtol=1e-14, atol=0)
    assert [note.split(" rows")[0] for note in curve.notes] == ["Left out 2", "Left out 2", "Merged 2"]


@pytest.mark.parametrize("values", [[1e-99, 1e99], [1e99, 1e-99], [1e99, 1e99], [1e-99, 1e-99]])
@pytest.mark.parametrize("f", [[1e-20, 1e20], [1e19, 1.00001e19]])
def test_extreme_curves_stay_finite(f, values):
    sensitivity = own_curve(f, values, quantity="omega_h2", kind="noise").sensitivity()
    assert (np.isfinite(sensitivity) & (sensitivity > 0)).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"quantity": "strian"}, "Did you mean strain"),
        ({"kind": "limit"}, "noise, sensitivity"),
        ({"years": 0}, "years = 0"),
        ({"values": [1e-20]}, "2 frequencies and 1 values"),
        ({"values": [-20, -21]}, "logarithms"),
        ({"values": [1e-20, 1e300]}, r"1e\+300 at 2 Hz"),
        ({"values": [[1, 2], [3]]}, "one column"),
        ({"frequency_hz": [1, 1]}, "1 row to use"),
        ({"frequency_hz": [1, 1 + 1e-9]}, "ends must differ"),
        ({"frequency_hz": [1, 1e30]}, r"frequency_hz = 1e\+30"),
        ({"frequency_hz": np.ones(1_000_001)}, "1,000,001 rows"),
    ],
)
def test_bad_own_curve(change, message):
    good = {"frequency_hz": [1, 2], "values": [1e-20, 1e-21], "quantity": "strain", "kind": "noise"}
    with pytest.raises(InputError, match=message):
        own_curve(**good | change)


def test_many_transitions_have_an_snr_each():
    speeds, lisa = [[9.0, 30.0], [90.0, 300.0]], DETECTORS["LISA"]
    each = [[lisa.snr(Transition(beta_over_h=b, alpha=0.01, t_nuc=100).omega_h2) for b in row] for row in speeds]
    many = Transitions(beta_over_h=speeds, alpha=0.01, t_nuc=100)
    assert_allclose(lisa.snr(many.omega_h2), each, rtol=1e-4, atol=0, strict=True)


def test_the_detectors_can_be_pickled():
    again = pickle.loads(pickle.dumps(DETECTORS))
    assert again == DETECTORS and list(again) == list(DETECTORS)
    assert pickle.loads(pickle.dumps(loud := DETECTORS["LISA"].observing(4, "on"))) == loud


def test_foregrounds(cli):
    f, lisa = np.array([1e-3, 1.937e-3, 2e-2]), DETECTORS["LISA"]
    galaxy = 10**-7.84 * f ** (2 / 3) * np.exp(-((f / 1.548e-3) ** 1.56)) * (1 + np.tanh((1.937e-3 - f) / 0.67e-3)) / 2
    added = lisa.observing(1, "on").observing(4).noise_omega_h2(f) - lisa.noise_omega_h2(f)
    assert_allclose(added, galaxy + 10**-12.38 * (f / 1e-3) ** (2 / 3), rtol=2e-3, atol=0)
    flags = "--beta-over-h 20 --alpha-star 0.05 --t-nuc 1000 --years 20 --format json"
    off, on = (json.loads(cli(f"spectrum {flags} --foregrounds {state}").out) for state in ("off", "on"))
    assert [name for name, snr in on["snr"].items() if snr != off["snr"][name]] == ["LISA", "Taiji", "TianQin"]
    assert "the foreground for 10 yr is used" in on["warnings"][0] and off["warnings"] == []
    many = Transitions(beta_over_h=20, alpha_star=0.05, t_nuc=1000)
    assert_allclose(bubblegw.snr(many, lisa.observing(20, "on")), on["snr"]["LISA"], rtol=2e-3, atol=0)
