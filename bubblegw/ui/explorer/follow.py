"""Frames for every position of the main sliders, so that the page follows a drag with no help from the server."""

import base64
from typing import Any

import numpy as np
import streamlit as st

from bubblegw.base.checks import Floats
from bubblegw.base.options import Number
from bubblegw.charts import fluid, shape
from bubblegw.charts.labels import slug
from bubblegw.collisions.options import STRENGTHS
from bubblegw.fluid.flow import NAMES, profiles
from bubblegw.results.explorer import ExplorerResult
from bubblegw.results.readings import headline
from bubblegw.results.series import Series
from bubblegw.results.sweep import SWEPT, Sweep
from bubblegw.results.views import SpectrumView
from bubblegw.survey.snr import is_extrapolated
from bubblegw.today.source_options import V_WALL
from bubblegw.ui import binding, controls
from bubblegw.ui.browser import component
from bubblegw.ui.link import Link
from bubblegw.ui.plot import packed

_SHAPE_K = shape.DRAWN_K[::2]


def frames(link: Link[ExplorerResult]) -> None:
    """Send the frames of every main slider to the browser.

    Call it last on the page: the plot then does not wait for the frames, and their arrival tells the browser that the
    results are complete.
    """
    swept = (option for option in SWEPT if option in link.given)
    settle({option.name: _frames(link.result, option, np.array(controls.stops(link, option))) for option in swept})


def settle(sweeps: dict[str, Any] | None = None) -> None:
    """Tell the browser that the results are complete, and send it the frames in `sweeps`."""
    with st.container(key="unseen frames"):
        follow = component("follow", "<span></span>", "numbers.js", "explorer/follow.js")
        follow(key="frames", data={"sweeps": tuple((sweeps or {}).items()), "heard": binding.last_heard()})


def _frames(result: ExplorerResult, option: Number, values: Floats) -> dict[str, Any] | None:
    sweep, observation = Sweep(result.transition, option, values), result.observation
    if not sweep.values.size:
        return None
    detectors = list(observation.detectors.values())
    readings, snrs = headline(result), sweep.outcome.total.snrs(detectors)
    numbers = np.array([*(each.of(sweep) for each in readings), *snrs])
    return {
        "values": sweep.values.tolist(),
        "isExact": bool(sweep.is_exact),
        "forms": [each.form for each in readings] + ["snr"] * len(snrs),
        "threshold": observation.threshold,
        "numbers": {"dtype": "f8", "bdata": base64.b64encode(numbers.astype("<f8").tobytes()).decode()},
        "seen": _flags([snr >= observation.threshold for snr in snrs]),
        "continued": _flags([is_extrapolated(sweep.continued_above_hz, each) for each in detectors]),
        "caveats": {text: _flags([at]) for text, at in sweep.outcome.caveats.items() if at.any()},
        "tracks": _tracks(result, sweep, option),
        "refusal": sweep.refusal,
        "budget": _budget(sweep),
    }


def _budget(sweep: Sweep) -> dict[str, Any] | None:
    if not (budget := sweep.outcome.budget):
        return None
    return {"shares": packed(sweep.outcome.shares.T), "regimes": _flags([budget.flow.regime]), "names": NAMES.tolist()}


def _flags(rows: list[Any]) -> dict[str, str]:
    return {"dtype": "u1", "bdata": base64.b64encode(np.array(rows, np.uint8).tobytes()).decode()}


def _tracks(result: ExplorerResult, sweep: Sweep, option: Number) -> list[dict[str, Any]]:
    view, everywhere = result.view, np.arange(sweep.values.size)
    if result.shown == "shape" and sweep.reshapes:
        k = np.tile(_SHAPE_K, (sweep.values.size, 1))
        delta, last = sweep.outcome.collisions.shapes.at(np.log(k), slice(None)), sweep.outcome.collisions.shapes.last_k
        return [_track(k, delta, np.full(len(k), last), everywhere, result.own, "shape")]
    if result.shown == "fluid":
        return _fluid_tracks(sweep) if option in (V_WALL, *STRENGTHS) or sweep.reshapes else []
    tracks = []
    for theory, series in view.followers().items() if isinstance(view, SpectrumView) else ():
        moved = sweep if theory is result.theory else sweep.in_theory_of(series.transition, option)
        if moved.values.size:
            rows = np.full(sweep.values.size, -1)  # for each frame, its row of the track, if it is drawn there
            rows[everywhere if moved is sweep else moved.kept] = np.arange(moved.values.size)
            rows[sweep.alpha > result.strongest_drawn(theory)] = -1
            signal = moved.outcome.total
            tracks.append(_track(*signal.outline(), signal.extrapolated_above_hz(), rows, series, "spectrum"))
    for series in view.parts() if isinstance(view, SpectrumView) else ():
        if not (signal := sweep.outcome.sources[series.name]).is_silent:
            tracks.append(_track(*signal.outline(), signal.extrapolated_above_hz(), everywhere, series, "spectrum"))
    return tracks


def _fluid_tracks(sweep: Sweep) -> list[dict[str, Any]]:
    budget = sweep.outcome.budget
    assert budget
    xi, v, enthalpy = profiles(budget.v_wall, budget.fluid_alpha, fluid.STEPS)
    curves = ((fluid.WALL, *fluid.wall(budget.v_wall)), (fluid.SPEED, xi, v), (fluid.ENTHALPY, xi, enthalpy))
    return [
        {"group": f"{fluid.NAME}_{slug(style['name'])}", **style, "x": _compressed(x), "y": _compressed(y)}
        | {"solid": [x.shape[1]], "rows": list(range(len(x)))}
        for style, x, y in curves
    ]


def _track(x: Floats, y: Floats, dotted_above: Floats, rows: np.ndarray, series: Series, plot: str) -> dict[str, Any]:
    """Return a curve for each row of `x` and `y`, in logarithms as the plot has them. `rows` has each frame's row."""
    solid = np.sum(x <= dotted_above[:, None], axis=1)
    return {
        "group": f"{plot}_{series.key}",
        "colour": series.style["colour"],
        "width": series.style["width"],
        "x": _compressed(np.log10(x)),
        "y": _compressed(np.log10(np.maximum(y, 1e-300))),  # κ may be 0
        "solid": (solid[:1] if np.all(solid == solid[0]) else solid).tolist(),
        "rows": rows.tolist(),
    }


def _compressed(values: Floats) -> dict[str, Any]:
    """Return the rows as a shift and a pattern for each. Rows that differ only by their shifts share one pattern."""
    shifts = values[:, values.shape[1] // 2]
    patterns = values - shifts[:, None]
    is_rigid = np.abs(patterns - patterns[0]).max() < 1e-4 * min(np.abs(patterns).max(), 1)
    return {
        "shifts": packed(shifts),
        "patterns": packed(patterns[:1] if is_rigid else patterns),
        "length": values.shape[1],
    }
