"""The theory dissipative: against a separate solver, a plain integral, and its limits in k, n and β/H*."""

import json
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_less
from scipy.integrate import simpson

import bubblegw
from bubblegw import InputError, Transition, Transitions, shape
from bubblegw.base import budget
from bubblegw.collisions.family_tables import table_entries
from bubblegw.collisions.integrals import alpha_table
from bubblegw.collisions.integrals.flow import quadrature
from bubblegw.collisions.integrals.flow.curve import COMPUTED, FLOW_K, Fading, log_totals
from bubblegw.collisions.integrals.flow.flight import Flights
from bubblegw.collisions.integrals.flow.quadrature import band
from bubblegw.collisions.integrals.flow.sphere import angles
from bubblegw.collisions.shipped import decays, shipped
from bubblegw.collisions.simulation.emission import waves
from bubblegw.collisions.theories import THEORIES
from bubblegw.results.explorer import ExplorerResult
from tests.support.described import make_family, make_history
from tests.support.expected import curves, label
from tests.support.paths import REFERENCE

pytestmark = pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")

THEORY = THEORIES["dissipative"]
SHAPES = curves("dissipative", "k", "single", "double")
FLAT = {"model": "delta", "beta_over_h": "inf"}
SLOW = {"model": "delta", "beta_over_h": 5, "alpha": 1e6}


def fading(k, **options):
    return shape(k, theory="dissipative", **options)


def problem_with(wall_decay, **options):
    """Also for an n outside the allowed range."""
    return replace(make_history(theory="dissipative", **options).problem, parameters=(("wall_decay", wall_decay),))


def integrated(k, wall_decay, **options):
    return band(problem_with(wall_decay, **options), np.array(k, float)).sum(axis=0)


@pytest.mark.parametrize(
    ("row", "columns"),
    [pytest.param(row, each, marks=[pytest.mark.slow] * (row["wall_decay"] == 0.5)) for row, each in SHAPES],
    ids=label,
)
def test_reference_shapes(row, columns):
    k, *parts = columns
    found = fading(k, **row)
    assert_array_less(np.abs([found.single, found.double] - np.array(parts)) / sum(parts), 2e-3)
    assert_array_less(np.abs(found.total - sum(parts)), found.error + 4e-4 * sum(parts))  # the reference's own error
    assert_array_less(found.error, 2e-3 * found.total)
    assert (found.small_k, found.continued_above, found.warnings) == (None, 24 if row["wall_decay"] == 1 else 10, ())


@pytest.mark.parametrize(
    ("options", "scaled"), [(FLAT, [0.445, 0.563, 0.636]), (SLOW, [0.656, 0.886, 1.057])], ids=label
)
def test_the_reference_at_large_k(options, scaled):
    k = np.array([6.0, 12, 24])
    found = fading(k, **options)
    assert_allclose(found.total * k**2.5, scaled, rtol=0.02, atol=0)
    assert_array_less(np.abs(found.total * k**2.5 - scaled), found.error * k**2.5 + 5e-4)  # they have three digits


@pytest.mark.parametrize("wall_decay", [0.25, 1, 4])
def test_the_source_is_the_plain_integral_over_the_flight(wall_decay):
    problem, k, time, radius = problem_with(wall_decay, beta_over_h=6, alpha=3), np.array([0.7]), -1.0, 2.5
    end, q = problem.rate.span[1], k * (1 - np.cos(angles(8)[0][2:]))
    t = np.linspace(time, 3000, 600_001)
    a = problem.redshift(np.minimum(t, end)) * (1 + np.maximum(t - end, 0) / problem.age)
    m = np.append(waves(problem, k, t[t < end]), np.ones(np.sum(t >= end)))
    kept = (radius / (radius + t - time)) ** wall_decay * np.exp(-((t / 1500) ** 6))  # the last factor radiates nothing
    flight = simpson(kept * m / a * np.exp(1j * np.outer(q, t - time)), x=t)
    x = np.linspace(0, 1, 201)
    gain = problem.weight(np.array(time)) + wall_decay * simpson(x**2 * problem.weight(time - radius * (1 - x)), x=x)
    found = Flights(problem, -5, k, 8, 1)(np.array([time]), np.array([radius]))[0, 0, 2:]
    assert_allclose(found, gain * flight, rtol=2e-4, atol=0)


