"""The simulation's speed, and whether its errors are honest. `honesty` and the biases take over an hour."""

import time
from functools import partial

import numpy as np

from benchmarks.integrals import ACTION, make_history, nudged
from benchmarks.report import at_most, in_a_fresh_process, row, seconds, timed
from bubblegw.collisions.jobs import Simulation
from bubblegw.collisions.method_options import Method
from bubblegw.collisions.methods import by_quadrature, simulate
from bubblegw.collisions.simulation.estimate import Estimate
from bubblegw.collisions.simulation.power import USUAL, Experiment, Fineness
from bubblegw.collisions.simulation.run import DEFAULT_K
from bubblegw.jobs.dispatch import shared_queue

CASES = {
    "paper": {"beta_over_h": 8},
    "envelope": {"model": "delta", "beta_over_h": 5, "alpha": "inf"},
    "dissipative": {"model": "delta", "beta_over_h": 5, "alpha": 1e6},
    "bulk-flow": {"model": "delta", "beta_over_h": 10, "alpha": 1},
}
TIGHT, LOOSE = 0.03, 0.15
LONG_WAVES = np.array([0.3, 0.5, 0.8])  # where the box's size and the pairs' reach matter most


def simulated(history, rtol, seed=1):
    return simulate(history, Method(rtol=rtol, seed=seed), DEFAULT_K, None)[0]


def speed(baseline):
    simulated(make_history(model="delta", beta_over_h=nudged(13)), 0.5)  # starts the workers
    for theory in CASES:
        history = make_history(theory=theory, beta_over_h=nudged(13), **{} if theory == "paper" else {"alpha": 100})
        job, start = Simulation(history, 1), time.perf_counter()
        while not shared_queue().ask("benchmark", job, job.goal(TIGHT), keep=True).result:
            time.sleep(0.01)
        timed(f"Simulation, `{theory}`: first points", time.perf_counter() - start, baseline, 1)
        simulated(history, TIGHT)
        timed(f"Simulation, `{theory}`: 12 k to 3%, β/H* = 13", time.perf_counter() - start, baseline, 10)


def size():
    code = f"""
import numpy
from benchmarks.integrals import make_history
from bubblegw.collisions.integrals.montecarlo import warm_up
from bubblegw.collisions.simulation.run import run_box
warm_up()
problem = make_history(theory="dissipative", bounce={str(ACTION)!r}).problem
for k in numpy.geomspace(0.2, 10, 24), numpy.geomspace(0.2, 10, 12):
    run_box(problem, True, k, 1, 0)
"""
    (most,) = in_a_fresh_process(code)
    at_most("Simulation: a worker's memory, supercooled table, k from 0.2 to 10", most, 500, " MB")
    problem = make_history(beta_over_h=13).problem
    small, large = (Experiment(problem, False, DEFAULT_K, Fineness(side=side)) for side in (1, 2))
    ratio = seconds(lambda: large.measure(1, 0), 3) / seconds(lambda: small.measure(1, 0), 9)
    row("Simulation: time for eight times the bubbles", f"{ratio:.1f}×", "about 8×", ratio < 10)


def honesty(seeds=100):
    for theory, options in CASES.items():
        history = make_history(theory=theory, **options)
        exact, runs = by_quadrature(history), [simulated(history, LOOSE, seed) for seed in range(seeds)]
        verdicts = [run.against(exact) for run in runs]
        pulls, alarms = np.array([each.pulls for each in verdicts]), sum(not each.agrees for each in verdicts)
        row(
            f"Simulation, `{theory}`: pulls of {seeds} seeds at `rtol={LOOSE}`, pooled over k",
            f"mean {pulls.mean():+.2f}, width {pulls.std():.2f}; {alarms} said to disagree",
            "0 ± 0.35, 1 ± 0.2",
            abs(pulls.mean()) <= 0.35 and abs(pulls.std() - 1) <= 0.2,
        )
        pooled = Estimate(DEFAULT_K, np.concatenate([run.boxes for run in runs]))
        errors = pooled.boxes.sum(axis=1) / exact.total_at(DEFAULT_K) - 1
        shift(f"Simulation, `{theory}`: all those boxes against the exact curve", errors)


def power():
    found = simulated(make_history(beta_over_h=8), TIGHT)
    for theory, more in (("paper", {}), ("envelope", {"alpha": 0})):
        verdict = found.against(by_quadrature(make_history(theory=theory, beta_over_h=8, **more)))
        row(
            f"Simulation of `paper` at β/H* = 8, against the exact `{theory}`",
            f"largest pull {np.abs(verdict.pulls).max():.1f}, chance {verdict.chance:.3f}",
            "disagrees" if more else "agrees",
            verdict.agrees != bool(more),
        )


def shift(what, changes, against=None):
    """From relative changes as [box, k], less those in `against`. A third of the tight σ is the target."""
    groups = [changes] if against is None else [changes, -against]
    groups = [np.column_stack([group, group.mean(axis=1)]) for group in groups]
    mean = 100 * sum(group.mean(axis=0) for group in groups)
    error = 100 * np.sqrt(sum(group.var(axis=0, ddof=1) / len(group) for group in groups))
    worst = np.argmax(np.abs(mean[:-1]))
    text = f"{mean[-1]:+.2f} ± {error[-1]:.2f}% over k; at most {mean[worst]:+.2f} ± {error[worst]:.2f}%"
    row(what, text, "within 1% over k", abs(mean[-1]) < 100 * TIGHT / 3)


def totals(model, k, fineness, boxes, seed=1):
    """Over the exact curve, as [box, k]."""
    history = make_history(model=model, beta_over_h=13)
    experiment = Experiment(history.problem, False, k, fineness)
    found = np.array([experiment.measure(seed, number).sum(axis=0) for number in range(boxes)])
    return found / by_quadrature(history).total_at(k)


def bias_of_grids():
    # A seed fixes the bubbles and the wave's direction, so most of the noise drops out of these changes.
    run = partial(totals, "exponential", DEFAULT_K)
    usual = run(USUAL, 60)
    shift("Simulation: twice the steps in each angle", run(Fineness(directions=2), 60) - usual)
    shift("Simulation: twice the steps in time", run(Fineness(times=2), 20) - usual[:20])


def bias_of_the_box(model, boxes):
    run, name = partial(totals, model, LONG_WAVES), f"Simulation, {model}, k ≤ 0.8"
    large = run(Fineness(side=2), boxes)
    shift(f"{name}: twice the box's side", large, run(USUAL, 8 * boxes, seed=2))
    shift(f"{name}: pairs 1.3 times as far", run(Fineness(side=2, reach=1.3), boxes // 2) - large[: boxes // 2])


def bias_of_the_reach():
    """The delta model's again, with other seeds and more boxes."""
    near, far = (
        np.concatenate([totals("delta", LONG_WAVES, Fineness(side=1.3, reach=reach), 170, seed) for seed in (3, 4)])
        for reach in (1, 1.3)
    )
    shift("Simulation, delta, k ≤ 0.8: pairs 1.3 times as far, other seeds", far - near)
