"""The chart of each lesson of the Learn page."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.charts import shape, spectrum
from bubblegw.charts.lesson_frames import Frames, Picture, SideChart, Stops, Track, cursor, dots, legend_entry
from bubblegw.charts.marks import BLUE, BROWN, GREEN, GREY, INK, PURPLE, RED, Area, Axis, Chart, Label, Line, Mark
from bubblegw.charts.numbers import frequency, pretty, temperature
from bubblegw.collisions.family_tables import family_table
from bubblegw.collisions.integrals.curve import Curve
from bubblegw.collisions.methods import by_quadrature, refinement
from bubblegw.collisions.shipped import decays
from bubblegw.collisions.theories import THEORIES
from bubblegw.detectors import DETECTORS
from bubblegw.history import bubbles
from bubblegw.history.background import Family
from bubblegw.history.rates import LATEST, Growth, Rate
from bubblegw.jobs.dispatch import Pending
from bubblegw.today.transitions import Transitions, outcomes_of, outlines_of, snrs_of

ALPHA_STAR = 0.1  # the strongest transition for which `theory = paper` is reliable
T_STAR = 1000.0  # GeV, while β/H* is swept
SEED = 1
NEARLY_FLAT = 1e4  # at this β/H* only the first order in H*/β matters

# These axes name their quantity in words too, since the reader has only just met the symbols.
WAVENUMBER = replace(shape.WAVENUMBER, title="wavenumber <i>k</i>/<i>β</i>")
DELTA = replace(shape.DELTA, title="spectral shape Δ")
FREQUENCY = replace(spectrum.FREQUENCY, title="frequency today <i>f</i> [Hz]")
OMEGA = replace(spectrum.OMEGA, title="spectrum today <i>h</i><sup>2</sup>Ω")

SHAPE_K = np.geomspace(0.04, 40, 73)
FLIGHT_K = np.geomspace(0.01, 10, 73)
SOUND_K, WALL_SPEEDS = np.geomspace(3e-3, 3e3, 73), np.arange(5, 101) / 100
WIDE_K = 10 ** np.concatenate([[-12, -4, -2, -1.5], np.linspace(-1, 1.5, 41), [2, 3, 16]])


def _each_rounded(values: Floats, digits: int) -> list[float]:
    return [float(f"{value:.{digits}g}") for value in values]


def _rounded(values: Floats, digits: int) -> Floats:
    return np.unique(_each_rounded(values, digits))


@lru_cache(maxsize=8)
def beta_over_h_steps(family: Family) -> tuple[float, ...]:
    """Return the slider's values of β/H*, which start just above the model's lower bound."""
    return tuple(np.union1d(_rounded(np.geomspace(1.006 * family.allowed.low, 1000, 120), 3), [20]).tolist())


TEMPERATURES = tuple(_rounded(np.logspace(-2, 10, 145), 2).tolist())
WAVENUMBERS = _rounded(np.logspace(-2, 2, 161), 3)


def _texts(values: Floats, form: str) -> list[str]:
    return [format(value, form).replace("-", "−") for value in values]


def collisions(family: Family, beta_over_h: float) -> Frames:
    """Return a slice through growing bubbles, and the fraction of it that is still in the false vacuum."""
    history = family.history(beta_over_h)
    rate, t = history.rate, np.linspace(*bubbles.duration(history.rate), 121)
    sliced = bubbles.random_slice(rate, SEED)
    counted, expected, spread = sliced.false_fraction(t), np.exp(-rate.volume(t)), 2 * bubbles.scatter(rate, t)
    hubble_radius = history.expansion.hubble_radius(t) / bubbles.SIDE
    band = np.clip(np.r_[expected + spread, (expected - spread)[::-1]], 0, 1)
    marks = [
        Area(np.r_[t, t[::-1]], band, 0.2, name="Scatter (2 standard deviations)", colour=BLUE),
        Line(t, expected, name="Expected", colour=BLUE),
        legend_entry("Counted"),
    ]
    time = Axis("conformal time <i>β</i>(<i>τ</i> − <i>τ</i><sub>*</sub>)", (t[0], t[-1]), log=False)
    fraction = Axis("fraction in the false vacuum", (-0.03, 1.03), log=False)
    return Frames(
        Chart(time, fraction, marks),
        t,
        [cursor(t, fraction), Track(t[:, None], counted[:, None], "trail", width=3), dots(t, counted)],
        {
            "Time β(τ − τ*)": _texts(t, "+.2f"),
            "False vacuum, counted": _texts(counted, ".1%"),
            "False vacuum, expected": _texts(expected, ".1%"),
            "Hubble radius / width of the picture": [pretty(radius, 2) for radius in hubble_radius],
        },
        picture=Picture(
            sliced.x / bubbles.SIDE, sliced.y / bubbles.SIDE, sliced.radii(t) / bubbles.SIDE, hubble_radius
        ),
    )


def _exact(theory: str, family: Family, beta_over_h: float) -> Curve:
    """Return Δ in this theory, or raise `Pending` while it is still being integrated."""
    history = THEORIES[theory].history(family, beta_over_h, decays.ALPHA)
    if not (curve := by_quadrature(history)).final:
        raise Pending(refinement(history))
    return curve


def flight(family: Family, beta_over_h: float) -> Frames:
    """Return the same slice with walls that keep moving after they collide, and Δ for each rate of energy loss."""
    fly, fade, vanish = (_exact(theory, family, beta_over_h) for theory in ("bulk-flow", "dissipative", "envelope"))
    flat = _exact("bulk-flow", family, math.inf)
    exact = {n: curve.total_at(FLIGHT_K) for n, curve in ((0.0, fly), (1.0, fade), (math.inf, vanish))}
    spectra = dict(sorted((decays.at_other_decays(family, beta_over_h, FLIGHT_K) | exact).items()))
    history = THEORIES["envelope"].history(family, beta_over_h, decays.ALPHA)
    rate, (first, last) = history.rate, bubbles.duration(history.rate)
    t, k = np.linspace(first, last + 7, 121), shape.DRAWN_K[fly.last_k >= shape.DRAWN_K]
    sliced, volume = bubbles.random_slice(rate, SEED), rate.volume(np.minimum(t, rate.span[1]))
    glow = (
        sliced.reach / np.maximum(t[:, None] - sliced.born, sliced.reach)
    ) ** 2  # a fixed energy on a growing sphere
    slope = np.array([np.log(each[1] / each[0]) for each in spectra.values()]) / np.log(FLIGHT_K[1] / FLIGHT_K[0])
    marks = [
        Line(FLIGHT_K, flat.total_at(FLIGHT_K), width=1.4, name="Fly on, no expansion", colour=INK),
        Label(0.03, 1.3 * float(flat.total_at(np.array([0.03]))[0]), "above left", name="slope 1", colour=INK),
        Line(k, fly.total_at(k), "dot", 2, name="Walls fly on", colour=GREEN),
        Line(shape.DRAWN_K, vanish.total_at(shape.DRAWN_K), "dash", 2, name="Walls vanish", colour=BLUE),
        legend_entry("At this n"),
    ]
    ends = {0: "n = 0: bulk flow", 1: "n = 1: gauge theories", math.inf: "n = ∞: envelope"}
    stops = Stops(
        [ends.get(n, f"n = {n:g}") for n in spectra],
        list(spectra).index(1),
        [Track(np.tile(FLIGHT_K, (len(spectra), 1)), np.array(list(spectra.values())))],
        {
            "Energy kept at twice r_c": [f"{0.5**n:.0%}" for n in spectra],
            "Δ / envelope's Δ at k = 0.01β": [pretty(each[0] / spectra[math.inf][0], 2) for each in spectra.values()],
            "Slope at k = 0.01β": _texts(slope, ".1f"),
        },
        [1 + n / 2 if math.isfinite(n) else None for n in spectra],
    )
    hubble_radius = history.expansion.hubble_radius(np.minimum(t, LATEST)) / bubbles.SIDE
    return Frames(
        Chart(
            replace(WAVENUMBER, limits=(FLIGHT_K[0], FLIGHT_K[-1])),
            replace(DELTA, limits=(1e-7, 0.3)),
            marks,
        ),
        t,
        [],
        {"Time β(τ − τ*)": _texts(t, "+.2f"), "Energy still in the vacuum": _texts(np.exp(-volume), ".0%")},
        picture=Picture(
            sliced.x / bubbles.SIDE, sliced.y / bubbles.SIDE, sliced.radii(t) / bubbles.SIDE, hubble_radius, glow
        ),
        stops=stops,
    )


def slopes(family: Family, beta_over_h: float) -> Frames:
    """Return Δ with its two limits, and its tangent at each wavenumber."""
    curve, k = by_quadrature(family.history(beta_over_h)), WAVENUMBERS
    total, step, arms = curve.total_at(k), 1.001, np.array([0.4, 2.5])
    slope = np.log(curve.total_at(k * step) / curve.total_at(k / step)) / (2 * np.log(step))
    low, high = np.array([1e-3, 1.2]), np.array([0.4, 1e3])
    rising, falling = curve.small_k.sum(), curve.large_k[0]
    marks = [
        Line(shape.DRAWN_K, curve.total_at(shape.DRAWN_K), width=4, name="Exact", colour=RED),
        Line(low, rising * low**3, "dash", 1.6, name="Long waves: k³", colour=BLUE),
        Line(high, falling / high, "dashdot", 1.6, name="Short waves: 1/k", colour=GREEN),
    ]
    return Frames(
        Chart(WAVENUMBER, DELTA, marks),
        k,
        [Track(k[:, None] * arms, total[:, None] * arms ** slope[:, None], colour=INK, width=2), dots(k, total, INK)],
        {
            "Wavenumber k/β": [pretty(x) for x in k],
            "Wavelength, in c/β": [pretty(2 * np.pi / x) for x in k],
            "Δ": [pretty(value) for value in total],
            "Slope of the tangent": _texts(slope, "+.2f"),
        },
    )


def pairs(family: Family, beta_over_h: float) -> Frames:
    """Return the single- and double-bubble parts of Δ, and their fractions of it at each wavenumber."""
    curve, k = by_quadrature(family.history(beta_over_h)), WAVENUMBERS
    (single, double), drawn = curve.at(k)[0], curve.at(shape.DRAWN_K)[0]
    high = np.array([8, 1e3])
    marks = [
        Line(shape.DRAWN_K, drawn.sum(axis=0), width=4, name="Both", colour=RED),
        *shape.signed(shape.DRAWN_K, drawn[0], "One bubble", colour=BLUE),
        *shape.signed(shape.DRAWN_K, drawn[1], "Two bubbles", colour=GREEN, dash="dash"),
        Line(high, curve.large_k[1] / high**2, "dot", 1.6, name="Two bubbles' limit: 1/k²", colour=GREY),
    ]
    return Frames(
        Chart(WAVENUMBER, DELTA, marks),
        k,
        [cursor(k, DELTA), dots(k, single, BLUE), dots(k, np.abs(double), GREEN)],
        {
            "Wavenumber k/β": [pretty(x) for x in k],
            "Δ": [pretty(value) for value in single + double],
            "From one bubble": _texts(single / (single + double), ".1%"),
            "From two bubbles": _texts(double / (single + double), ".1%"),
        },
    )


def expansion(family: Family, values: Sequence[float]) -> Frames:
    """Return Δ at each β/H* beside that of flat space, and a second chart of the ratio of their peaks."""
    table, beta_over_h = family_table(family), np.array(values)
    flat, curves = table.curve(np.inf), [table.curve(value) for value in values]
    k, height = np.array([curve.peak for curve in curves]).T
    small_k = np.array([curve.small_k.sum() for curve in curves])
    rates = [family.history(value).rate for value in values]
    readings = {
        "β/H*": [pretty(value, 6) for value in values],
        "Peak at k/β": _texts(k, ".2f"),
        "Change of the peak": _texts(height / flat.peak[1] - 1, "+.1%"),
        "Change of long waves": _texts(small_k / flat.small_k.sum() - 1, "+.1%"),
        "Bubble spacing, in c/β": [f"{_bubble_spacing(rate):.1f}" for rate in rates],
    }
    if exponents := [f"{rate.slope:.2f}" for rate in rates if isinstance(rate, Growth)]:
        readings["Rate's exponent β′/β"] = exponents
    marks = [Line(SHAPE_K, flat.total_at(SHAPE_K), "dash", name="Flat space", colour=INK), legend_entry("Expanding")]
    across = replace(WAVENUMBER, limits=(SHAPE_K[0], SHAPE_K[-1]), named=(0.1, 1, 10))
    coefficient = NEARLY_FLAT * (1 - table.curve(NEARLY_FLAT).peak[1] / flat.peak[1])
    return Frames(
        Chart(across, Axis(DELTA.title, (0, 1.12 * max(height.max(), flat.peak[1])), log=False), marks),
        beta_over_h,
        [Track(np.tile(SHAPE_K, (len(k), 1)), np.array([c.total_at(SHAPE_K) for c in curves])), dots(k, height)],
        readings,
        side=_peak_ratios(beta_over_h, height / flat.peak[1], coefficient),
    )


def _bubble_spacing(rate: Rate) -> float:
    """Return n^(−1/3) in units of 1/β, where n = ∫dτ a⁴Γ e^(−I₁) counts the bubbles born in the false vacuum."""
    t = np.linspace(max(rate.edges[0], -20), LATEST, 300)
    # Integrated by parts, so that a burst needs no special case.
    return float(np.trapezoid(rate.count(t) * rate.growth(t) * np.exp(-rate.volume(t)), t) ** (-1 / 3))


def _peak_ratios(beta_over_h: Floats, ratio: Floats, coefficient: float) -> SideChart:
    """Return the chart of the peak's height over that of flat space, with its first order 1 − coefficient × H*/β."""
    ticks = (3, 4, 6, 10, 20, 50, 100, 300, 1000)
    across = Axis("<i>β</i>/<i>H</i><sub>*</sub>", (0.9 * beta_over_h[0], 1.1 * beta_over_h[-1]), named=ticks)
    up = Axis("peak / peak in flat space", (ratio.min() - 0.15, max(ratio.max(), 1) + 0.06), log=False)
    first_order = 1 - coefficient / beta_over_h
    marks = [
        Line(np.array(across.limits), np.ones(2), "dash", colour=INK),
        Line(beta_over_h, ratio, width=3, name="Exact", colour=RED),
        Line(beta_over_h, first_order, "dot", name=f"First order, C = {coefficient:.1f}", colour=BLUE),
    ]
    return SideChart(Chart(across, up, marks), [dots(beta_over_h, ratio)])