@pytest.mark.parametrize(("wall_decay", "slope"), [(0.25, 1.5), (0.5, 2), (0.75, 2.5), (1.5, 3), (4, 3)])
def test_the_slope_at_small_k_in_flat_space(wall_decay, slope):
    low, high = integrated([1e-16, 1e-15], wall_decay, **FLAT)
    assert_allclose(np.log10(high / low), slope, rtol=0, atol=1e-3)  # the next term is smaller by k^|1 − n|


def amplitude(k, **options):
    return np.sqrt(fading(k, **options).total / np.asarray(k) ** 3)


@pytest.mark.parametrize("model", ["exponential", "delta"])
def test_for_n_1_the_amplitude_grows_with_the_logarithm_of_the_flight(model):
    """A wall's energy falls as 1/τ, until τ = 1/k or until the expansion ends the flight at τ = β/H*."""
    k = np.array([1e-50, 1e-30, 1e-15, 1e-9])
    per_e_fold = -np.diff(amplitude(k, model=model, beta_over_h="inf")) / np.diff(np.log(k))
    assert_allclose(per_e_fold, per_e_fold[0], rtol=5e-3, atol=0)  # the phase adds about 1/ln²k
    speeds = np.array([1e6, 1e9, 1e12])
    plateaus = np.array([amplitude([1e-30, 1e-4 / each], model=model, beta_over_h=each, alpha=3) for each in speeds])
    assert_allclose(plateaus[:, 0], plateaus[:, 1], rtol=1e-4, atol=0)  # k³ below the turn
    assert_allclose(np.diff(plateaus[:, 0]) / np.diff(np.log(speeds)), per_e_fold[0], rtol=5e-3, atol=0)
    for speed in speeds:  # and flat space above it
        above = [amplitude(300 / speed, model=model, beta_over_h=each, alpha=3) for each in (speed, "inf")]
        assert_allclose(*above, rtol=2e-3, atol=0)


def test_below_n_1_the_turn_to_k_cubed_is_a_function_of_k_over_the_hubble_rate():
    turn = np.array([1e-4, 1e-2, 1, 100])
    found = [
        integrated(turn / speed, 0.5, model="delta", beta_over_h=speed, alpha=3) * speed**2 for speed in (1e9, 1e12)
    ]
    assert_allclose(*found, rtol=1e-3, atol=0)
    assert_allclose(found[1][-1], integrated([1e-10], 0.5, **FLAT) * 1e24, rtol=0.02, atol=0)
    assert abs(np.log10(found[1][1] / found[1][0]) / 2 - 3) < 0.05


def test_it_tends_to_bulk_flow_and_to_the_envelope():
    """The first correction is of order n, or 1/n. Two values remove it."""
    k = [0.03, 0.4, 1.5]
    for theory, (far, near) in (("bulk-flow", (0.004, 0.002)), ("envelope", (200, 400))):
        limit = shape(k, theory=theory, **SLOW).total
        first, second = (integrated(k, n, **SLOW) for n in (far, near))
        assert_allclose(second, limit, rtol=0.03, atol=0)
        assert_allclose(2 * second - first, limit, rtol=1e-3, atol=0)


