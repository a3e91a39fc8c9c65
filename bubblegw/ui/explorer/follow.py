"""Frames for every position of the main sliders, so that the page follows a drag with no help from the server."""

import base64
import math
from typing import Any

import numpy as np
import streamlit as st

from bubblegw.charts import shape, spectrum
from bubblegw.checks import Floats
from bubblegw.options import Number
from bubblegw.results.explorer import ExplorerResult
from bubblegw.results.readings import headline
from bubblegw.results.series import Series
from bubblegw.results.sweep import SWEPT, Sweep
from bubblegw.results.views import Spectrum
from bubblegw.survey.snr import continued
from bubblegw.ui import binding, controls
from bubblegw.ui.browser import component
from bubblegw.ui.link import Link
from bubblegw.ui.plot import packed

_SHAPE_K = shape.DRAWN_K[::2]


def frames(link: Link[ExplorerResult]) -> None:
    """Last on the page: the plot does not wait for it, and its arrival tells the browser that the results are in."""
    swept = (option for option in SWEPT if option in link.given)
    settle({option.name: _frames(link.result, option, np.array(controls.stops(link, option))) for option in swept})


def settle(sweeps: dict[str, Any] | None = None) -> None:
    with st.container(key="unseen frames"):
        follow = component("follow", "<span></span>", "numbers.js", "explorer/follow.js")
        follow(key="frames", data={"sweeps": tuple((sweeps or {}).items()), "heard": binding.last_heard()})


def _frames(result: ExplorerResult, option: Number, values: Floats) -> dict[str, Any] | None:
    sweep, by = Sweep(result.transition, option, values), result.observation
    if not sweep.values.size:
        return None
    readings, snrs = headline(result), sweep.snr(by.detectors)
    numbers = np.array([*(each.of(sweep) for each in readings), *snrs.values()])
    return {
        "values": sweep.values.tolist(),
        "isExact": bool(sweep.is_exact),
        "forms": [each.form for each in readings] + ["snr"] * len(snrs),
        "threshold": by.threshold,
        "numbers": {"dtype": "f8", "bdata": base64.b64encode(numbers.astype("<f8").tobytes()).decode()},
        "seen": _flags([snr >= by.threshold for snr in snrs.values()]),
        "continued": _flags([continued(sweep, each) for each in by.detectors.values()]),  # type: ignore[arg-type]
        "caveats": {text: _flags([at]) for text, at in sweep.caveats.items() if at.any()},
        "tracks": _tracks(result, sweep, option),
    }


def _flags(rows: list[Any]) -> dict[str, str]:
    return {"dtype": "u1", "bdata": base64.b64encode(np.array(rows, np.uint8).tobytes()).decode()}


def _tracks(result: ExplorerResult, sweep: Sweep, option: Number) -> list[dict[str, Any]]:
    view, everywhere = result.view, np.arange(sweep.values.size)
    if result.shown == "shape" and sweep.reshapes:
        return [_track(sweep, _SHAPE_K, np.ones(1), np.ones(1), result.own, "shape") | {"rows": everywhere.tolist()}]
    tracks = []
    for theory, series in view.followers().items() if isinstance(view, Spectrum) else ():
        moved = sweep if theory is result.theory else sweep.in_theory_of(series.transition, option)
        if moved.values.size:
            rows = np.full(sweep.values.size, -1)  # for each frame, its row of the track, if it is drawn there
            rows[everywhere if moved is sweep else moved.kept] = np.arange(moved.values.size)
            rows[sweep.alpha > result.strongest_drawn(theory)] = -1
            k = spectrum.drawn_k(series.transition.curve)
            tracks.append(
                _track(moved, k, moved.unit_frequency_hz, moved.amplitude, series, "spectrum") | {"rows": rows.tolist()}
            )
    return tracks


def _track(sweep: Sweep, k: Floats, across: Floats, up: Floats, series: Series, plot: str) -> dict[str, Any]:
    """In logarithms, as the plot has them: a curve for each frame or for all, and how far it is moved."""
    return {
        "group": f"{plot}_{series.key}",
        "colour": series.style["colour"],
        "width": series.style["width"],
        "x": packed(np.log10(k)),
        "y": packed(sweep.log_shapes(k) / math.log(10)),
        "dx": packed(np.log10(across)),
        "dy": packed(np.log10(np.maximum(up, 1e-300))),  # κ may be 0
        "solid": int(np.searchsorted(k, sweep.transition.curve.last_k, "right")),
    }