def ceiling(family: Family, values: Sequence[float]) -> Frames:
    """Return today's spectrum at each β/H*, with the highest peak that the nucleation model allows."""
    transitions, slowest, fast = (
        Transitions(model=family.model, beta_over_h=beta_over_h, alpha_star=ALPHA_STAR, t_star=T_STAR)
        for beta_over_h in (np.array(values), family.allowed.low * (1 + 1e-6), NEARLY_FLAT)
    )
    highest = float(slowest.peak_omega_h2)
    name = f"Highest peak: β/H* → {pretty(family.allowed.low)}"
    # In flat space the peak's frequency is proportional to β/H*, and its height to the inverse square.
    scale = np.array([values[-1], 0.1]) / NEARLY_FLAT
    flat_f, flat_height = fast.peak_frequency_hz * scale, fast.peak_omega_h2 / scale**2
    marks = [
        Line(flat_f, flat_height, width=1.4, name="Its path in flat space", colour=PURPLE),
        Line(np.array(FREQUENCY.limits), np.full(2, highest), "dash", 1.6, colour=INK),
        Label(1e-5, highest / 1.5, "below left", name=name, colour=INK),
    ]
    return _over_detectors(transitions, np.array(values), {"β/H*": [pretty(value, 6) for value in values]}, marks)


