"""The simulation: each step against brute force, the whole against the integrals, and its job."""

import json
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal, assert_array_less
from scipy.integrate import cumulative_simpson

import bubblegw
from bubblegw import InputError, Transition, shape
from bubblegw.collisions import jobs, methods
from bubblegw.collisions.integrals.modes import envelopes
from bubblegw.collisions.jobs import BOXES, Simulation
from bubblegw.collisions.methods import by_quadrature
from bubblegw.collisions.simulation.box import Box, Extent
from bubblegw.collisions.simulation.emission import ExactEmission, waves
from bubblegw.collisions.simulation.estimate import ENOUGH, Estimate
from bubblegw.collisions.simulation.fading import FadingEmission
from bubblegw.collisions.simulation.pairs import sum_of_pairs
from bubblegw.collisions.simulation.rays import Rivals
from bubblegw.collisions.simulation.run import DEFAULT_K, run_box
from bubblegw.jobs import ledger
from bubblegw.jobs.pools import Processes
from tests.support.described import make_history
from tests.support.paths import ROOT
from tests.support.queues import Tap, until

K = np.array([0.8, 1.2, 2])
QUICK = {"model": "delta", "beta_over_h": 5}
THEORIES = {"paper": {}, "envelope": {"alpha": "inf"}, "bulk-flow": {"alpha": "inf"}}
HISTORY = make_history(**QUICK)


def small_box():
    rate = make_history(beta_over_h=6).rate
    extent = replace(Extent.of(rate), side=20.0)
    return rate, extent, Box.random(rate, extent, np.random.default_rng(3))


def nearest(apart, side):
    return apart - side * np.rint(apart / side)


# The steps


def test_the_births_are_those_in_the_false_vacuum():
    rate = make_history(beta_over_h="inf").rate
    extent = Extent.of(rate)
    count = np.mean([len(Box.random(rate, extent, np.random.default_rng(n)).born) for n in range(4)])
    # A box's count scatters by about 3%.
    assert_allclose(count, extent.side**3 / (8 * np.pi) * -np.expm1(-rate.volume(extent.last)), rtol=0.05, atol=0)
    box = small_box()[2]
    distance = np.linalg.norm(nearest(box.centres[:, None] - box.centres, box.side), axis=-1)
    assert np.all(distance >= np.abs(box.born[:, None] - box.born))


def test_a_ray_ends_where_another_wall_arrives_first():
    _, extent, box = small_box()
    n = np.random.default_rng(1).normal(size=(3, 12))
    n /= np.linalg.norm(n, axis=0)
    rivals, bubbles = Rivals(box, box.neighbours(extent.end), extent.end), np.flatnonzero(box.born > -3)
    radii = rivals.radii(bubbles, np.vstack([n, np.ones(12)]).astype(np.float32))
    ends = box.centres[bubbles, None] + radii[..., None] * n.T
    arrivals = box.born + np.linalg.norm(nearest(ends[:, :, None] - box.centres, box.side), axis=-1)
    collisions = box.born[bubbles, None] + radii
    assert_allclose(
        np.sort(arrivals)[..., :2], np.dstack([collisions, collisions]), rtol=0, atol=1e-4
    )  # single precision


def test_the_sum_of_pairs_is_the_plain_one():
    box, random, reach = small_box()[2], np.random.default_rng(2), np.array([3.0, 2.5, 1.0])
    one, other = random.normal(size=(2, len(box.born), 2, 6)).astype(np.float32).view(np.complex64)
    wave, apart = np.outer([0.6, 0, 0.8], K), nearest(box.centres[:, None] - box.centres, box.side)
    touch = (np.linalg.norm(apart, axis=-1) + box.born[:, None] + box.born) / 2 + np.diag(99 + 0 * box.born)
    plain = np.einsum("isk,jsk,ijk->k", one, other.conj(), np.exp(-1j * apart @ wave) * (touch[..., None] < reach))
    assert_allclose(sum_of_pairs(box, box.neighbours(3), reach, one, other, wave), plain.real, rtol=1e-4, atol=0)


