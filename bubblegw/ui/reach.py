"""The Reach page: the part of the parameter space that each detector covers, and the user's own points."""

from functools import partial

import numpy as np
import streamlit as st

from bubblegw.base.options import Given, Number
from bubblegw.charts.labels import for_widget
from bubblegw.collisions.choice import WEAK_UP_TO
from bubblegw.collisions.options import COLUMNS, model_parameters, named_theory, theory_parameters
from bubblegw.collisions.theories import PAPER, THEORIES
from bubblegw.detectors import DETECTORS
from bubblegw.detectors.observation import OWN_CURVE
from bubblegw.errors import on_page
from bubblegw.results.reach import ReachResult
from bubblegw.results.reach_options import (
    AXES,
    FILLS,
    MAX_POINTS,
    OF_POINTS,
    OUTLINED,
    POINTS_THEORIES,
    POINTS_THEORY,
    SHOWN,
    TABLE,
    X,
    Y,
    quantity,
    shared_options,
)
from bubblegw.results.restating import as_alpha
from bubblegw.results.result import Files, name_the_theory
from bubblegw.survey.action_table import GROUP_BY
from bubblegw.survey.results import Scan
from bubblegw.today.conversion import strong_theory
from bubblegw.ui import browser, controls, frame, settings
from bubblegw.ui.binding import action
from bubblegw.ui.export import export_section
from bubblegw.ui.link import Link, added_parameters, fill_in, left_out, session_link, without_missing_upload
from bubblegw.ui.plot import plot
from bubblegw.ui.reach_points import (
    AXIS_NAMES,
    ask_what_is_open,
    choose_group_by,
    choose_values_at,
    open_click,
    show_points,
    use_points,
)
from bubblegw.ui.uploads import Slot

_POINTS_THEORY_HELP = (
    "A row's own theory is the one in the table's column `theory`. Without that column, a row uses the theory for weak "
    "transitions up to α = 1 and the envelope theory above it, as `bubblegw scan` does by default."
)
_HAD_REHEATING = "the temperature was t_reheat"


def complete(params: dict[str, str], files: Files) -> list[str]:
    notices = without_missing_upload(params, files, *OF_POINTS) + without_missing_upload(params, files, *OWN_CURVE)
    notices += name_the_theory(params)
    fill_in(ReachResult.options(), params, files, _needed)
    return notices


def _needed(given: Given) -> list[Number]:
    preferred = ("t_nuc", "beta_over_h", "alpha_star" if named_theory(given).is_for_weak_transitions else "alpha")
    held = [AXES[name] for name in preferred if not any(AXES[way] in given for way in quantity(name))]
    return [*held, *added_parameters(given)]


def page() -> None:
    link = session_link(frame.REACH, ReachResult, complete)
    settings.carry_over(link, partial(_choose_theory, link))
    points = Slot(link, TABLE, link.result.table_kind, COLUMNS, partial(use_points, link), MAX_POINTS, OF_POINTS)
    with st.sidebar:
        _sidebar(link, points)
    link.report()
    result = link.result
    title = (
        f"Where each detector has an SNR above {result.observation.threshold:g}"
        if len(result.snr) > 1
        else f"SNR in {result.detectors[0]}"
    )
    st.markdown(f"**{title}** in {result.observation.time}. Click anywhere to open that point in the Explorer.")
    ask_what_is_open(link)
    with st.container():
        if isinstance(result.points, Scan):
            _counts(result, result.points)
    clicked = partial(open_click, link, "reach plot")
    plot(link, result.chart(), "reach plot", "Map of the signal-to-noise ratio.", on_click=clicked)
    if browser.is_narrow():
        _sliders(link)
    frame.note(" ".join([result.observation.convention, *result.notes, *map(on_page, result.warnings)]))
    points.readings()
    with st.container(horizontal=True):
        for fill in FILLS:
            if fill in result.given:
                controls.box(link, fill)
    with st.container():
        if isinstance(result.points, Scan):
            _too_strong(link, result.points)
            show_points(link, result.points)
    export_section(link)


def _too_strong(link: Link[ReachResult], points: Scan) -> None:
    strong = int(np.sum((points.theories == PAPER.name) & (points.places["alpha"] > WEAK_UP_TO)))
    with st.container(horizontal=True, vertical_alignment="center"):
        if strong:
            st.warning(f"Points with α above 1, where the theory for weak transitions fails: {strong:,}.")
            label = f"Use {strong_theory(link.given).about.in_a_sentence}"
            st.button(label, type="primary", on_click=action(_use_a_strong_theory, link))


