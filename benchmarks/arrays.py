"""Many transitions at once, against the Jinno–Takimoto fit in NumPy."""

import tracemalloc
from itertools import product
from operator import attrgetter

import numpy as np

import bubblegw
from benchmarks.report import at_most, seconds, timed
from bubblegw import tables
from bubblegw.base.options import Given, read
from bubblegw.detectors.observation import Observation
from bubblegw.survey.points import TablePoints, points_kind
from bubblegw.survey.scan import PointScan
from bubblegw.today.options import point_options

STRONG_THEORIES = ("envelope", "dissipative", "bulk-flow")


def points(n):
    random = np.random.default_rng(1)
    spans = {"beta_over_h": (5, 1e4), "alpha_star": (1e-3, 0.1), "t_star": (1, 1e9)}
    return {name: np.exp(random.uniform(*np.log(span), n)) for name, span in spans.items()}


def strong(n):
    """Each with its own α, up to 10⁸."""
    return points(n) | {"alpha_star": 1 / (1 + np.geomspace(1e-8, 0.9, n))}


def fit(f, beta_over_h, alpha_star, t_star):
    x = f / (1.65e-5 * 0.199 * beta_over_h * t_star / 100)
    return 1.67e-5 * 0.0425 * (alpha_star / beta_over_h) ** 2 / (0.064 / x**3 + 0.456 / x + 0.48 * x)


def peak_bytes(action):
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def in_turns(*actions):
    """The median seconds of each. They take turns, so that a slow spell of the machine falls on all."""
    return np.median([[seconds(action) for action in actions] for _ in range(11)], axis=0)


def growth(what, action, n):
    small, large = action(n), action(10 * n)
    times = in_turns(small, large)
    at_most(f"Ten times {n:,} {what}: time", times[1] / times[0], 10, "×")
    at_most(f"Ten times {n:,} {what}: memory", peak_bytes(large) / peak_bytes(small), 10, "×")


def spectra():
    f, many = np.geomspace(1e-6, 1e3, 200), points(10_000)
    at_once = bubblegw.Transitions(**many).omega_h2(f)
    one_by_one = [bubblegw.Transition(**{name: x[i] for name, x in many.items()}).omega_h2(f) for i in range(200)]
    at_most(
        "Many transitions: largest error against one at a time", np.max(np.abs(at_once[:200] / one_by_one - 1)), 1e-4
    )
    for theory, each in {"paper": many, **dict.fromkeys(STRONG_THEORIES, strong(10_000))}.items():
        taken, fitted = in_turns(
            lambda theory=theory, each=each: bubblegw.Transitions(theory=theory, **each).omega_h2(f),
            lambda each=each: fit(f, **{name: x[:, None] for name, x in each.items()}),
        )
        what = f"`{theory}`: 10⁴ transitions at 200 frequencies, each with its own α, against the fit"
        timed(what, taken, fitted, 1.5)
    growth("transitions", lambda n: lambda given=points(n): bubblegw.Transitions(**given).omega_h2(f), 10_000)  # noqa: B008
    growth("k values", lambda n: lambda k=np.geomspace(1e-3, 1e3, n): bubblegw.shape(k, beta_over_h=13), 10_000)  # noqa: B008


def conversions():
    f, given = np.geomspace(1e-6, 1e3, 200), points(10_000)
    speed, time = given.pop("beta_over_h"), given.pop("t_star")
    cases = {
        "β/H at percolation": ({"beta_over_h": speed, "t_perc": time}, {"t_star": time}),
        "R*H": ({"r_star_h": 3 / speed, "t_perc": time}, {"t_star": time}),
        "β/H at nucleation": ({"beta_over_h": speed, "t_nuc": time, "values_at": "nucleation"}, {"t_nuc": time}),
    }
    results = {"at 200 frequencies": lambda many: many.omega_h2(f), "the peaks alone": attrgetter("peak_omega_h2")}
    for theory, (what, result) in product(("paper", "envelope"), results.items()):

        def run(options, theory=theory, result=result):
            return lambda: result(bubblegw.Transitions(theory=theory, **given, **options))

        ratios = [
            np.divide(*in_turns(run(theirs), run(plain | {"beta_over_h": speed}))) for theirs, plain in cases.values()
        ]
        at_most(
            f"10⁴ converted transitions in `{theory}`, {what}, against unconverted (worst of 3)", max(ratios), 1.5, "×"
        )


def scans():
    def scanning(n, points=points, theory=None):
        content = tables.write_csv(points(n)).encode()

        def run():
            table = tables.read_table(content)
            return PointScan(
                TablePoints(table, tables.identify(table, points_kind()), read(point_options(), {"theory": theory})),
                Observation(Given()),
            ).run()

        return run

    bands = [
        (f := d.frequencies(), d.noise_omega_h2(f), d.channels * d.years * 3.156e7) for d in bubblegw.DETECTORS.values()
    ]

    def fit_and_trapezoid():
        for point in zip(*points(300).values(), strict=True):
            for f, noise, exposure in bands:
                np.sqrt(exposure * np.trapezoid((fit(f, *point) / noise) ** 2, f))

    many = scanning(100_000)
    small, large, fitted = in_turns(scanning(10_000), many, fit_and_trapezoid)
    timed("A scanned point, read and with ten SNRs, against fit and trapezoid", small / 10_000, fitted / 300, 0.1)
    for theory in STRONG_THEORIES:
        taken, fitted = in_turns(scanning(10_000, strong, theory), fit_and_trapezoid)
        timed(f"The same in `{theory}`", taken / 10_000, fitted / 300, 3)
    at_most("10⁵ points against 10⁴: time", large / small, 10, "×")
    at_most("10⁵ points: memory allocated", peak_bytes(many) / 1e6, 1000, " MB")


def all_sources():
    f, lisa = np.geomspace(1e-6, 1e3, 200), bubblegw.DETECTORS["LISA"]

    def one(**walls):
        def run():
            for speed in np.geomspace(10, 1000, 20):
                transition = bubblegw.Transition(beta_over_h=speed, alpha=0.05, t_star=100, **walls)
                transition.omega_h2(f), transition.peak_omega_h2, lisa.snr(transition.omega_h2)

        return run

    for what, walls in {"a slow wall": {"v_wall": 0.6}, "friction": {"alpha_inf": 0.02, "alpha_eq": 1e-14}}.items():
        total, alone = in_turns(one(**walls), one())
        what = f"One transition with all sources and {what}, against collisions alone"
        timed(what, total / 20, alone / 20, 3)

    random, count = np.random.default_rng(2), 100_000
    speeds = np.where(random.uniform(size=count) < 0.3, 1, random.uniform(0.05, 1, count))
    columns = points(count) | {"v_wall": speeds, "kappa": random.uniform(size=count)}
    content = tables.write_csv(columns | {"alpha_star": 10 ** random.uniform(-3, -0.2, count)}).encode()

    def scanning(sources):
        def run():
            table, fixed = tables.read_table(content), read(point_options(), {"sources": sources})
            PointScan(TablePoints(table, tables.identify(table, points_kind()), fixed), Observation(Given())).run()

        return run

    total, alone = np.median([[seconds(scanning(each)) for each in ("all", "collisions")] for _ in range(3)], axis=0)
    timed("A scan of 10⁵ points with all sources, against collisions alone", total, alone, 5)
    at_most("The same: memory allocated", peak_bytes(scanning("all")) / 1e6, 300, " MB")
