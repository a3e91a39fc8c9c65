"""A lesson on the page. All its frames go to the browser at once, so dragging asks nothing of the server."""

import base64
import json
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import streamlit as st

from bubblegw.charts.lessons import Frames, Picture, Stops, Track
from bubblegw.ui.browser import asset, component
from bubblegw.ui.learn.texts import Lesson
from bubblegw.ui.plot import figure, packed, plotly_source

RADIUS_STEP = 2.0**-15  # of the picture's width: a radius then fits in two bytes
_SCRIPTS = ("plotly.js", "numbers.js", "learn/picture.js", "learn/tracks.js", "learn/stage.js")


def encode(lesson: Frames) -> str:
    frames = {
        "figure": figure(lesson.chart),
        "values": lesson.values.tolist(),
        "tracks": _encode_tracks(lesson.tracks),
        "readings": list(lesson.readings.items()),
        "caveats": lesson.caveats,
        "picture": lesson.picture and _encode_picture(lesson.picture),
        "stops": lesson.stops and _encode_stops(lesson.stops),
    }
    return json.dumps(frames, ensure_ascii=False, separators=(",", ":"))


def _encode_tracks(tracks: Sequence[Track]) -> list[dict[str, Any]]:
    return [{"x": packed(t.x), "y": packed(t.y), "kind": t.kind, "colour": t.colour, "width": t.width} for t in tracks]


def _encode_stops(stops: Stops) -> dict[str, Any]:
    return vars(stops) | {"tracks": _encode_tracks(stops.tracks), "readings": list(stops.readings.items())}


def _encode_picture(picture: Picture) -> dict[str, Any]:
    steps = np.rint(np.minimum(picture.radii, 1.99) / RADIUS_STEP).astype("<u2")
    radii = {"dtype": "u2", "bdata": base64.b64encode(steps.tobytes()).decode()}
    circles = {"x": packed(picture.x), "y": packed(picture.y), "hubble": packed(picture.hubble_radius)}
    glow = (
        None
        if picture.glow is None
        else {"dtype": "u1", "bdata": base64.b64encode(np.uint8(255 * picture.glow).tobytes()).decode()}
    )
    return circles | {"radii": radii, "step": RADIUS_STEP, "glow": glow}


def stage(name: str, lesson: Lesson, frames: str, start: float, release: Callable[[float], None]) -> None:
    """The slider begins nearest to `start`. If it sets an option, `release` hears where it was let go."""
    key = f"stage {name}"
    data = {"src": plotly_source(), "frames": frames, "start": start, "reports": bool(lesson.option)}
    words = {"control": lesson.control, "second": lesson.second_control, "description": lesson.description}

    def released() -> None:
        if (value := st.session_state[key].released) is not None:
            release(value)

    component("stage", asset("learn/stage.html"), *_SCRIPTS, css="learn/stage.css")(
        key=key, data=data | words, on_released_change=released
    )
