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
from bubblegw.results.sweep import SWEPT, Sweep
from bubblegw.survey.snr import continued
from bubblegw.today.transition import Transition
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
        "numbers": {"dtype": "f8", "bdata": base64.b64encode(numbers.astype("<f8").tobytes()).decode()},
        "seen": _flags([snr >= by.threshold for snr in snrs.values()]),
        "continued": _flags([continued(sweep, each) for each in by.detectors.values()]),  # type: ignore[arg-type]
        "caveats": {text: _flags([at]) for text, at in sweep.caveats.items() if at.any()},
        "tracks": _tracks(result, sweep, option),
    }


def _flags(rows: list[Any]) -> dict[str, str]:
    return {"dtype": "u1", "bdata": base64.b64encode(np.array(rows, np.uint8).tobytes()).decode()}


def _tracks(result: ExplorerResult, sweep: Sweep, option: Number) -> list[dict[str, Any]]:
    if result.shown == "shape" and sweep.reshapes:
        return [_track(sweep, _SHAPE_K, np.ones(1), np.ones(1), result.style | {"group": "Exact"})]
    tracks = []
    for ours, style in result.own_curves if result.shown in ("spectrum", "theories") else ():
        if own := _beside(sweep, ours, option):
            tracks.append(_track(own, spectrum.drawn_k(ours.curve), own.unit_frequency_hz, own.amplitude, style))
    return tracks


def _beside(sweep: Sweep, transition: Transition, option: Number) -> Sweep | None:
    """Another theory moves along if it has this option, at all of its positions."""
    if transition is sweep.transition:
        return sweep
    other = Sweep(transition, option, sweep.values) if option in transition.given else None
    return other if other and other.values.size == sweep.values.size else None


def _track(sweep: Sweep, k: Floats, across: Floats, up: Floats, style: dict[str, Any]) -> dict[str, Any]:
    """In logarithms, as the plot has them: a curve for each frame or for all, and how far it is moved."""
    return style | {
        "x": packed(np.log10(k)),
        "y": packed(sweep.log_shapes(k) / math.log(10)),
        "dx": packed(np.log10(across)),
        "dy": packed(np.log10(up)),
        "solid": int(np.searchsorted(k, sweep.transition.curve.last_k, "right")),
    }
