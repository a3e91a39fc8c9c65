"""Accuracy and speed of the shape."""

import itertools
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

import bubblegw
from benchmarks.report import at_most, row, seconds, timed
from bubblegw import examples
from bubblegw.charts import figure_file
from bubblegw.charts.marks import BLUE, GREEN, GREY, ORANGE, RED, Axis, Chart, Line, Points
from bubblegw.collisions.integrals import montecarlo, previews
from bubblegw.collisions.integrals.grid import LEVELS
from bubblegw.collisions.integrals.quadrature import integrate, on_grid
from bubblegw.collisions.theories import THEORIES
from bubblegw.today.fits import FITS
from tests.support.described import make_history
from tests.support.paths import REFERENCE

K = np.geomspace(1e-3, 1e3, 200)
VEGAS_K = np.geomspace(0.01, 30, 40)
SPEEDS = {"exponential": (4.01, 5, 8, 13, 31, 140, 1e4, 1e12), "delta": (3.01, 4, 13, 1e4)}
ACTION = REFERENCE / "strong-bounce.csv"
_fresh = itertools.count(1)


def nudged(beta_over_h):
    """A value that no cache has seen."""
    return beta_over_h * (1 - 1e-9 * next(_fresh))


def finest(history):
    return on_grid(history.problem, LEVELS[-1])


def accuracy():
    errors, covered = {1e-5: [], 1e-7: []}, True
    for model, speeds in SPEEDS.items():
        for speed in speeds:
            history = make_history(model=model, beta_over_h=speed)
            truth = finest(history).total_at(K)
            for rtol, found in errors.items():
                table = bubblegw.shape(K, model=history, rtol=rtol)
                parts, error = integrate(history.problem, rtol).at(K)
                for total, claimed in ((table.total, table.error), (parts.sum(axis=0), error)):
                    found.append(np.max(np.abs(total / truth - 1)))
                    covered &= bool(np.all(np.abs(total - truth) <= claimed))
    at_most("Quadrature, default: largest error against the finest grid", max(errors[1e-5]), 1e-5)
    at_most("Quadrature, `rtol=1e-7`: the same", max(errors[1e-7]), 1e-7)
    row("`error` covers the true error at every k", "always" if covered else "not always", "always", covered)


def quadrature(baseline):
    def integration(**options):
        history = make_history(**options, **{"t_ratio": nudged(1)} if "bounce" in options else {})
        return integrate(history.problem, 1e-5).at(K)

    cases = [{"model": model, "beta_over_h": speed} for model, speeds in SPEEDS.items() for speed in speeds]
    slowest = max(seconds(lambda case=case: integration(**case), 9) for case in cases)
    timed("A new β/H*, 200 k, by integration (slowest of 12)", slowest, baseline, 1 / 100)
    as_users = seconds(lambda: bubblegw.shape(K, beta_over_h=nudged(13)), 51)
    timed("The same as users get it", as_users, baseline, 1 / 500)
    general = [
        {"model": "gaussian", "width": 2, "beta_over_h": 60},
        {"beta_over_h": 30, "w": 1},
        {"beta_over_h": 10, "w": 0},
        {"bounce": examples.BOUNCE},
    ]
    slowest = max(seconds(lambda case=case: integration(**case), 5) for case in general)
    timed("A general history (slowest of gaussian, w = 0, w = 1, bounce)", slowest, baseline, 1 / 10)


def envelope(baseline):
    def new(model):
        return bubblegw.shape(K, theory="envelope", model=model, beta_over_h=nudged(13), alpha=nudged(100))

    slowest = max(seconds(lambda model=model: new(model), 51) for model in SPEEDS)
    timed("`envelope`: a new β/H* and α, 200 k", slowest, baseline, 1 / 1000)
    gaussian = seconds(
        lambda: bubblegw.shape(K, theory="envelope", model="gaussian", width=2, beta_over_h=nudged(20), alpha=100), 5
    )
    timed("`envelope`: a gaussian rate", gaussian, baseline, 1 / 10)


def flying_walls(theory, baseline, target):
    def new(**options):
        return bubblegw.shape(K, theory=theory, **options)

    slowest = max(
        seconds(lambda model=model: new(model=model, beta_over_h=nudged(13), alpha=nudged(100)), 51) for model in SPEEDS
    )
    timed(f"`{theory}`: a new β/H* and α, 200 k", slowest, baseline, 1 / 1000)
    cases = {
        "a gaussian rate": lambda: new(model="gaussian", width=2, beta_over_h=nudged(20), alpha=100),
        "a supercooled bounce table": lambda: new(bounce=ACTION, g_star=nudged(100)),
    }
    if THEORIES[theory].options():
        cases["another `wall_decay`"] = lambda: new(wall_decay=2, beta_over_h=nudged(20), alpha=100)
    for what, case in cases.items():
        timed(f"`{theory}`: {what}", seconds(case, 3), baseline, target)