@pytest.mark.parametrize("wall_decay", [0.25, 0.97, 1, 2.5])
@pytest.mark.parametrize("speed", ["inf", 1e12])
def test_the_extrapolation_to_small_k(wall_decay, speed):
    problem = problem_with(wall_decay, model="delta", beta_over_h=speed, alpha=1)
    logs = np.log(band(problem, np.append(1e-30, FLOW_K[:3]), 0.6).sum(axis=0))
    found = log_totals(np.pad(logs[1:], (0, COMPUTED - 3)), Fading.of(problem), np.log([1e-30]))
    assert_allclose(found, logs[:1], rtol=0, atol=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("wall_decay", [0.25, 4])
def test_the_error_covers_a_finer_grid_and_the_extrapolation_to_large_k(wall_decay):
    options, k = SLOW | {"beta_over_h": 3.1}, np.array([1e-5, 0.2, 2, 4.3, 9, 15, 24])
    found, problem = fading(k, wall_decay=wall_decay, **options), problem_with(wall_decay, **options)
    finer = np.hstack([band(problem, k[:5], 1.6), band(problem, k[5:], 0.9)]).sum(axis=0)
    assert_array_less(np.abs(found.total - finer), found.error)


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"model": "exponential", "beta_over_h": 4.02, "alpha": 300},
        {"model": "exponential", "beta_over_h": 3e4, "alpha": 0.004},
        {"model": "delta", "beta_over_h": 3.001, "alpha": 0.3},
        {"model": "delta", "beta_over_h": 2e11, "alpha": 1e9},
    ],
    ids=label,
)
def test_the_shipped_table_between_its_nodes(options):
    k, problem = np.geomspace(1e-15, 10, 150), problem_with(1, **options)
    found, direct = fading(k, **options), THEORY.integrator.integrate(problem, THEORY.rtol).total_at(k)
    assert_array_less(np.abs(found.total - direct), np.minimum(found.error, 2e-3 * direct))
    tail = np.array([15.0, 24, 48] if options["model"] == "delta" else [15.0, 24])
    found = fading(tail, **options)
    assert_array_less(np.abs(found.total - band(problem, tail, 0.9).sum(axis=0)), found.error)


def test_the_shipped_table_is_what_the_code_makes():
    family, terms, node = make_family("delta"), THEORY.tabulation.terms["delta"][0], 70
    x, z = alpha_table.nodes(terms)
    entry = sum(piece() for piece in table_entries(family, THEORY, "delta")[node - len(x)])
    ships = shipped(THEORY)[family].at_place(x[node], z[node]).total[:COMPUTED]
    assert_allclose(ships, entry[:-2].reshape(2, -1).sum(axis=0), rtol=1e-8, atol=0)


@pytest.mark.parametrize(
    ("model", "speed", "wall_decay"),
    [("delta", 3.2, 4.0), ("delta", 300, 0.25), pytest.param("exponential", 20, 0.5, marks=pytest.mark.slow)],
)
def test_the_lessons_spectra_are_the_integrals(model, speed, wall_decay):
    k = np.array([0.01, 0.07, 0.6, 3])
    found = decays.at_other_decays(make_family(model), speed, k)[wall_decay]
    assert_allclose(found, integrated(k, wall_decay, model=model, beta_over_h=speed, alpha=decays.ALPHA), 0.01, 0)


def test_wall_decay_is_checked():
    with pytest.raises(InputError, match=r"wall_decay = 0.1 .* from 0.25 to 4.*bulk-flow is n = 0"):
        fading(1, wall_decay=0.1, **SLOW)
    with pytest.raises(InputError, match="theory = bulk-flow has no wall_decay"):
        shape(1, theory="bulk-flow", wall_decay=1, **SLOW)
    with pytest.raises(InputError, match="wall_decay"):
        Transition(beta_over_h=20, alpha=100, t_reheat=10, wall_decay=2)


