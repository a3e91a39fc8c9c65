"""Charts of the spectral shape Δ(k/β), with a lower panel that compares each method with the exact result."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.charts.marks import BLUE, GREEN, GREY, RED, SERIES, Area, Axis, Chart, Line, Mark, Points
from bubblegw.collisions.integrals.curve import Curve
from bubblegw.collisions.simulation.estimate import Estimate

WAVENUMBER = Axis("<i>k</i>/<i>β</i>", (7e-3, 1.3e2))
DELTA = Axis("Δ", (3e-8, 0.5))

OWN = "own"  # the group of the transition's own curve
DRAWN_K = np.logspace(-3, 3, 181)


def signed(k: Floats, values: Floats, name: str, **style: Any) -> list[Mark]:
    """Return the lines of a curve on a logarithmic axis.

    Where the curve is negative, its absolute value is drawn as a dotted line whose name says so.
    """
    marks: list[Mark] = [Line(k, np.where(values > 0, values, np.nan), name=name, **style)]
    if (values < 0).any():
        dotted: dict[str, Any] = style | {"dash": "dot"}
        if style.get("full_name"):
            dotted["full_name"] = f"{style['full_name']}, negative"
        marks.append(Line(k, np.where(values < 0, -values, np.nan), name=f"{name}, negative", **dotted))
    return marks


def parts(curve: Curve) -> list[Mark]:
    """Return the marks of the total, of its one-bubble and two-bubble terms, and of their asymptotic limits."""
    single, double = curve.at(DRAWN_K)[0]
    return [
        *([_limits(curve)] if curve.small_k.size else []),
        *signed(DRAWN_K, single, "One bubble", colour=BLUE, width=1.6),
        *signed(DRAWN_K, double, "Two bubbles", colour=GREEN, width=1.6),
        *compared(curve, curve, name="Exact" if curve.final else "Preview", group=OWN, colour=RED, width=3),
        *([continued(curve.last_k)] if np.isfinite(curve.last_k) else []),
    ]


def _limits(curve: Curve) -> Line:
    low, high, gap = DRAWN_K[DRAWN_K < 1], DRAWN_K[DRAWN_K > 1], [np.nan]
    limits = np.r_[curve.small_k.sum() * low**3, gap, curve.large_k[0] / high, gap, curve.large_k[1] / high[9:] ** 2]
    return Line(np.r_[low, gap, high, gap, high[9:]], limits, "dot", 1.2, name="Limits k³, 1/k, 1/k²", colour=GREY)


def continued(last_k: float) -> Area:
    """Return the shading over the wavenumbers above `last_k`, where the shape is extrapolated."""
    x, y = np.array([last_k, 1e9, 1e9, last_k]), np.repeat([1e-30, 1e3], 2)
    stored = "Continued"  # its name in links and data files
    return Area(x, y, 0.15, name="Extrapolated", group=stored, full_name=stored, colour=GREY)


def compared(curve: Curve, exact: Curve, name: str, **style: Any) -> list[Mark]:
    """Return the marks of a curve, and of its ratio to the exact one in the lower panel."""
    total, style = curve.total_at(DRAWN_K), {"group": name} | style
    ratio = Line(DRAWN_K, total / exact.total_at(DRAWN_K), name=name, legend=False, lower=True, **style)
    return [*signed(DRAWN_K, total, name, **style), ratio]


def measured(points: Points, exact: Curve) -> list[Mark]:
    """Return points with error bars, and their ratio to the exact curve in the lower panel."""
    total, points = exact.total_at(points.x), replace(points, group=points.group or points.name)
    assert points.error is not None
    return [points, replace(points, y=points.y / total, error=points.error / total, legend=False, lower=True)]


def chart(marks: Sequence[Mark]) -> Chart:
    # The panel grows in a few fixed steps, so that it mostly stays still while a slider moves.
    widest = max(np.abs(mark.y - 1).max() for mark in marks if mark.lower and isinstance(mark, Line))
    reach = next((step for step in (0.03, 0.1, 0.3, 1.0) if widest < step), 3.0)
    ratio = Axis("ratio to exact", (1 - min(reach, 0.6), 1 + reach), log=False)
    return Chart(WAVENUMBER, DELTA, marks, ratio, lower_share=0.32, name="shape")


def simulated(exact: Curve, found: Estimate | None) -> Chart:
    """Return the chart of a simulation's points over the exact curves, with the pulls of the total below."""
    across, k = replace(WAVENUMBER, limits=(0.25, 6)), np.geomspace(0.25, 6, 60)
    single, double = exact.at(k)[0]
    marks: list[Mark] = [
        Line(k, single + double, width=2.5, name="Exact" if exact.final else "Preview", colour=RED),
        Line(k, single, width=1.4, name="One bubble", colour=BLUE),
        Line(k, double, width=1.4, name="Two bubbles", colour=GREEN),
        Area(k[[0, -1, -1, 0]], np.repeat([-2.0, 2.0], 2), colour=GREY, lower=True),
        Line(k[[0, -1]], np.zeros(2), width=1.5, colour=RED, lower=True),
    ]
    reach, top = 4.0, 1.3 * max(np.max(single + double), single.max())
    if found:
        pulls, errors = found.against(exact).pulls, found.errors_of_parts
        reach = max(reach, 1.2 * np.abs(pulls).max())
        unlisted: dict[str, Any] = {"group": "Simulation", "legend": False}
        name = f"Simulation, {len(found.boxes):,} boxes"
        marks += [
            Points(found.k, found.single, errors[0], size=4, name="One bubble, simulated", colour=BLUE, **unlisted),
            Points(found.k, found.double, errors[1], size=4, name="Two bubbles, simulated", colour=GREEN, **unlisted),
            Points(found.k, found.total, found.error, size=7, name=name, group="Simulation"),
            Points(found.k, pulls, size=7, name="Pulls", lower=True, **unlisted),
        ]
    up = replace(DELTA, limits=(min(double.min(), 0) - top / 15, top), log=False)
    return Chart(across, up, marks, Axis("pull [σ]", (-reach, reach), log=False), lower_share=0.28, name="simulation")


