"""The Reach page: which part of the parameter space each detector would see, and the user's own points."""

import re
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from bubblegw.checks import as_typed
from bubblegw.description import COLUMNS, model_parameters, strength, theory
from bubblegw.detectors import DETECTORS
from bubblegw.detectors.observation import OF_DETECTORS, OWN_CURVE
from bubblegw.errors import InputError
from bubblegw.options import Given, Number
from bubblegw.results.reach import (
    AXES,
    FILLS,
    MAX_POINTS,
    OF_POINTS,
    OUTLINED,
    SHOWN,
    TABLE,
    ReachResult,
    X,
    Y,
    quantity,
    shared_options,
)
from bubblegw.results.result import STAMPS, Files, name_the_theory, stamped_csv
from bubblegw.shapes import QUADRATURE
from bubblegw.survey.points import MissingColumn, points_kind
from bubblegw.survey.scan import Scan
from bubblegw.theories import ENVELOPE, THEORIES
from bubblegw.ui import browser, controls, frame, settings
from bubblegw.ui.export import download, export_section
from bubblegw.ui.link import Link, fill_in, go_to, left_out, session_link, without_missing_upload
from bubblegw.ui.plot import plot
from bubblegw.ui.uploads import Draft, Slot

_NAMES = {"t_nuc": "T_nuc", "beta_over_h": "β/H*", "alpha_star": "α*", "alpha": "α", "t_reheat": "T_reheat"}


def complete(params: dict[str, str], files: Files) -> list[str]:
    notices = without_missing_upload(params, files, *OF_POINTS) + without_missing_upload(params, files, *OWN_CURVE)
    name_the_theory(params)
    fill_in(ReachResult.options(), params, files, _needed)
    return notices


def _needed(given: Given) -> list[Number]:
    preferred = ("t_nuc", "beta_over_h", "alpha" if theory(given).driven else "alpha_star")
    return [AXES[name] for name in preferred if not any(AXES[way] in given for way in quantity(name))]


def page() -> None:
    link = session_link(frame.REACH, ReachResult, complete)
    settings.carry_over(link, partial(_choose_theory, link))
    points = Slot(link, TABLE, points_kind(), COLUMNS, partial(_use_points, link), MAX_POINTS, OF_POINTS)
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
    _question(link)
    with st.container():
        if isinstance(result.points, Scan):
            _counts(result, result.points)
    plot(result.chart(), "reach plot", "Map of the signal-to-noise ratio.", on_click=partial(_open_click, result))
    if browser.is_narrow():
        _sliders(link)
    frame.note(" ".join([result.observation.convention, *result.warnings]))
    points.readings()
    for fill in FILLS:
        if fill in result.given:
            controls.box(link, fill)
    if isinstance(result.points, Scan):
        if not theory(link.given).driven and (strong := int(np.sum(result.points.places["alpha"] > 1))):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.warning(f"Points with α above 1, where the paper's theory fails: {strong:,}.")
                st.button("Use the envelope", type="primary", on_click=_choose_theory, args=[link, ENVELOPE.name])
        _points(result, result.points)
    export_section(link, {"reach plot": "Map"} | ({"peaks plot": "Peaks"} if isinstance(result.points, Scan) else {}))


def _sliders(link: Link[ReachResult]) -> None:
    with st.container(key="sliders"):
        settings.sliders(link, (link.result.third, *model_parameters()))


def _counts(result: ReachResult, points: Scan) -> None:
    seen = {name: int(np.sum(snr >= result.observation.threshold)) for name, snr in result.own_snr(points).items()}
    cells = [(name, f"{count:,}") for name, count in seen.items()]
    frame.figures([("Detectable", f"of {len(points.failed):,}"), *cells], "small counts")
    if missing := result.off_the_map(points):
        frame.note(
            f"Points that lie beyond the map's axes: {missing:,}. They are counted, and stand in the table below."
        )


def _sidebar(link: Link[ReachResult], points: Slot) -> None:
    frame.brand("Which transitions would each detector see?")
    result = link.result
    settings.theory(link, partial(_choose_theory, link))
    settings.model(link)
    names = {name: label for name, label in _NAMES.items() if name != "t_reheat" or theory(link.given).driven}
    with st.container(horizontal=True, wrap=False):
        for axis in (X, Y):
            controls.one(link, axis, names, change=partial(_choose_axis, link, axis.name))
    if not browser.is_narrow():
        _sliders(link)
    shown = ",".join(result.detectors)
    options = {",".join(OUTLINED): "Outlines of the main ones", ",".join(DETECTORS): "Outlines of all"}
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
        link.change(**left_out(*OF_POINTS) | {"points": source})

    if result.table is None:
        st.button("Load an example", on_click=replace_points, args=["example"], help="Ten made-up points.")
    else:
        st.button("Remove the points", on_click=replace_points, args=[None], help="Show the map alone.")
    section = controls.section("More settings", "reach settings")
    if section.open:
        with section:
            settings.boxes(link, shared_options())
            settings.observation(link)
            settings.own_curve(link)