def test_its_waves_are_those_of_the_integrals():
    problem = make_history(theory="envelope", beta_over_h=5, alpha="inf").problem
    t, m = envelopes(problem.curvature, np.linspace(-10, problem.rate.span[1], 40), K)
    assert np.abs(m - 1).max() > 0.05
    assert_allclose(waves(problem, K, t), m, rtol=1e-5, atol=0)


@pytest.mark.parametrize("wall_decay", [np.inf, 0, 0.5, 3])
def test_the_table_is_the_integral_over_a_walls_life(wall_decay):
    problem, born, row = make_history(theory="envelope", beta_over_h=6, alpha=3).problem, -3.0, np.array(4)
    emission, end = ExactEmission(problem, wall_decay == 0, K, -5, rows=8, step=0.002), problem.rate.span[1]
    if 0 < wall_decay < np.inf:
        fading = replace(problem, parameters=(("wall_decay", wall_decay),))
        emission = FadingEmission(fading, K, replace(Extent.of(problem.rate), first=-5), rows=8, step=0.002)
    t, mu = np.linspace(born, 600, 120_601), np.cos(emission.angles[row])
    a = problem.redshift(np.minimum(t, end)) * (1 + np.maximum(t - end, 0) / problem.age)
    m = np.vstack([waves(problem, K, t[t < end]), np.ones((np.sum(t >= end), len(K)))])
    fade = np.exp(-((t / 300) ** 6))  # so slowly that it radiates nothing
    wave = m * np.exp(1j * np.outer(t - mu * (t - born), K)) * (fade / a)[:, None]
    energy = cumulative_simpson((t - born) ** 2 * problem.weight(t), x=t, initial=0)

    def plain(step):
        kept = ((t[step] - born) / (t[step:, None] - born)) ** wall_decay if np.isfinite(wall_decay) else 0
        after = np.trapezoid(energy[step] * kept * wave[step:], t[step:], axis=0)
        return np.trapezoid((energy[:, None] * wave)[: step + 1], t[: step + 1], axis=0) + after

    def tabulated(step):
        terms = emission.of_collision(row, t[step]).view(np.complex64).reshape(-1, len(K))
        return emission.of_birth(np.array([born]))[0] @ terms * np.exp(1j * K * mu * born)

    expected = (plain(800) - plain(300)) * (1 - mu * mu) ** 1.5 / 2
    assert_allclose(tabulated(800) - tabulated(300), expected, rtol=5e-3, atol=0)  # half a step, times k or g′/g


# The whole


@pytest.mark.parametrize("theory", THEORIES)
@pytest.mark.slow
def test_it_agrees_with_the_integrals_of_its_own_theory_only(theory):
    options = {"theory": theory, **QUICK, **THEORIES[theory]}
    found, exact = shape(K, method="simulation", rtol=0.2, **options), shape(K, **options)
    assert (found.method, found.theory, found.small_k, found.warnings) == ("simulation", theory, None, ())
    assert_array_less(found.error, 0.2 * found.total)
    assert_array_less(np.abs(found.total - exact.total), 3.5 * found.error)
    assert_allclose(found.single, exact.single, rtol=0.07, atol=0)  # 3.5 σ: one box's scatters by 10%
    for other in THEORIES.keys() - {theory}:
        assert np.abs(found.single / shape(K, theory=other, **QUICK, **THEORIES[other]).single - 1).max() > 0.1


@pytest.mark.slow
def test_it_tells_fading_walls_from_their_two_limits():
    options, k = QUICK | {"alpha": "inf"}, [0.25, 0.8]
    found, exact = (
        shape(k, theory="dissipative", **options, **how) for how in ({"method": "simulation", "rtol": 0.2}, {})
    )
    assert_array_less(np.abs(found.total - exact.total), 3.5 * found.error)
    assert_allclose(found.single, exact.single, rtol=0.07, atol=0)
    for other in ("envelope", "bulk-flow"):
        assert abs(found.single[0] / shape(k, theory=other, **options).single[0] - 1) > 0.2


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"theory": "dissipative", "wall_decay": 2, "beta_over_h": 8, "alpha": 100},
        {"beta_over_h": 4, "w": 0},
        {"theory": "bulk-flow", "beta_over_h": "inf"},
        {"theory": "envelope", "bounce": ROOT / "tests" / "reference" / "strong-bounce.csv"},
        {"model": bubblegw.custom_history(rate=lambda tau: 1e-3 * tau**2, scale_factor=np.sqrt, tau_range=(0, 20))},
    ],
)
def test_any_history(options):
    found, exact = shape(K, method="simulation", rtol=0.1, **options), shape(K, **options)
    assert_array_less(np.abs(found.total - exact.total), 3.5 * found.error)
    assert_allclose(found.single, exact.single, rtol=0.1, atol=0)  # 3.5 σ: one box's scatters by up to 14%