def orders(partial_sums: Sequence[Curve], exact: Curve) -> Chart:
    """Return the chart of the expansion in H*/β, order by order, with each order's relative error below."""
    names = ["Minkowski", "NLO", *(f"Order {n}" for n in range(2, len(partial_sums)))]
    marks: list[Mark] = [Line(DRAWN_K, exact.total_at(DRAWN_K), width=3, name="Exact")]
    for n, curve in enumerate(partial_sums):
        style: dict[str, Any] = {
            "colour": SERIES[(n - 1) % len(SERIES)],
            "width": 1.8,
            "group": names[n],
            "name": names[n],
        }
        total = curve.total_at(DRAWN_K)
        error = np.maximum(np.abs(total / exact.total_at(DRAWN_K) - 1), 1e-9)
        marks += [*signed(DRAWN_K, total, **style), Line(DRAWN_K, error, legend=False, lower=True, **style)]
    return Chart(WAVENUMBER, DELTA, marks, Axis("relative error", (3e-8, 20)), lower_share=0.5, name="orders")


def of_values(k: Floats, single: Floats, double: Floats) -> Chart:
    """Return the chart of Δ at the user's own wavenumbers."""
    order = np.argsort(k)
    lines = [("Total", single + double, RED, 3), ("One bubble", single, BLUE, 1.6), ("Two bubbles", double, GREEN, 1.6)]
    marks = [
        mark
        for name, y, colour, width in lines
        for mark in signed(k[order], y[order], name, colour=colour, width=width)
    ]
    across = replace(WAVENUMBER, limits=(k.min() / 1.3, k.max() * 1.3))
    return Chart(across, replace(DELTA, limits=(np.abs(double).min() / 2, np.abs(single).max() * 3)), marks)