def _choose_theory(link: Link[ReachResult], name: str) -> None:
    """With the strength and the temperature that suit it."""
    old, new = ("alpha_star", "alpha") if THEORIES[name].driven else ("t_reheat", "t_nuc")
    changes: dict[str, str | None] = {axis.name: new for axis in (X, Y) if link.given[axis] == old}
    if AXES[old] in link.given:
        value = strength(link.given)[0] if old == "alpha_star" else link.given[AXES[old]]
        changes |= {old: None, new: f"{min(value, 1e15):.4g}"}
    link.change(theory=name, **changes)


def _choose_axis(link: Link[ReachResult], axis: str, name: str) -> None:
    axes = {"x": link.result.x, "y": link.result.y}
    other = "y" if axis == "x" else "x"
    if axes[other] in quantity(name):
        axes[other] = axes[axis]
    link.change(**axes | dict.fromkeys(quantity(name)) | {axis: name})


def _use_points(link: Link[ReachResult], draft: Draft) -> None:
    link.attach({"points": draft.content}, **left_out(*OF_POINTS) | {"points": "upload", "columns": draft.columns})


def _question(link: Link[ReachResult]) -> None:
    """What must be settled before the points can be shown."""
    question = link.result.points
    with st.container():
        if isinstance(question, MissingColumn):
            st.warning(
                f"Your table has no {frame.literal(question.quantity)}. "
                "Name its column below the map, or give one value for all rows."
            )
            with st.container(horizontal=True):
                for fill, option in FILLS.items():
                    if option in question.options:
                        controls.box(link, fill)
        elif isinstance(question, InputError):
            advice = " Say what each column is, below the map." * bool(question.advice)
            st.warning(frame.literal(question.cause + advice))


def _observation(result: ReachResult) -> Given:
    return result.given.only(OF_DETECTORS)


def _open_row(result: ReachResult, row: int) -> None:
    assert isinstance(result.points, Scan)
    if not result.points.failed[row]:
        go_to(frame.EXPLORER, (result.points.points.row(row) | _observation(result)).text())


def _open_click(result: ReachResult, key: str = "reach plot") -> None:
    if not (click := st.session_state[key].click):
        return
    if click["row"] is not None:
        _open_row(result, int(click["row"]))
        return
    place = {result.x: click["x"], result.y: click["y"]}
    digits = {name: as_typed(float(f"{value:.{3 + (value < 10)}g}")) for name, value in place.items()}
    go_to(frame.EXPLORER, (result.fixed | _observation(result)).text() | digits)


def _without_flags(remark: str) -> str:
    """On a page the columns have controls, so advice on the command's flag is left out."""
    return re.sub(r"(?<=\.) [^.]*(--columns|role=header).*", "", remark)


def _points(result: ReachResult, points: Scan) -> None:
    failed = int(points.failed.sum())
    st.subheader("Your points")
    frame.note(
        f"The map holds {_NAMES[result.third.name]} at {result.given.text()[result.third.name]}; "
        "each point's colour, peak and SNRs are for its own values, so one inside an outline may go unseen. "
        f"{' '.join(map(_without_flags, points.points.remarks))} "
        f"{f'Rows with no result: {failed:,}; their note says why.' if failed else ''}"
    )
    plot(
        result.peaks(points),
        "peaks plot",
        "The peaks of your points.",
        short=True,
        on_click=partial(_open_click, result, "peaks plot"),
    )
    columns = points.columns()
    formats: dict[str, Any] = {name: st.column_config.NumberColumn(format="%.3g") for name in points.results}

    def selected() -> None:
        for row in st.session_state["points table"].selection.rows:
            _open_row(result, row)

    st.dataframe(columns, column_config=formats, key="points table", on_select=selected, selection_mode="single-row")
    with st.container(horizontal=True, vertical_alignment="center"):
        inputs = points.stamps((result.shared | _observation(result) | result.fills).text()) | {"method": QUADRATURE}
        make = partial(stamped_csv, points.columns({*inputs, *STAMPS}), inputs)
        download("points", "csv", make, "Download the table")
        st.caption("Click a header to sort, or tick a row to open it in the Explorer.")