def temperatures(family: Family, beta_over_h: float, values: Sequence[float]) -> Frames:
    """Return today's spectrum at each T_nuc."""
    transitions = Transitions(model=family.model, beta_over_h=beta_over_h, alpha_star=ALPHA_STAR, t_nuc=values)
    readings = {
        "Nucleation at T_nuc": [temperature(t) for t in values],
        "Collisions at T*": [temperature(t) for t in _each_rounded(transitions.t_star_gev, 2)],
    }
    return _over_detectors(transitions, np.array(values), readings, [])


def energy(family: Family, beta_over_h: float) -> Frames:
    """Return today's spectrum at each wall speed, beside that of walls that run away."""
    same: dict[str, Any] = {
        "model": family.model,
        "beta_over_h": beta_over_h,
        "alpha_star": ALPHA_STAR,
        "t_star": T_STAR,
    }
    held, runaway = Transitions(**same, v_wall=WALL_SPEEDS), Transitions(**same)
    ((_, outcome),), (f, total) = outcomes_of(held), outlines_of(held, SOUND_K)
    sound, turbulence = (outcome.sources[name].at(np.log(f)) for name in ("sound_waves", "turbulence"))
    tracks = {
        "Total": Track(f, total, colour=f"{RED}80", width=7),
        "Sound waves": Track(f, sound, colour=PURPLE, width=2),
        "Turbulence": Track(f, turbulence, colour=BROWN, width=2),
    }
    marks = [
        *spectrum.detector_curves(("LISA", "DECIGO", "BBO")),
        Line(*outlines_of(runaway, WIDE_K), "dash", name="If the walls ran away", colour=INK),
        *(legend_entry(name, each.colour, each.width) for name, each in tracks.items()),
    ]
    across = replace(FREQUENCY, limits=(float(f.min()), float(f.max())))
    top = 30 * float(np.max([total.max(), runaway.peak_omega_h2]))
    fractions = held.energy_budget
    return Frames(
        Chart(across, replace(OMEGA, limits=(top / 1e10, top)), marks),
        WALL_SPEEDS,
        list(tracks.values()),
        {
            "Wall speed": [f"{speed:.2f} c" for speed in WALL_SPEEDS],
            "Energy in motion": _texts(fractions["fluid_motion"], ".1%"),
            "Energy in heat": _texts(fractions["heat"], ".1%"),
            "The flow is a": held.regime.tolist(),
        },
    )


