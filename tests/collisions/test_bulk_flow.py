"""The theory bulk-flow: against a separate solver, its limits, and the envelope."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_less
from scipy.special import exp1

import bubblegw
from bubblegw import AccuracyWarning, Transition, Transitions, shape
from bubblegw.base import budget
from bubblegw.base.gauss import gauss
from bubblegw.charts.numbers import pretty
from bubblegw.collisions.family_tables import table_entries
from bubblegw.collisions.integrals import alpha_table
from bubblegw.collisions.integrals.flow import quadrature, single, table
from bubblegw.collisions.integrals.flow.curve import COMPUTED
from bubblegw.collisions.integrals.flow.sphere import angles
from bubblegw.collisions.shipped import shipped
from bubblegw.collisions.theories import THEORIES
from bubblegw.results.explorer import ExplorerResult
from tests.support.described import make_family, make_history
from tests.support.expected import curves, label
from tests.support.paths import REFERENCE

pytestmark = pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")

FLOW = THEORIES["bulk-flow"]
SHAPES, TAILS = (curves(f"strong-bulk-flow{end}", "k", "single", "double") for end in ("", "-tail"))


def flow(k, **options):
    return shape(k, theory="bulk-flow", **options)


@pytest.mark.parametrize(
    ("row", "columns", "within"), [(*case, 2e-3) for case in SHAPES] + [(*case, 0.02) for case in TAILS], ids=label
)
def test_reference_shapes(row, columns, within):
    k, *parts = columns
    found = flow(k, **row)
    assert_array_less(np.abs([found.single, found.double] - np.array(parts)) / sum(parts), within)
    assert_array_less(np.abs(found.total - sum(parts)), found.error)
    assert (found.small_k, found.large_k, found.continued_above) == (None, None, 24)


@pytest.mark.parametrize(("row", "columns"), [SHAPES[1], pytest.param(*SHAPES[5], marks=pytest.mark.slow)], ids=label)
def test_the_quadrature_itself_and_its_continuation(row, columns):
    k, *parts = np.hstack([columns, next(tail for same, tail in TAILS if same == row)])
    curve = FLOW.integrator.integrate(make_history(theory="bulk-flow", **row).problem, FLOW.rtol)
    found, error = curve.at(k)
    assert_array_less(np.abs(found.sum(axis=0) - sum(parts)), error)
    assert curve.accuracy < 2e-3 and curve.last_k == 10


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"model": "exponential", "beta_over_h": 4.02, "alpha": 300},
        {"model": "exponential", "beta_over_h": 5.3, "alpha": 0.004},
        {"model": "exponential", "beta_over_h": 3e4, "alpha": 8},
        {"model": "delta", "beta_over_h": 3.001, "alpha": 0.3},
        {"model": "delta", "beta_over_h": 2e11, "alpha": 1e9},
    ],
    ids=label,
)
def test_the_shipped_table_between_its_nodes(options):
    k, history = np.geomspace(1e-15, 10, 150), make_history(theory="bulk-flow", **options)
    found, direct = flow(k, **options), FLOW.integrator.integrate(history.problem, FLOW.rtol).total_at(k)
    assert_array_less(np.abs(found.total - direct), np.minimum(found.error, 2e-3 * direct))
    tail = np.array([15.0, 24])
    found = flow(tail, **options)
    assert_array_less(np.abs(found.total - quadrature.band(history.problem, tail).sum(axis=0)), found.error)


def test_the_shipped_table_is_what_the_code_makes():
    family = make_family("delta")
    ships, terms = shipped(FLOW)[family], FLOW.tabulation.terms["delta"]
    x, z = alpha_table.nodes(terms[0])
    for node in (3, 70):
        entry = sum(piece() for piece in table_entries(family, FLOW, "delta")[np.prod(terms[1]) + 1 + node])
        assert_allclose(
            np.log(ships.at_place(x[node], z[node]).total[:COMPUTED]),
            np.log(entry[:-2].reshape(2, -1).sum(axis=0)),
            rtol=0,
            atol=1e-9,
        )
    assert ships.at_place(0.5, 0.5).accuracy > table.NODE_ERROR


def test_without_the_flight_one_bubble_gives_the_envelope():
    """A wall that radiates only while it is uncollided: ψ s W in place of g R, in flat space."""
    rate, k, count = make_history(model="delta", beta_over_h="inf").rate, np.array([0.1, 0.7, 2]), 60

    def source(t, radius):
        return np.ones((len(k), 1, len(angles(count)[0]))) * radius[:, None] / 3

    found = single.single(rate, source, k, (-3, 5), 0.1, 40, count, 1)
    assert_allclose(found, shape(k, model="delta", beta_over_h="inf").single, rtol=1e-4, atol=0)


@pytest.mark.parametrize(("model", "slope"), [("delta", 0.2609), ("exponential", 0.2197)])
def test_the_slope_in_flat_space(model, slope):
    k = np.array([1e-50, 1e-12, 1e-3])
    assert_allclose(flow(k, model=model, beta_over_h="inf").total / k, slope, rtol=5e-4, atol=0)
    assert_allclose(
        flow(k, model=model, beta_over_h=9, alpha=5, method="minkowski").total / k, slope, rtol=5e-4, atol=0
    )


@pytest.mark.parametrize("beta_over_h", [1e5, 3e8, 1e12])
def test_the_turn_is_a_function_of_k_over_the_hubble_rate(beta_over_h):
    """At small k one bubble and two add up as Σ_l A_l |f_l|², mostly from l = 2: the turn is nearly its f_l."""
    turn = np.geomspace(1e-5, 100, 15)
    found = flow(turn / beta_over_h, beta_over_h=beta_over_h, alpha=3).total / (0.2197 * turn / beta_over_h)
    assert_allclose(found, flow(turn / 1e6, beta_over_h=1e6, alpha=0).total / (0.2197e-6 * turn), rtol=1e-3, atol=0)
    x, w = gauss(400)
    mu, weight = np.cos(np.pi * x), w * np.sin(np.pi * x) ** 5
    z = -1j * np.outer(turn, 1 - mu)
    quadrupole = np.abs(turn * (np.exp(z) * exp1(z) @ weight) / (weight @ (1 / (1 - mu)))) ** 2
    assert np.all((0.85 * quadrupole < found) & (found < 1.001 * quadrupole))  # higher l turn earlier


def test_the_tail_is_continued_with_a_growing_error():
    k = np.array([24, 48, 72, 1e4])
    found = flow(k, model="delta", beta_over_h="inf")
    assert_array_less(np.abs(found.total[:3] - [0.573, 0.61, 0.63] / k[:3] ** 2.5), found.error[:3])
    assert np.all(np.diff(found.error / found.total) > 0)


@pytest.mark.slow
def test_a_tighter_rtol_is_met_or_warned_about():
    assert flow(1, model="delta", beta_over_h=7, alpha=2, rtol=4e-4).warnings == ()
    with pytest.warns(AccuracyWarning):
        assert flow(1, model="delta", beta_over_h=7, alpha=2, rtol=1e-6).error[0] > 0


@pytest.mark.parametrize("model", ["exponential", "delta"])
def test_arrays(model):
    random, f = np.random.default_rng(5), np.geomspace(1e-11, 1e5, 120)
    speeds, alphas = (
        make_family(model).allowed.low + 10 ** random.uniform(-3, 11.9, 25),
        10 ** random.uniform(-3, 9, 25),
    )
    same = {"theory": "bulk-flow", "model": model, "t_nuc": 0.3}
    many = Transitions(**same, beta_over_h=speeds, alpha=alphas)
    each = [Transition(**same, beta_over_h=b, alpha=a) for b, a in zip(speeds, alphas, strict=True)]
    assert_allclose(many.omega_h2(f[20:]), [one.omega_h2(f[20:]) for one in each], rtol=1e-3, atol=0)
    assert np.all(
        many.omega_h2_error(f)
        >= [0.999 * one.omega_h2_error(f) for one in each] * (f > many.unit_frequency_hz[:, None] * 1e-16)
    )
    for name in ("peak_frequency_hz", "peak_omega_h2", "integrated_omega_h2", "continued_above_hz"):
        assert_allclose(getattr(many, name), [getattr(one, name) for one in each], rtol=1e-3, atol=0)
    for detector in bubblegw.DETECTORS.values():
        assert_allclose(bubblegw.snr(many, detector), [detector.snr(one.omega_h2) for one in each], rtol=5e-3, atol=0)
    envelope = Transitions(**same | {"theory": "envelope"}, beta_over_h=speeds, alpha=alphas)
    assert_allclose(many.t_reheat_gev, envelope.t_reheat_gev, rtol=2e-4, atol=0)


def test_the_command_says_which_snrs_rest_on_the_tail(cli, tmp_path):
    flags = "--theory bulk-flow --beta-over-h 20 --alpha 100 --format json"
    done = cli(f"spectrum {flags} --t-reheat 100 --fits bulk-flow")
    found = json.loads(done.out)
    assert {"BBO", "ET"} <= set(found["snr_from_continued_tail"]) and "SKA" not in found["snr_from_continued_tail"]
    assert "where the spectrum is extrapolated" in done.err and 0.9 < found["fit_peak_ratio"]["bulk-flow"] < 1.2
    (tmp_path / "points.csv").write_text("Treh\n100\n")
    (row,) = json.loads(cli(f"scan {tmp_path}/points.csv {flags}").out)
    assert (
        "BBO's SNR comes mostly from the extrapolated high-frequency tail" in row["note"]
        and row["theory"] == "bulk-flow"
    )


@pytest.mark.slow
def test_a_supercooled_action(cli):
    found = json.loads(cli(f"spectrum --theory bulk-flow --bounce {REFERENCE / 'strong-bounce.csv'} --format json").out)
    # Its rate is nearly exponential.
    assert_allclose(found["omega_h2"][20:40], found["omega_h2_exponential"][20:40], rtol=0.35, atol=0)
    assert not any("rtol" in text or "reached" in text for text in found["warnings"])


def test_a_page_never_integrates_it(monkeypatch):
    monkeypatch.setattr(quadrature, "band", None)
    params = {
        "theory": "bulk-flow",
        "model": "gaussian",
        "width": "1.3",
        "beta_over_h": "20",
        "alpha": "3",
        "t_nuc": "9",
    }
    with budget.limited():
        result = ExplorerResult.from_text(params, {})
        assert len(result.unfinished()) == 2 and "preview" in result.warnings[0]
        assert "Exact" not in [mark.name for mark in result.chart().marks]
    assert_allclose(
        result.transition.curve.peak[1],
        flow(result.transition.curve.peak[0], beta_over_h=20, alpha=3).total,
        rtol=1e-6,
        atol=0,
    )


@pytest.mark.slow
def test_the_theories_on_one_plot(tab):
    same = {"beta_over_h": 20, "alpha": 5, "t_nuc": 1000}
    tab.open("/?theory=bulk-flow&alpha=5&weak_curve=on").page.get_by_text("Theories", exact=True).click()
    for theory, name in ((each.name, each.label) for each in THEORIES.values()):
        truth = Transition(theory=theory, **same)
        f, omega = tab.peak(name)
        assert_allclose(omega, truth.omega_h2(f), rtol=1e-5, atol=0)
        lisa = bubblegw.DETECTORS["LISA"].snr(truth.omega_h2)
        assert pretty(lisa) in tab.page.get_by_role("row", name=name).inner_text()
    assert tab.trace("Real walls") and tab.trace("Bulk flow, extrapolated")


@pytest.mark.slow
def test_another_history_comes_from_the_queue(tab):
    options = {"theory": "bulk-flow", "model": "gaussian", "width": 0.7, "beta_over_h": 20, "alpha": 3, "t_nuc": 1000}
    tab.open("/?" + "&".join(f"{name}={value}" for name, value in options.items()))
    assert tab.trace("Preview")
    f, omega = tab.peak("Exact")
    assert_allclose(omega, Transition(**options).omega_h2(f), rtol=1e-5, atol=0)


def test_the_pieces_of_a_band_add_up_to_it():
    problem, k = make_history(theory="bulk-flow", beta_over_h=9, alpha=2).problem, np.array([0.5, 1.5])
    pieces = [quadrature.band(problem, k, 0.6, slice(n, None, 3)) for n in range(3)]
    assert_allclose(sum(pieces), quadrature.band(problem, k, 0.6), rtol=1e-12, atol=0)