@pytest.mark.slow
def test_k_keeps_its_shape_and_order():
    plain, mixed = (shape(k, method="simulation", rtol=0.2, **QUICK) for k in (K, [K[::-1], K]))
    assert_array_equal(mixed.total, [plain.total[::-1], plain.total])


@pytest.mark.parametrize(
    ("k", "message"), [([1, 0.01], "k = 0.01 .* from 0.2 to 10, because longer waves"), (np.ones(101), "1 to 100")]
)
def test_it_says_what_it_cannot_do(k, message):
    with pytest.raises(InputError, match=message):
        shape(k, method="simulation", **QUICK)


def test_it_says_when_early_bubbles_are_too_large():
    history = bubblegw.custom_history(rate=lambda tau: 1e-9 + np.exp(tau - 60), tau_range=(0, 70))
    assert "too large for its box" in methods.too_large_bubbles(history)[0]
    assert methods.too_large_bubbles(make_history(beta_over_h="inf")) == ()


@pytest.mark.slow
def test_a_spectrum_has_its_points_from_the_simulation_and_the_rest_from_the_quadrature(cli):
    options = {**QUICK, "alpha_star": 1e-3, "t_nuc": 1e4}
    simulated, exact = Transition(method="simulation", rtol=0.2, **options), Transition(**options)
    f, points = simulated.unit_frequency_hz * K, shape(K, method="simulation", rtol=0.2, **QUICK)
    assert_array_equal(
        [simulated.omega_h2(f), simulated.omega_h2_error(f)],
        simulated.amplitude * np.array([points.total, points.error]),
    )
    with pytest.raises(InputError, match="for SNRs, use the quadrature"):
        bubblegw.DETECTORS["LISA"].snr(simulated.omega_h2)

    line = "spectrum --model delta --beta-over-h 5 --alpha-star 1e-3 --t-nuc 1e4 --format json"
    done = cli(f"{line} --method simulation --rtol 0.2 --f {','.join(map(str, f))}")
    found = json.loads(done.out)
    assert (found["method"], found["snr"]) == ("simulation", json.loads(cli(line).out)["snr"])
    assert_allclose([found["peak_omega_h2"], *found["delta_single"]], [exact.peak_omega_h2, *points.single], 1e-9, 0)
    assert "The peak and the SNRs come from the quadrature" in done.err


# The verdict


def made_up(seed, shift=0.0, boxes=40):
    """Boxes that scatter about the exact curve: skewed, and mostly with all k together."""
    random, parts = np.random.default_rng(seed), by_quadrature(HISTORY).at(DEFAULT_K)[0]
    noise = 0.1 * (random.gamma(4, size=(boxes, 1, 1)) - 4) + 0.1 * random.normal(size=(boxes, 1, len(DEFAULT_K)))
    return Estimate(DEFAULT_K, parts * (1 + shift + noise))


def test_the_verdict_is_calibrated_and_can_fail():
    exact = by_quadrature(HISTORY)
    chances = np.array([made_up(seed).against(exact).chance for seed in range(200)])
    assert np.sum(chances < 0.01) <= 7  # 3.5 σ above 2
    assert abs(np.mean(chances < 0.3) - 0.3) < 0.11  # 3.5 σ
    assert "simulation disagrees" in str(made_up(1, shift=0.25).against(exact))
    assert made_up(1, shift=0.25, boxes=ENOUGH - 1).against(exact).agrees is None


# The job


@pytest.fixture
def boxes_at_once(monkeypatch):
    """For the job's book-keeping: a box is only a few random numbers."""

    def box(problem, flies_on, k, seed, number):
        return np.random.default_rng([seed, number]).uniform(size=(2, len(k)))

    monkeypatch.setattr(jobs, "run_box", box)