def vegas(baseline):
    def job(model, speed):
        return seconds(lambda: bubblegw.shape(VEGAS_K, model=model, beta_over_h=nudged(speed), method="vegas"))

    timed("A Vegas job at β/H* = 13, starting its workers too", job("exponential", 13), baseline, 2)
    slowest = max(job(model, speed) for model, speeds in SPEEDS.items() for speed in speeds)
    timed("A Vegas job, slowest of 12 β/H*", slowest, baseline, 5)


def vegas_errors():
    # The k of one job share their samples, so each job gives one pull.
    pulls, k = [], VEGAS_K[::4]
    exact = bubblegw.shape(k, beta_over_h=13).total
    for seed in range(100):
        found = bubblegw.shape(k, beta_over_h=13, method="vegas", rtol=0.01, seed=seed)
        pulls.append(((found.total - exact) / found.error)[seed % len(k)])
    mean, width = np.mean(pulls), np.std(pulls)
    row(
        "Vegas pulls, 100 seeds",
        f"mean {mean:+.2f}, width {width:.2f}",
        "0 ± 0.1, 1 ± 0.07",
        abs(mean) < 0.25 and abs(width - 1) < 0.18,
    )


def command_line():
    def run(*words):
        return seconds(lambda: subprocess.run([sys.executable, *words], check=True, capture_output=True))

    imports = min(run("-c", "import numpy, scipy.interpolate, scipy.optimize, scipy.special") for _ in range(3))
    command = ("-m", "bubblegw", "shape", "--model=gaussian", "--width=1", f"--beta-over-h={nudged(30)}")
    at_most("`bubblegw shape`, an untabulated history, cold, beyond the imports", run(*command) - imports, 3, " s")
    at_most("The same again", run(*command) - imports, 1, " s")


def error_against_time(baseline, path: Path):
    """Each method's largest error over k, against its time, for the exponential model at β/H* = 13."""
    history = make_history(beta_over_h=13)
    truth = finest(history).total_at(VEGAS_K)

    def tried(compute, repeat=7):
        return seconds(compute, repeat), np.max(np.abs(compute() / truth - 1))

    transition = bubblegw.Transition(model=history, alpha_star=0.01, t_nuc=100)
    f, limits = VEGAS_K * transition.unit_frequency_hz, (transition.curve.small_k.sum(), transition.curve.large_k[0])
    single = {
        "Jinno–Takimoto fit": lambda: FITS["jinno-takimoto"].omega_h2(transition, f) / transition.amplitude,
        "NLO": lambda: previews.nlo(history).total_at(VEGAS_K),
        "asymptotic": lambda: previews.asymptotic(history, *limits).total_at(VEGAS_K),
    }
    levels = [tried(lambda n=n: on_grid(history.problem, n).total_at(VEGAS_K)) for n in LEVELS[:-1]]
    rounds, start = [], time.perf_counter()
    for number, plan in enumerate(montecarlo.ROUNDS[:5]):
        batches = (montecarlo.Batch(history.problem, 1, number, slab) for slab in range(plan.slabs + 1))
        error = montecarlo.estimate(sum(map(montecarlo.run_batch, batches))).at(VEGAS_K)[1]
        rounds.append((time.perf_counter() - start, np.max(error / truth)))
    table = tried(lambda: bubblegw.shape(VEGAS_K, beta_over_h=nudged(13)).total)
    marks = [
        Points(
            *np.transpose([tried(compute) for compute in single.values()]), labels=list(single), colour=GREY, size=9
        ),
        Points(*np.transpose([table]), labels=["precomputed table (the default)"], colour=GREEN, size=9),
        Points(
            np.array([baseline]), np.array([3e-3]), labels=["Vegas on the raw integrand, one k"], colour=ORANGE, size=9
        ),
    ]
    for name, colour, points in (
        ("Quadrature, level by level", RED, levels),
        ("Vegas, round by round (1σ)", BLUE, rounds),
    ):
        marks += [Line(*np.transpose(points), name=name, colour=colour), Points(*np.transpose(points), colour=colour)]
    chart = Chart(Axis("time on one core [s]", (3e-7, 1e2)), Axis("largest relative error", (1e-10, 30)), marks)
    path.write_bytes(figure_file.render(chart, "svg"))
