"""The Reach page: which part of the parameter space each detector would see, and the user's own points."""

from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from bubblegw import tables
from bubblegw.charts.numbers import as_typed
from bubblegw.detectors import DETECTORS, SNR_CONVENTION
from bubblegw.results.reach import FILLS, MAX_POINTS, OUTLINED, ReachResult
from bubblegw.results.result import STAMPS, Files, stamped_csv
from bubblegw.survey.maps import SPANS
from bubblegw.survey.scan import MissingColumn, Scan
from bubblegw.ui import controls, frame, settings
from bubblegw.ui.explorer.state import EXAMPLE
from bubblegw.ui.export import export_section
from bubblegw.ui.link import Link, go_to, session_link, without_missing_upload
from bubblegw.ui.plot import plot
from bubblegw.ui.uploads import Draft, Slot

_NAMES = {"t_nuc": "T_nuc", "beta_over_h": "β/H*", "alpha_star": "α*"}
_OF_POINTS = dict.fromkeys(("points", "columns", *FILLS))


def complete(params: dict[str, str], files: Files) -> list[str]:
    notices = without_missing_upload(params, files, *_OF_POINTS)
    defaults = {"model": "exponential", "x": "t_nuc", "y": "beta_over_h", "kappa": "1", "years": "1", "snr": "1"}
    for name, value in (defaults | {"detectors": ",".join(OUTLINED)}).items():
        params.setdefault(name, value)
    for name in set(SPANS) - {params["x"].lower(), params["y"].lower()}:
        params.setdefault(name, EXAMPLE[name])
    return notices


def page() -> None:
    link = session_link(frame.REACH, ReachResult, complete)
    points = Slot(link, "points", tables.POINTS, "columns", partial(_use_points, link))
    with st.sidebar:
        _sidebar(link, points)
    link.report()
    result = link.result
    title = (
        f"Where each detector has an SNR above {result.threshold:g}"
        if result.detectors[1:]
        else f"SNR in {result.detectors[0]}"
    )
    st.markdown(
        f"**{title}** in {result.years:g} yr (pulsar arrays: 20 yr). Click anywhere to open that point in the Explorer."
    )
    _question(link)
    plot(result.chart(), "reach plot", "Map of the signal-to-noise ratio.", on_click=partial(_open_click, result))
    frame.note(" ".join([SNR_CONVENTION, *result.warnings]))
    points.readings()
    for fill, name in FILLS.items():
        if fill in result.params:
            controls.box(link, fill, f"{name} for all rows", "The table has no such column, so this stands in.")
    if isinstance(result.points, Scan):
        _points(result, result.points)
    export_section(link)


def _sidebar(link: Link[ReachResult], points: Slot) -> None:
    frame.brand("Which transitions would each detector see?")
    result = link.result
    controls.choice(
        "reach model",
        "Nucleation",
        settings.MODEL_NAMES,
        result.params["model"].lower(),
        lambda model: settings.change_model(link, **settings.with_model(link.params, model)),
        settings.MODEL_HELP,
    )
    with st.container(horizontal=True, wrap=False):
        for axis, label in (("x", "Across"), ("y", "Up")):
            help = "A parameter that the map runs over."
            controls.choice(
                f"axis {axis}", label, _NAMES, getattr(result, axis), partial(_choose_axis, link, axis), help
            )
    for name in (result.third, "width"):
        if name in result.params:
            settings.slider(link, name)
    shown = ",".join(result.detectors)
    options = {",".join(OUTLINED): "Outlines of the main ones", ",".join(DETECTORS): "Outlines of all"}
    options |= {name: name for name in DETECTORS}
    help = "One detector shows its contours, a factor of ten apart."
    controls.choice(
        "detectors",
        "Detector",
        {**options, shown: options.get(shown, shown)},
        shown,
        lambda names: link.change(detectors=names),
        help,
    )

    help = f"A row for each point, with α, β/H* and a temperature; at most {MAX_POINTS:,}. CSV, text or xlsx."
    points.inputs("Your points", help)

    def replace_points(source: str | None) -> None:
        points.forget()
        link.change(**_OF_POINTS | {"points": source})

    if result.table is None:
        st.button("Load an example", on_click=replace_points, args=["example"], help="Ten made-up points.")
    else:
        st.button("Remove the points", on_click=replace_points, args=[None], help="Show the map alone.")
    section = controls.section("More settings", "reach settings")
    if section.open:
        with section:
            settings.plasma(link)
            settings.observation(link)


def _choose_axis(link: Link[ReachResult], axis: str, name: str) -> None:
    axes = {"x": link.result.x, "y": link.result.y}
    other = "y" if axis == "x" else "x"
    if axes[other] == name:
        axes[other] = axes[axis]
    link.change(**axes | {axis: name, name: None})


def _use_points(link: Link[ReachResult], draft: Draft) -> None:
    link.attach({"points": draft.content}, **_OF_POINTS | {"points": "upload", "columns": draft.columns})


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
                for name in question.names:
                    unit = " [GeV]" if question.quantity == "temperature" else ""
                    controls.box(link, f"all_{name}", f"{name} for all rows{unit}", "Fill in one of these.")
        elif isinstance(question, Exception):
            cause = str(question).partition(" Name ")[0].partition(" Skip ")[0]
            st.warning(frame.literal(f"{cause} Say what each column is, below the map."))


def _shared(result: ReachResult) -> dict[str, str]:
    return result.model | {name: result.params[name] for name in ("years", "snr")}


def _open_row(result: ReachResult, row: int) -> None:
    assert isinstance(result.points, Scan)
    if np.isfinite(result.points.results["peak_omega_h2"][row]):
        go_to(
            frame.EXPLORER,
            _shared(result) | {name: as_typed(float(x[row])) for name, x in result.points.inputs.items()},
        )


def _open_click(result: ReachResult, key: str = "reach plot") -> None:
    if not (click := st.session_state[key].click):
        return
    if click["row"] is not None:
        _open_row(result, int(click["row"]))
        return
    place = {result.x: click["x"], result.y: click["y"]}
    digits = {name: as_typed(float(f"{value:.{3 + (value < 10)}g}")) for name, value in place.items()}
    go_to(frame.EXPLORER, _shared(result) | digits | {result.third: result.params[result.third]})


def _points(result: ReachResult, points: Scan) -> None:
    failed = int(np.isnan(points.results["peak_omega_h2"]).sum())
    st.subheader("Your points")
    frame.note(
        f"The map holds {_NAMES[result.third]} at {result.params[result.third]}; "
        "each point's peak and SNRs are for its own values. "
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
        inputs = _shared(result) | result.fills | {"method": "quadrature"}
        make = partial(stamped_csv, points.columns({*inputs, *STAMPS}), inputs)
        st.download_button(
            "Download the table", make, "bubblegw-points.csv", "text/csv", on_click="ignore", help="As CSV."
        )
        st.caption("Click a header to sort, or tick a row to open it in the Explorer.")
