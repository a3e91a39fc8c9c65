"""The limits at small and large k, the previews and the series, and the checks that every history must pass."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_less

from bubblegw import AccuracyWarning, InputError, custom_history, shape
from bubblegw.collisions.integrals import previews
from bubblegw.collisions.integrals.curve import CORE, K
from bubblegw.collisions.integrals.montecarlo import ROUNDS, Batch, estimate, run_batch
from bubblegw.collisions.methods import by_quadrature, preview
from bubblegw.history.models import MODELS
from tests.support.described import example, make_history
from tests.support.expected import curves, label
from tests.support.paths import REFERENCE

# Single and double at small k, then at large k: the leading terms, and their slopes in c₂ = −1.5 H*/β.
LIMITS = {
    "delta": ([0.1406334, 0.0727186, 0.0947481, 4 / 35], [0.499655, 1.234056, 0.626968, -0.501713]),
    "exponential": ([0.2792431, 0.1027703, 1 / (3 * math.pi), 4 / 35], [7.721914, 7.032727, 3.308862, 0.308863]),
}


def limits(curve):
    return np.append(curve.small_k, curve.large_k)


@pytest.fixture(scope="module", params=[*MODELS, "custom", "bounce"])
def history(request):
    if request.param == "custom":
        return custom_history(
            rate=lambda tau: 1e-9 * tau**6, tau_range=(0, 50), vacuum_energy=lambda tau: 1 / (9 + tau)
        )
    if request.param == "bounce":
        return make_history(bounce=REFERENCE / "bounce-supercooled.csv")
    return make_history(beta_over_h=20, **example(request.param))


def test_the_total_is_positive_and_its_error_finite(history):
    result = shape(np.geomspace(1e-30, 1e30, 1201), model=history)
    assert np.all(result.total > 0)
    assert_array_less(result.error, 1e-3 * result.total)


def test_the_full_integrals_meet_the_limits(history):
    curve = by_quadrature(history)
    assert_allclose(curve.parts[:, 0] / K[0] ** 3, curve.small_k, rtol=1e-5, atol=0)  # the default rtol
    k = np.array([1e3, 1e4])
    single, double = curve.at(k)[0] * [k, k**2] / curve.large_k[:, None] - 1
    assert abs(single[1]) < 1e-4  # what is left is below 1/k
    assert 6 < double[0] / double[1] < 10  # and here it falls as ln(k)/k
    far = shape([1e-30, 1e30], model=history)
    found = [far.single[0] / 1e-90, far.double[0] / 1e-90, far.single[1] * 1e30, far.double[1] * 1e60]
    assert_allclose(found, limits(curve), rtol=1e-12, atol=0)  # rounding


@pytest.mark.parametrize("edge", [K[0], K[-1]])
def test_the_curve_is_continuous_at_the_ends_of_the_grid(history, edge):
    result = shape(edge * np.array([1 - 1e-10, 1 + 1e-10]), model=history)
    for part in (result.single, result.double):
        assert_allclose(*part, rtol=1e-9, atol=0)  # the slope is at most 3


def test_vegas_agrees(history):
    batches = (Batch(history.problem, 1, 1, slab) for slab in range(ROUNDS[1].slabs + 1))
    curve = estimate(sum(map(run_batch, batches)))
    assert curve.accuracy < 0.01
    assert_array_less(np.abs(curve.total - by_quadrature(history).total)[CORE], 4 * curve.error[CORE])


@pytest.mark.parametrize("model", LIMITS)
def test_leading_terms_and_slopes(model):
    leading, slopes = LIMITS[model]
    flat, near = (limits(by_quadrature(make_history(model=model, beta_over_h=speed))) for speed in (np.inf, 1e6))
    assert_allclose(flat, leading, rtol=1e-6, atol=0)  # seven decimals
    assert_allclose((near / flat - 1) / -1.5e-6, slopes, rtol=2e-4, atol=0)  # the next order is up to 50 H*/β


@pytest.mark.parametrize(
    ("options", "columns"), curves("nlo", "k", "single_lo", "double_lo", "single_per_c2", "double_per_c2"), ids=label
)
def test_reference_nlo(options, columns):
    k, leading, per_c2 = columns[0], columns[1:3], columns[3:]
    result = shape(k, **options, beta_over_h=50, method="nlo")
    difference = [result.single, result.double] - (leading - 1.5 / 50 * per_c2)
    assert np.max(np.abs(difference) / leading.sum(axis=0)) < 2e-5  # both sides are accurate to 1e-5
    assert_array_less(np.abs(result.total - shape(k, **options, beta_over_h=50).total), result.error)


@pytest.mark.parametrize(("model", "good", "poor"), [("exponential", 45, 40), ("delta", 15, 13)])
def test_the_preview_is_nlo_where_that_is_good_to_five_percent(model, good, poor):
    assert preview(make_history(model=model, beta_over_h=good)).method == "nlo"
    assert preview(make_history(model=model, beta_over_h=poor)).method == "asymptotic"


def test_nlo_says_when_it_turns_negative():
    with pytest.warns(AccuracyWarning, match="turns negative"):
        assert shape(0.01, beta_over_h=11, method="nlo").total < 0


@pytest.mark.parametrize(
    ("models", "speed", "percent"), [(LIMITS, 30, 3), (LIMITS, 13, 7), (["delta"], 3.001, 29)], ids=["30", "13", "3"]
)
def test_the_asymptotic_preview(models, speed, percent):
    k = np.append(K, [1e-20, 1e20])
    rough, true = (
        np.array([shape(k, model=model, beta_over_h=speed, method=method).total for model in models])
        for method in ("asymptotic", "quadrature")
    )
    assert round(100 * np.max(np.abs(rough / true - 1))) == percent
    assert_allclose(rough[:, -2:], true[:, -2:], rtol=1e-12, atol=0)  # it is built to meet both limits


def series_errors(**options):
    history = make_history(**options)
    return [
        np.max(np.abs(part.total / by_quadrature(history).total - 1)[CORE]) for part in previews.partial_sums(history)
    ]


def test_the_series_ends_at_order_six():
    errors = series_errors(model="delta", beta_over_h=3.5)
    assert len(errors) == 7
    assert errors[6] < 1e-5 < errors[5]  # the default rtol


def test_the_exponential_series_lacks_only_the_start_of_time():
    fast, slow, slowest = (series_errors(beta_over_h=speed)[-1] for speed in (20, 13, 6))
    assert fast < 3e-5
    assert_allclose([slow, slowest], [2e-3, 0.13], rtol=0.25, atol=0)  # known to one digit


def test_a_series_that_does_not_end_converges():
    errors = series_errors(model="delta", w=1, beta_over_h=40)
    assert errors[-1] < 1e-5 < errors[1] < errors[0]


def test_only_a_named_model_has_a_series():
    with pytest.raises(InputError, match="named model"):
        previews.partial_sums(custom_history(rate=lambda tau: 1.0, tau_range=(0, 9)))


@pytest.mark.parametrize(("model", "widths"), [("delta", (0.1, 0.05)), ("exponential", (10, 20))])
def test_the_gaussian_model_tends_to_the_others(model, widths):
    end = shape(K, model=model, beta_over_h=50).total
    far, near = (np.max(np.abs(shape(K, model="gaussian", width=w, beta_over_h=50).total / end - 1)) for w in widths)
    assert near < 0.03
    assert_allclose(far / near, 4, rtol=0.1, atol=0)  # the first correction goes as width² or 1/width²