def test_arrays_and_their_snrs():
    random, f = np.random.default_rng(5), np.geomspace(1e-7, 1e5, 120)
    speeds, alphas = 4 + 10 ** random.uniform(-3, 11.9, 25), 10 ** random.uniform(-3, 9, 25)
    many = Transitions(theory="dissipative", beta_over_h=speeds, alpha=alphas, t_nuc=0.3)
    each = [
        Transition(theory="dissipative", beta_over_h=b, alpha=a, t_nuc=0.3) for b, a in zip(speeds, alphas, strict=True)
    ]
    assert_allclose(many.omega_h2(f), [one.omega_h2(f) for one in each], rtol=1e-3, atol=0)
    for name in ("peak_frequency_hz", "peak_omega_h2", "integrated_omega_h2", "continued_above_hz"):
        assert_allclose(getattr(many, name), [getattr(one, name) for one in each], rtol=1e-3, atol=0)
    for detector in bubblegw.DETECTORS.values():
        assert_allclose(bubblegw.snr(many, detector), [detector.snr(one.omega_h2) for one in each], rtol=5e-3, atol=0)


def test_the_commands(cli, tmp_path):
    flags = "--theory dissipative --beta-over-h 20 --alpha 100 --format json"
    found = json.loads(cli(f"spectrum {flags} --t-reheat 100 --fits dissipative").out)
    assert found["theory"] == "dissipative" and 0.85 < found["fit_peak_ratio"]["dissipative"] < 0.95
    (tmp_path / "points.csv").write_text("Treh\n100\n")
    (row,) = json.loads(cli(f"scan {tmp_path}/points.csv {flags}").out)
    assert_allclose(row["snr_lisa"], found["snr"]["LISA"], rtol=5e-3, atol=0)


@pytest.mark.slow
def test_a_supercooled_action(cli):
    found = json.loads(
        cli(f"spectrum --theory dissipative --bounce {REFERENCE / 'strong-bounce.csv'} --format json").out
    )
    # Its rate is nearly exponential.
    assert_allclose(found["omega_h2"][20:40], found["omega_h2_exponential"][20:40], rtol=0.35, atol=0)
    assert not any("rtol" in text or "reached" in text for text in found["warnings"])


def test_a_page_shows_another_n_as_a_preview_and_never_integrates_it(monkeypatch):
    monkeypatch.setattr(quadrature, "band", None)
    params = {"theory": "dissipative", "model": "delta", "beta_over_h": "20", "alpha": "3", "t_nuc": "9"}
    with budget.limited():
        result = ExplorerResult.from_text(params | {"wall_decay": "1.7"}, {})
        assert (
            len(result.unfinished()) == 2 and "preview, which shows the curve for wall_decay = 1." in result.warnings[0]
        )
        assert "Exact" not in [mark.name for mark in result.chart().marks]
        assert ExplorerResult.from_text(params, {}).unfinished() == []


def test_only_the_view_theories_draws_it_beside_the_others():
    params = {"theory": "envelope", "beta_over_h": "20", "alpha": "3", "t_nuc": "9"}
    spectrum, theories = (ExplorerResult.from_text(params | {"view": view}, {}) for view in ("spectrum", "theories"))
    assert "dissipative" not in [series.name for series in spectrum.view.beside()]
    low, middle, high = (series.transition.omega_h2(1e-7) for series in theories.view.beside())
    assert [series.name for series in theories.view.beside()] == ["envelope", "dissipative", "bulk-flow"]
    assert low < middle < high


@pytest.mark.slow
def test_dragging_n_gives_a_preview_and_then_the_exact_curve(tab):
    options = {"theory": "dissipative", "model": "delta", "beta_over_h": 21, "alpha": 3, "t_nuc": 1000}
    tab.open("/?" + "&".join(f"{name}={value}" for name, value in options.items()))
    tab.hold("wall_decay", is_followed=False)(0.15)
    tab.page.mouse.up()
    tab.until(lambda: tab.trace("Preview"))
    f, omega = tab.peak("Exact")
    assert float(tab.params["wall_decay"]) < 0.5
    assert_allclose(omega, Transition(**options, wall_decay=tab.params["wall_decay"]).omega_h2(f), rtol=1e-5, atol=0)