def finish(queue, rtol, k=K):
    job = Simulation(HISTORY, 1, k)
    return until(lambda: (status := queue.ask("ann", job, job.goal(rtol))).done and status).result


def numbers(tap):
    return [batch.arguments[-1] for batch in tap.seen]


def test_refining_adds_boxes_and_the_answer_is_the_first_that_is_good_enough(make_queue, boxes_at_once):
    queue = make_queue(tap := Tap())
    rough, fine = finish(queue, 0.5), finish(queue, 0.04)
    assert len(rough.boxes) == ENOUGH < len(fine.boxes)
    assert fine.accuracy <= 0.04
    assert numbers(tap) == list(range(len(fine.boxes)))
    assert_array_equal(finish(make_queue(again := Tap()), 0.5).boxes, rough.boxes)
    assert again.seen == []


def test_a_kept_simulation_goes_on_after_a_restart(make_queue, store, boxes_at_once):
    before, job = make_queue(tap := Tap(hold=lambda batch: batch.arguments[-1] == 6)), Simulation(HISTORY, 1, K)
    before.ask("ann", job, job.goal(0.5), keep=True)
    until(lambda: tap.held)
    early = before.ask("ann", job, job.goal(0.5))
    assert (early.done, len(early.result.boxes)) == (False, BOXES[0])
    assert 0 < early.progress < 1
    before.close()

    queue = make_queue(tap := Tap())
    queue.start()
    until(lambda: not store.keys(ledger.PREFIX))
    assert numbers(tap) == list(range(6, ENOUGH))


def test_it_warns_when_its_boxes_run_out(library_queue, boxes_at_once, monkeypatch):
    library_queue(Tap())
    monkeypatch.setattr(Simulation, "count", 7)
    with pytest.warns(bubblegw.AccuracyWarning, match="budget of boxes"):
        assert "28 boxes" in shape(K, method="simulation", rtol=1e-3, **QUICK).warnings[0]


def test_the_command_has_default_points_in_range(cli, library_queue, boxes_at_once):
    library_queue(Tap())
    for command in ("shape", "spectrum --alpha 0.01 --t-nuc 100"):
        found = json.loads(cli(f"{command} --beta-over-h 9 --method simulation --rtol 0.5 --format json").out)
        assert_allclose(found["k"], np.geomspace(0.3, 5, 12), rtol=1e-9, atol=0)


@pytest.mark.slow
def test_the_same_bytes_from_any_workers_also_when_one_is_killed(make_queue):
    queue, job = make_queue(pool := Processes(3)), Simulation(HISTORY, 1, np.linspace(0.8, 1.2, 13))  # two tables
    until(lambda: queue.ask("ann", job, job.goal(0.5)).result)
    pool.workers[0].kill()
    here = [run_box(HISTORY.problem, False, job.k, 1, number) for number in range(ENOUGH)]
    assert finish(queue, 0.5, job.k).boxes.tobytes() == np.array(here).tobytes()


# The page


@pytest.mark.slow
def test_one_click_in_the_explorer_gives_points_that_tighten_and_a_verdict(tab):
    link = "/?theory=envelope&model=delta&beta_over_h=5&alpha=100&simulation_rtol=0.09"
    tab.open(link).page.get_by_role("button", name="Simulate").click()
    early = tab.until(lambda: tab.trace("Simulation"))
    tab.see("The simulation agrees with the exact curve")
    k, total, error = tab.trace("Simulation")
    assert tab.params["view"] == "simulation" and tab.page.locator(".errorbar").count() >= len(k) == 12
    assert error.mean() < early[2].mean() and np.all(error <= 0.09 * total)
    exact = shape(k, theory="envelope", model="delta", beta_over_h=5, alpha=100).total
    assert_allclose(tab.trace("Pulls")[1], (total - exact) / error, rtol=0, atol=0.01)
    tab.page.get_by_text("Export, reproduce").click()
    assert_allclose(json.loads(tab.download("JSON"))["simulation"]["total"], total, rtol=1e-6, atol=0)
    tab.page.reload()
    tab.see("The simulation agrees")  # from the cache, with no click
