"""The chart of a scan's points over two columns of their table, coloured by one detector's signal-to-noise ratio."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.charts.labels import markup
from bubblegw.charts.marks import GREY, INK, RED, Axis, Chart, Label, Line, Mark, Points
from bubblegw.charts.numbers import pretty, snr_text
from bubblegw.charts.reach import SNR_COLOURS, Box, by_snr, label_box, overlap, region, side_towards
from bubblegw.survey.results import Scan

NAME = "plane"
FILLED = 0.6  # contours are drawn if at least this fraction of a grid's cells holds a point


def chart(scan: Scan, columns: Sequence[tuple[str, Floats]], detector: str, snr: Floats) -> Chart:
    """Return the chart of the points, with contours of the SNR if they fill enough of a grid.

    `columns` has the title and the values of each axis. Every set of points keeps the order of the scan, so that a
    click identifies its row.
    """
    (across, x), (up, y) = ((axis(title, values), values) for title, values in columns)
    threshold, has_place = scan.by.threshold, np.isfinite(x) & np.isfinite(y)
    columns_of, rows_of = (
        np.unique(_rounded(np.where(has_place, at, at[has_place][0])), return_inverse=True) for at in (x, y)
    )
    cells = np.where(has_place, rows_of[1] * len(columns_of[0]) + columns_of[1], -1)
    highest_snr_first = np.argsort(-np.nan_to_num(snr, nan=-1), kind="stable")
    shown = np.zeros(len(x), dtype=bool)
    shown[highest_snr_first[np.unique(cells[highest_snr_first], return_index=True)[1]]] = True
    shown &= has_place

    step = 100.0 if np.sum(snr > 1e4 * threshold) > np.sum(snr >= threshold) / 4 else 10.0  # from colour to colour
    marks: list[Mark] = []
    shape = len(rows_of[0]), len(columns_of[0])
    if min(shape) > 1 and shown.sum() >= max(FILLED * shape[0] * shape[1], 4):
        grid = np.full(shape, np.nan)
        grid.flat[cells[shown]] = snr[shown]
        marks += _contours(columns_of[0], rows_of[0], grid, across, up, threshold, step)

    size = 10 if shown.sum() < 150 else 7 if shown.sum() < 1500 else 4
    names = [f"{label}: " for label in scan.labels]

    def dots(which: np.ndarray, details: Sequence[str], **style: Any) -> Points:
        return Points(np.where(shown & which, x, np.nan), np.where(shown & which, y, np.nan), details=details, **style)

    details = [
        name + (note[:120] if failed else f"SNR {snr_text(value, threshold)} in {detector}")
        for name, note, failed, value in zip(names, scan.notes, scan.failed, snr, strict=True)
    ]
    classes = by_snr(np.nan_to_num(snr), threshold, f"SNR in {detector}", step)
    marks.append(dots(~scan.failed, details, size=size, classes=classes, name="Your points", legend=False))
    if (scan.excluded & shown).any():
        marks.append(dots(scan.excluded, details, size=1.5 * size, symbol="ring", name="Excluded", colour=RED))
    if (scan.failed & shown).any():
        marks.append(dots(scan.failed, details, size=0.8 * size, symbol="cross", name="No result", colour=GREY))
    theories = " and ".join(sorted(set(scan.theories[~scan.failed])))
    notes = [f"SNR in {scan.by.detectors[detector].years:g} yr{f', theory {theories}' if theories else ''}"]
    if shown.sum() < has_place.sum():
        notes.append("where several points coincide, the one with the highest SNR is shown")
    if not has_place.all():
        notes.append(f"{np.sum(~has_place):,} points have no number in these columns")
    return Chart(across, up, marks, note="; ".join(notes), name=NAME)


def _rounded(values: Floats) -> Floats:
    """Return the values to nine digits, so that those of a grid are equal however they were computed."""
    unit = 10.0 ** np.floor(np.log10(np.maximum(np.abs(values), 1e-290)))
    return np.round(values / unit, 8) * unit


def axis(title: str, values: Floats) -> Axis:
    """Return an axis that is logarithmic if that spreads the values more evenly, over a factor of 5 or more."""
    distinct = np.unique(values[np.isfinite(values)])
    low, high = float(distinct[0]), float(distinct[-1])
    log = False
    if 0 < 5 * low <= high:
        even = np.linspace(0, 1, len(distinct))
        linear, logarithmic = (
            np.abs(Axis("", (low, high), each).share(distinct) - even).max() for each in (False, True)
        )
        log = bool(
            logarithmic < linear or (high >= (10 if len(distinct) == 2 else 1e4) * low > 0 and logarithmic < 0.5)
        )
    margin = 0.06 * (np.log(high / low) if log else (high - low) or abs(high) or 1)
    return Axis(
        markup(title), (low / np.exp(margin), high * np.exp(margin)) if log else (low - margin, high + margin), log
    )


def _contours(x: Floats, y: Floats, snr: Floats, across: Axis, up: Axis, threshold: float, step: float) -> list[Mark]:
    """Return the shading and the lines at the threshold and at each factor `step` above it, with their labels."""
    shading: list[Mark] = []
    lines: list[Mark] = []
    places = np.array(np.meshgrid(across.share(x), up.share(y))).reshape(2, -1).T
    taken = [(a - 0.01, a + 0.01, b - 0.015, b + 0.015) for a, b in places] if len(places) < 150 else []  # the dots
    levels = [*(threshold * step ** np.arange(len(SNR_COLOURS) - 1)), np.inf]
    for (level, up_to), colour in zip(pairwise(levels), SNR_COLOURS[1:], strict=True):
        area, line = region(
            x, y, snr, level, 0.25, (across.log, up.log), up_to, name=f"SNR {pretty(level)}", legend=False
        )
        shading.append(replace(area, colour=colour))
        lines += [
            replace(line, width=2 if level == threshold else 1.2),
            *_label(line, pretty(level), across, up, taken),
        ]
    return shading + lines


def _label(line: Line, text: str, across: Axis, up: Axis, taken: list[Box]) -> list[Mark]:
    """Return a label near the middle of a contour that overlaps no box in `taken`, and add its own box to `taken`."""
    steps = np.linspace(0, 1, 4, endpoint=False)
    x, y = (
        (
            at[:-1, None] * (at[1:] / at[:-1])[:, None] ** steps
            if along.log
            else at[:-1, None] + np.diff(at)[:, None] * steps
        ).ravel()
        for at, along in ((line.x, across), (line.y, up))
    )
    known = np.flatnonzero(np.isfinite(x) & (np.repeat(np.isfinite(line.x[1:]), len(steps))))
    run, rise = (np.repeat(np.diff(along.share(at)), len(steps)) for at, along in ((line.x, across), (line.y, up)))
    for at in known[np.argsort(np.abs(np.arange(len(known)) - len(known) / 2), kind="stable")]:
        side = side_towards(rise[at], -run[at])  # across the contour, so that the line does not strike it through
        box = label_box(across.share(x[at]), up.share(y[at]), side, text)
        if min(box) > 0 and max(box) < 1 and not any(overlap(box, other) for other in taken):
            taken.append(box)
            return [Label(x[at], y[at], side, name=text, colour=INK)]
    return []
