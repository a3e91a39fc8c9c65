"""The chart of the fluid's flow around one bubble."""

from typing import Any

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.charts.marks import BLUE, GREY, INK, RED, Axis, Chart, Line, Mark
from bubblegw.fluid.flow import Profile, profiles, strongest
from bubblegw.fluid.waves import SOUND_SPEED, jouguet_speed

DISTANCE = Axis("<i>ξ</i> = <i>r</i>/<i>t</i>: the distance from the centre over the bubble's age", (0, 1.0), log=False)
NAME = "fluid"
STEPS = 40  # the number of steps with which each wave is drawn
SPEED: dict[str, Any] = {"name": "Speed of the fluid", "colour": BLUE, "width": 3.2}
ENTHALPY: dict[str, Any] = {"name": "Enthalpy", "colour": RED, "width": 2.4, "lower": True}
WALL: dict[str, Any] = {"name": "Wall", "colour": INK, "width": 1.4}
REGIMES = {
    "deflagration": "A deflagration: the wall is subsonic, and pushes the plasma ahead of it.",
    "hybrid": "A hybrid: a shock runs ahead of the wall, and a rarefaction wave follows it.",
    "detonation": "A detonation: the wall hits plasma at rest, and drags it along.",
}


def wall(v_wall: Floats) -> tuple[Floats, Floats]:
    """Return x and y of a vertical line at ξ = v_wall, with a row for each wall speed."""
    return np.column_stack([v_wall, v_wall]), np.tile([-0.1, 1.1], (len(v_wall), 1))


def chart(v_wall: Floats, alpha: Floats) -> Chart:
    """Return the chart of the fluid's speed and enthalpy around one wall.

    The axes hold the flows of all wall speeds at this α, so they stay fixed while the wall speed is dragged.
    """
    jouguet = jouguet_speed(alpha)
    speeds = np.concatenate([v_wall, [0.3, SOUND_SPEED], SOUND_SPEED + (jouguet - SOUND_SPEED) * [0.5, 0.999], jouguet])
    speeds = speeds[(strongest(speeds) >= alpha) | (speeds >= jouguet)]
    flows = profiles(speeds, np.full_like(speeds, alpha[0]), STEPS)
    own, fastest = Profile(*(rows[0] for rows in flows)), max(flows.v.max(), 1e-6)
    low, high = flows.enthalpy.min(), flows.enthalpy.max()
    margin = 0.08 * max(high - low, 1e-6)
    marks: list[Mark] = [
        Line(np.full(2, SOUND_SPEED), np.array([-1, 2]), "dot", 1.4, name="Speed of sound", colour=GREY),
        Line(np.repeat(v_wall, 2), wall(v_wall)[1][0], **WALL),
        Line(own.xi, own.v, **SPEED),
        Line(own.xi, own.enthalpy, **ENTHALPY),
    ]
    up = Axis("<i>v</i>/<i>c</i>", (-0.04 * fastest, 1.08 * fastest), log=False)
    lower = Axis("<i>w</i>/<i>w</i><sub>∞</sub>", (low - margin, high + margin), log=False)
    return Chart(DISTANCE, up, marks, lower, lower_share=0.36, still=1, name=NAME)
