"""The options of a map, and of the user's points on it."""

from dataclasses import replace

from bubblegw import examples
from bubblegw.base.options import Choice, Given, Number, Options
from bubblegw.collisions.options import (
    COLUMNS,
    FINITE_BETA_OVER_H,
    VACUUM_DECAY,
    W,
)
from bubblegw.detectors import DETECTORS
from bubblegw.detectors.observation import OF_OBSERVATION
from bubblegw.results.plane import DETECTOR, PLOT
from bubblegw.survey import points as user
from bubblegw.survey.action_table import GROUP_BY
from bubblegw.survey.maps import QUANTITIES, SPANS
from bubblegw.tables.files import FileOption
from bubblegw.today.options import H_NUC, OF_TODAY, R_STAR_H, T_PERC, T_STAR, VALUES_AT, point_options

OUTLINED = ("SKA", "LISA", "DECIGO", "BBO", "ET", "CE", "HLVK")
MAX_POINTS = 20_000  # more would make the page slow; the command line takes far more
MAX_ACTIONS = 200  # points of a table of bounce actions, each of which is a piece of work for the queue


def _no_points(given: Given) -> str:
    return "" if TABLE in given else "it applies to a table of points, and none is given"


def quantity(name: str) -> tuple[str, ...]:
    """Return the names of all options that give the same quantity as this one."""
    return next(ways for ways in QUANTITIES if name in ways)


def _on_map(option: Number) -> Number:
    ways = quantity(option.name)
    return replace(
        option,
        unless=lambda given: (
            "it is on an axis of the map" if given[X] in ways or given[Y] in ways else option.unless(given)
        ),
    )


X = Choice("x", "Horizontal axis", "The parameter on the map's horizontal axis.", names=SPANS, default="t_nuc")
Y = replace(X, name="y", label="Vertical axis", help="The parameter on the map's vertical axis.", default="beta_over_h")
AXES = {option.name: _on_map(option) for option in (FINITE_BETA_OVER_H, *OF_TODAY) if option.name in SPANS}
SHOWN = Choice(
    "detectors",
    "Detector",
    "With one detector, the map shows contours of its SNR, a factor of ten apart. With several, it outlines the region "
    "that each would detect.",
    names=DETECTORS,
    several=True,
    default=OUTLINED,
)
TABLE = FileOption(
    "points",
    "Your points",
    "A table with α, β/H and a temperature in each row, or one long table with the bounce actions of up to "
    f"{MAX_ACTIONS} points. It may have {MAX_POINTS:,} rows.",
    sample=examples.POINTS,
)
FILLS = {
    replace(
        option,
        name=f"all_{option.name}",
        label=f"{option.name} for all rows" + (f" [{option.unit}]" if option.unit else ""),
        help="One value for all rows, in place of a column that the table lacks.",
        unless=_no_points,
    ): option
    for options in user.NEEDED.values()
    for option in options
}
POINTS_THEORIES = {"map": "The map's", "rows": "Each row's own"}
POINTS_THEORY = Choice(
    "points_theory",
    "Theory of your points",
    "Whether all rows use the map's theory, or each row its own, as in bubblegw scan. A row's own theory is that in "
    "the column theory, or else the default for its α.",
    names=POINTS_THEORIES,
    unset="rows if the table has a column theory, and otherwise map",
    unless=_no_points,
)
POINTS_MOMENT = replace(
    VALUES_AT,
    help=f"For your points: {VALUES_AT.help[0].lower()}{VALUES_AT.help[1:]}",
    unset="what the table says, and otherwise collision",
    unless=_no_points,
)
_OF_A_TABLE = tuple(replace(option, unless=_no_points) for option in (COLUMNS, GROUP_BY, PLOT))
OF_POINTS = (TABLE, *_OF_A_TABLE, POINTS_THEORY, POINTS_MOMENT, DETECTOR, *FILLS)


def attribute(name: str) -> str:
    """Return the name of the transition's attribute that holds an axis's values."""
    return f"{name}_gev" if AXES[name].unit else name


def shared_options() -> Options:
    """Return the options that hold for the whole map, and for any of the user's points that lack their own."""
    left_out = (*SPANS, *(option.name for option in (W, VACUUM_DECAY, T_STAR, T_PERC, H_NUC, R_STAR_H, VALUES_AT)))
    return tuple(option for option in point_options() if option.name not in left_out)


def map_options() -> Options:
    return (X, Y, *shared_options(), *AXES.values(), SHOWN, *OF_OBSERVATION)