def _use_a_strong_theory(link: Link[ReachResult]) -> None:
    link.change(**{POINTS_THEORY.name: "map"})
    _choose_theory(link, strong_theory(link.given).name)


def _sliders(link: Link[ReachResult]) -> None:
    with st.container(key="sliders"):
        settings.sliders(link, (link.result.third, *model_parameters(), *theory_parameters()))
        settings.walls(link)


def _counts(result: ReachResult, points: Scan) -> None:
    detectable = {name: int(np.sum(snr >= result.observation.threshold)) for name, snr in points.snrs().items()}
    cells = [(name, f"{count:,}") for name, count in detectable.items()]
    frame.figures([("Detectable", f"of {len(points.failed):,}"), *cells], "small counts")
    if missing := result.off_the_map(points):
        frame.note(
            f"Points that lie beyond the map's axes: {missing:,}. They are counted, and listed in the table below."
        )


def _sidebar(link: Link[ReachResult], points: Slot) -> None:
    frame.brand("Which transitions are within each detector's reach?")
    result = link.result
    settings.theory(link, partial(_choose_theory, link))
    settings.model(link)
    names = {
        name: for_widget(label)
        for name, label in AXIS_NAMES.items()
        if name != "t_reheat" or named_theory(link.given).reheats
    }
    with st.container(horizontal=True, wrap=False):
        for axis in (X, Y):
            controls.one(link, axis, names, change=partial(_choose_axis, link, axis.name))
    if not browser.is_narrow():
        _sliders(link)
    shown = ",".join(result.detectors)
    options = {",".join(OUTLINED): "Main detectors (outlines)", ",".join(DETECTORS): "All detectors (outlines)"}
    options |= {name: name for name in DETECTORS}
    controls.choice(
        "detectors",
        SHOWN.label,
        {**options, shown: options.get(shown, shown)},
        shown,
        lambda names: link.change(detectors=names),
        SHOWN.help,
    )

    points.inputs()

    def replace_points(source: str | None) -> None:
        points.forget()
        link.change(**left_out(*OF_POINTS) | {TABLE.name: source, POINTS_THEORY.name: source and "map"})

    with st.container():
        if result.table is None:
            st.button("Load an example", on_click=action(replace_points, "example"), help="Show ten made-up points.")
        else:
            choose, help = lambda name: link.change(**{POINTS_THEORY.name: name}), _POINTS_THEORY_HELP
            radio = partial(st.radio, horizontal=True)
            controls.choice(
                "points theory", POINTS_THEORY.label, POINTS_THEORIES, result.points_theory, choose, help, radio
            )
            if GROUP_BY in link.given:
                choose_group_by(link, result.table)
            else:
                choose_values_at(link)
            st.button("Remove the points", on_click=action(replace_points, None), help="Show the map alone.")
    section = controls.section("More settings", "reach settings")
    if section.open:
        with section:
            settings.fluid(link)
            settings.boxes(link, shared_options())
            settings.observation(link)
            settings.own_curve(link)


def _choose_theory(link: Link[ReachResult], name: str) -> None:
    """Change the theory, and give the map the strength and the temperature that suit it.

    A T_rh that was chosen earlier is restored in a theory that reheats.
    """
    given, other = link.given, THEORIES[name]
    renamed = {} if other.is_for_weak_transitions else {"alpha_star": "alpha"}
    if not other.reheats:
        renamed["t_reheat"] = "t_nuc"
    elif link.remembered.pop(_HAD_REHEATING, False):
        renamed["t_nuc"] = "t_reheat"
    changes: dict[str, str | None] = {axis.name: renamed[given[axis]] for axis in (X, Y) if given[axis] in renamed}
    held = link.result.third.name
    if held in renamed:
        value = as_alpha(min(given[AXES[held]], 1 - 1e-15)) if held == "alpha_star" else link.params[held]
        changes |= {held: None, renamed[held]: value}
    if (
        link.accepts(theory=name, **left_out(*theory_parameters()), **changes)
        and not other.reheats
        and "t_nuc" in (*changes, *changes.values())
    ):
        link.remembered[_HAD_REHEATING] = True
        link.notice("A weak transition does not reheat, so the map now uses the nucleation temperature.")


def _choose_axis(link: Link[ReachResult], axis: str, name: str) -> None:
    link.remembered.pop(_HAD_REHEATING, None)
    axes = {"x": link.result.x, "y": link.result.y}
    other = "y" if axis == "x" else "x"
    if axes[other] in quantity(name):
        axes[other] = axes[axis]
    link.change(**axes | dict.fromkeys(quantity(name)) | {axis: name})
