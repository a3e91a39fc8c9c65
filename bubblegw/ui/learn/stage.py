"""A lesson's animation and plot. All frames go to the browser at once, so a drag needs nothing from the server."""

import base64
import json
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import streamlit as st

from bubblegw.charts.lesson_frames import Frames, Picture, SideChart, Stops, Track
from bubblegw.ui.browser import asset, component
from bubblegw.ui.learn.texts import Lesson
from bubblegw.ui.plot import figure, packed, plotly_source

RADIUS_STEP = 2.0**-15  # of the picture's width: a radius then fits in two bytes
_SCRIPTS = ("plotly.js", "numbers.js", "learn/picture.js", "learn/tracks.js", "learn/stage.js")


def encode(lesson: Frames) -> str:
    """Return the frames as the JSON that stage.js reads."""
    frames = {
        "figure": figure(lesson.chart),
        "values": lesson.values.tolist(),
        "tracks": _encode_tracks(lesson.tracks),
        "readings": list(lesson.readings.items()),
        "caveats": lesson.caveats,
        "picture": lesson.picture and _encode_picture(lesson.picture),
        "stops": lesson.stops and _encode_stops(lesson.stops),
        "side": lesson.side and _encode_side(lesson.side),
    }
    return json.dumps(frames, ensure_ascii=False, separators=(",", ":"))


def _encode_tracks(tracks: Sequence[Track]) -> list[dict[str, Any]]:
    return [{"x": packed(t.x), "y": packed(t.y), "kind": t.kind, "colour": t.colour, "width": t.width} for t in tracks]


def _encode_stops(stops: Stops) -> dict[str, Any]:
    return vars(stops) | {"tracks": _encode_tracks(stops.tracks), "readings": list(stops.readings.items())}


def _encode_side(side: SideChart) -> dict[str, Any]:
    return {"figure": figure(side.chart), "tracks": _encode_tracks(side.tracks)}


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
    """Show a lesson's frames, with the slider at the value nearest to `start`.

    If the slider sets an option, `release` is called with the value at which the user lets it go.
    """
    key = f"stage {name}"
    data = {"src": plotly_source(), "frames": frames, "start": start, "reports": bool(lesson.option)}
    words = {
        "control": lesson.control,
        "second": lesson.second_control,
        "description": lesson.description,
        "sideDescription": lesson.side_description,
    }

    def released() -> None:
        if (value := st.session_state[key].released) is not None:
            release(value)

    component("stage", asset("learn/stage.html"), *_SCRIPTS, css="learn/stage.css")(
        key=key, data=data | words, on_released_change=released
    )