def _over_detectors(
    transitions: Transitions, values: Floats, readings: dict[str, list[str]], marks: Sequence[Mark]
) -> Frames:
    """Return a frame for each transition over the sensitivity curves. `readings` are shown first."""
    f, height = transitions.peak_frequency_hz, transitions.peak_omega_h2
    shown = {name: DETECTORS[name] for name in spectrum.PAPER_CURVES if name in DETECTORS}
    detects = dict(zip(shown, snrs_of(transitions, list(shown.values())) >= 1, strict=True))
    frames = range(len(values))
    path = Line(f, height, "dot", 1.6, name="Path of the peak", colour=RED)
    chart = spectrum.chart([*spectrum.detector_curves(), legend_entry("Bubble collisions"), path, *marks])
    return Frames(
        replace(chart, x=FREQUENCY, y=OMEGA),
        values,
        [Track(*outlines_of(transitions, WIDE_K)), dots(f, height)],
        readings
        | {
            "Peak frequency": [frequency(hz) for hz in f],
            "Peak h²Ω": [pretty(value, 2) for value in height],
            "Detectors with SNR above 1": [
                ", ".join(name for name in shown if detects[name][n]) or "none" for n in frames
            ],
        },
        ["; ".join(text for text, applies in transitions.caveats.items() if applies[n]) for n in frames],
    )
