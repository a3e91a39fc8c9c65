"""Maps of the signal-to-noise ratio over two parameters."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from contourpy import contour_generator

from bubblegw.base.checks import Floats
from bubblegw.charts.marks import (
    BLUE,
    BROWN,
    GREY,
    INK,
    ORANGE,
    RED,
    Area,
    Axis,
    Chart,
    Classes,
    Label,
    Line,
    Mark,
    Side,
    Values,
)
from bubblegw.charts.numbers import pretty, rounded_snr
from bubblegw.charts.spectrum import COLOURS
from bubblegw.survey.maps import SPANS, Map

Box = tuple[float, float, float, float]  # left, right, bottom and top

AXES = {
    "t_nuc": Axis("<i>T</i><sub>nuc</sub> [GeV]", SPANS["t_nuc"]),
    "beta_over_h": Axis("<i>β</i>/<i>H</i><sub>*</sub>", SPANS["beta_over_h"]),
    "alpha_star": Axis("<i>α</i><sub>*</sub>", SPANS["alpha_star"]),
    "alpha": Axis("<i>α</i>", SPANS["alpha"]),
    "t_reheat": Axis("<i>T</i><sub>rh</sub> [GeV]", SPANS["t_reheat"]),
}
_STORED_NAMES = {"Unreliable": "Doubtful"}  # what links and data files call a region of the legend
SNR_COLOURS = ("#F2F2F2", "#FDE725", "#5EC962", "#21918C", "#6A3D9A")  # below the threshold, then each decade


def by_snr(snr: Floats, threshold: float, title: str, step: float = 10.0) -> Classes:
    """Return the colour classes of SNRs: one below the threshold, and one for each factor `step` above it."""
    steps = threshold * step ** np.arange(len(SNR_COLOURS) - 1)
    names = [f"< {pretty(threshold)}", *(f"≥ {pretty(each)}" for each in steps)]
    return Classes(title, dict(zip(names, SNR_COLOURS, strict=True)), np.searchsorted(steps, snr, "right").tolist())


def region(
    x: Floats,
    y: Floats,
    z: Floats,
    level: float,
    opacity: float,
    log: tuple[bool, bool] = (True, True),
    up_to: float = np.inf,
    **style: Any,
) -> tuple[Area, Line]:
    """Return where z [y, x] lies between `level` and `up_to`, and the contour at `level`.

    `log` says which axes are logarithmic. NaN leaves a gap.
    """
    across, up = (np.log(at) if is_log else at for at, is_log in zip((x, y), log, strict=True))
    heights = np.ma.masked_invalid(np.log(np.maximum(z, 1e-300)))
    contours = contour_generator(across, up, heights, line_type="Separate")

    def joined(pieces: Any) -> tuple[Floats, Floats]:
        gap = np.full((1, 2), np.nan)
        points = np.concatenate([part for piece in pieces for part in (piece, gap)] or [gap])
        points[:, log] = np.exp(points[:, log])
        return points[:, 0], points[:, 1]

    filled: Any = contours.filled(np.log(level), np.log(up_to))
    # Each hole is joined to its outline by a cut of no width, so that it stays empty.
    rings = [
        np.insert(points, starts[2:].astype(int), points[0], axis=0) for points, starts in zip(*filled, strict=True)
    ]
    return Area(*joined(rings), opacity, **style), Line(*joined(contours.lines(np.log(level))), **style)


def _name_on(
    line: Line, text: str, axes: Mapping[str, Axis], taken: list[Box], turn: int, is_crowded: bool = False
) -> list[Mark]:
    """Return a label at the best place on a contour that overlaps no box in `taken`, and add its box to `taken`.

    A crowded contour has close neighbours on both sides, so its label is put on the line itself.
    """
    x, y = axes
    place = [axes[x].share(line.x), axes[y].share(line.y)]
    inside = np.flatnonzero((np.abs(place[0] - 0.5) < 0.46) & (np.abs(place[1] - 0.5) < 0.46))
    if not inside.size:
        return []
    # DECIGO and ET lie just inside a neighbour, so their names go on the inner side.
    outwards = -1 if text in ("DECIGO", "ET") else 1
    run, rise = (np.gradient(along) for along in place)
    for at in inside[np.argsort(-_merit(place[0][inside], place[1][inside], x, y, turn), kind="stable")]:
        # A contour runs with the higher SNR on its left.
        side = "on" if is_crowded else side_towards(outwards * rise[at], -outwards * run[at])
        # Under a maximum of the contour a name needs more room, because the contour falls on both sides of it.
        drop = 0.02 if side == "below" and y == "beta_over_h" else 0
        box = label_box(place[0][at], place[1][at] - drop, side, text)
        if box[0] > 0 and box[1] < 1 and not any(overlap(box, other) for other in taken):
            taken.append(box)
            height = line.y[at] * (axes[y].limits[0] / axes[y].limits[1]) ** drop
            return [Label(line.x[at], height, side, name=text, colour=INK if is_crowded else line.colour)]
    return []  # there is no room for a label, but hovering still shows the SNR


def _merit(across: Floats, up: Floats, x: str, y: str, turn: int) -> Floats:
    """Return how well each point of a contour suits a label. The best one lies furthest towards weak signals."""
    if "alpha" in (x, y) and "beta_over_h" not in (x, y):
        # The contours crowd together at small α, so the labels are spread along their high-temperature sides.
        strength, temperature = (across, up) if x == "alpha" else (up, across)
        return temperature - 5 * np.abs(strength - 0.3 - 0.06 * turn)
    weaker = {"beta_over_h": 1, "alpha_star": -1, "alpha": -1, "t_nuc": 0, "t_reheat": 0}
    if weaker[x] and weaker[y]:  # the contours are straight and parallel, so their labels are staggered
        return -np.abs(across - np.quantile(across, 0.8 - 0.2 * (turn % 4)))
    return weaker[x] * across + weaker[y] * up


def label_box(across: float, up: float, side: Side, text: str) -> Box:
    """Return the approximate box that a label occupies, in fractions of the axes."""
    width, height = 0.017 * len(text), 0.05
    left = across - (width if "left" in side else 0 if "right" in side else width / 2)
    bottom = up - (0 if "above" in side else height if "below" in side else height / 2)
    return left, left + width, bottom, bottom + height


def overlap(one: Box, other: Box) -> bool:
    return one[0] < other[1] and other[0] < one[1] and one[2] < other[3] and other[2] < one[3]


def side_towards(across: float, up: float) -> Side:
    """Return the side of a point that lies in this direction. A label there avoids a line across that direction."""
    if not abs(across) > 0.5 * abs(up):
        return "above" if up > 0 else "below"
    if up > 0:
        return "above right" if across > 0 else "above left"
    return "below right" if across > 0 else "below left"


def chart(grid: Map, x: str, y: str, snrs: Mapping[str, Floats], threshold: float, excess: Floats) -> Chart:
    """Return a map with the contours of one detector's SNR, or with the threshold contour of each of several.

    `excess` is above 1 wherever an existing limit excludes the transition.
    """
    marks: list[Mark] = []
    taken: list[Box] = []
    axes = {name: replace(AXES[name], limits=grid.limits[name]) for name in (x, y)}
    if len(snrs) == 1:
        ((name, snr),) = snrs.items()
        for turn, level in enumerate(threshold * 10.0 ** np.arange(6)):
            area, line = region(
                grid.x, grid.y, snr, level, 0.14, name=f"{name}: SNR {pretty(level)}", colour=BLUE, legend=False
            )
            text = pretty(level) if turn else f"{name} SNR {pretty(level)}"
            marks += [
                area,
                line,
                *_name_on(line, text, axes, taken, turn, is_crowded=turn > 0 and "beta_over_h" not in (x, y)),
            ]
    else:
        for turn, (name, snr) in enumerate(snrs.items()):
            area, line = region(
                grid.x, grid.y, snr, threshold, 0.08, name=name, colour=COLOURS.get(name, GREY), legend=False
            )
            marks += [area, line, *_name_on(line, name, axes, taken, turn)]

    for name, z, colour, opacity in (
        ("Unreliable", np.where(grid.marked(doubts=True), 2, 0.5), ORANGE, 0.2),
        ("Outside the model", np.where(grid.marked(doubts=False) & ~grid.failed, 2, 0.5), GREY, 0.38),
        ("No steady flow", np.where(grid.failed, 2, 0.5), BROWN, 0.45),
        ("Excluded", excess, RED, 0.5),
    ):
        if (z > 1).any():
            stored = _STORED_NAMES.get(name, "")
            area, _ = region(grid.x, grid.y, z, 1, opacity, name=name, group=stored, full_name=stored, colour=colour)
            marks.append(area)
    marks += _too_slow(grid, x, y)
    best = rounded_snr(np.max(list(snrs.values()), axis=0), threshold)
    marks.append(Values(grid.x, grid.y, best, name="SNR" if len(snrs) == 1 else "best SNR", legend=False))
    return Chart(axes[x], axes[y], marks, name="map")


def _too_slow(grid: Map, x: str, y: str) -> list[Mark]:
    """Return the shaded strip below the model's lower bound on β/H*, if β/H* is one of the axes."""
    if "beta_over_h" not in (x, y):
        return []
    slow = np.repeat([SPANS["beta_over_h"][0], grid.transitions.family.allowed.low], 2)
    across = np.array(SPANS[y if x == "beta_over_h" else x])[[0, 1, 1, 0]]
    corners = (slow, across) if x == "beta_over_h" else (across, slow)
    return [Area(corners[0], corners[1], 0.85, name="No transition is this slow", colour=GREY)]
