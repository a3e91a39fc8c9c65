"""The user's own points on the Reach page: their table, its settings and their plots."""

from functools import partial
from typing import Any

import streamlit as st

from bubblegw import tables
from bubblegw.base.checks import as_typed, quoted
from bubblegw.charts.marks import Chart
from bubblegw.charts.numbers import rounded_snr
from bubblegw.collisions.method_options import QUADRATURE
from bubblegw.collisions.options import COLUMNS, THEORY, named_theory
from bubblegw.detectors import DETECTORS
from bubblegw.detectors.observation import OF_OBSERVATION, OWN_CURVE
from bubblegw.errors import InputError, on_page
from bubblegw.results.plane import DETECTOR, PLOT, colouring_detector, plottable, plotted
from bubblegw.results.reach import ReachResult
from bubblegw.results.reach_options import (
    FILLS,
    MAX_POINTS,
    OF_POINTS,
    POINTS_THEORY,
    TABLE,
)
from bubblegw.results.result import STAMPS, Files, Params, stamped_csv
from bubblegw.survey.action_scan import ActionScan
from bubblegw.survey.action_table import GROUP_BY, action_kind, likely_keys, names_of, places_of
from bubblegw.survey.points import MissingColumn, points_kind
from bubblegw.survey.results import Scan
from bubblegw.survey.walls import TELLING
from bubblegw.tables.files import table_of
from bubblegw.today.options import VALUES_AT
from bubblegw.today.source_options import ALL, KAPPA, V_WALL, WHICH_SOURCES, has_all_sources
from bubblegw.ui import controls, frame
from bubblegw.ui.binding import action, apply_changes, bound
from bubblegw.ui.export import download
from bubblegw.ui.frame import literal
from bubblegw.ui.link import Link, go_to, left_out
from bubblegw.ui.plot import plot
from bubblegw.ui.uploads import Draft

AXIS_NAMES = {"t_nuc": "T_nuc", "beta_over_h": "β/H*", "alpha_star": "α*", "alpha": "α", "t_reheat": "T_rh"}
_ONE_AXIS = "the first of two columns to plot"


def choose_group_by(link: Link[ReachResult], table: tables.Table) -> None:
    def change(places: list[int]) -> None:
        if places:
            link.change(group_by=names_of(table, places))
        else:
            link.refuse("At least one column must tell the points apart.")

    now = list(link.result.table_kind.reserved)
    chosen = bound(GROUP_BY.name, now, change)
    st.multiselect(GROUP_BY.label, range(len(table.headers)), now, lambda i: table.headers[i][:40], **chosen)
    controls.refusal(GROUP_BY.name)


def choose_values_at(link: Link[ReachResult]) -> None:
    moments = {"": "As the table says"} | {name: name.capitalize() for name in VALUES_AT.names}
    help = (
        f"{literal(VALUES_AT.help)} A table settles this itself if it comes from a known code, "
        "has a percolation temperature, or has a column name such as `alpha_n`."
    )
    now = link.given.get(VALUES_AT) or ""
    controls.choice(
        VALUES_AT.name, VALUES_AT.label, moments, now, lambda name: link.change(values_at=name or None), help
    )


def use_points(link: Link[ReachResult], draft: Draft) -> None:
    """Put a table of points into the link.

    A value that was given for all rows stays until one of the table's columns gives that quantity. A new table starts
    without such values.
    """
    kind, is_new, table = points_kind(), link.given.get(TABLE) != draft.file, table_of(draft.file, MAX_POINTS)
    keys = (likely_keys(table) or None) if is_new else link.given.get(GROUP_BY)
    roles = {
        reading.role for reading in tables.identify(table, action_kind(table, keys) if keys else kind, draft.columns)
    }
    replaced = [fill for fill, option in FILLS.items() if fill in link.given and roles & {*kind.same_as(option.name)}]
    changes = left_out(*OF_POINTS) | {POINTS_THEORY.name: "map"} if is_new else left_out(*replaced)
    if is_new and keys:  # an action's ΔV may be too strong for the map's theory, so each point chooses its own
        places = [place for place in places_of(table, keys) if table.is_numeric(place)]
        changes |= {GROUP_BY.name: keys, PLOT.name: names_of(table, places[:2]) if places[1:] else None}
        changes[POINTS_THEORY.name] = "rows" if named_theory(link.given).is_for_weak_transitions else "map"
    if adds_fluid := is_new and not keys and not roles.isdisjoint(TELLING) and not has_all_sources(link.given):
        # The map's wall speed also serves the rows that have none, and friction needs walls that can run away.
        changes |= {WHICH_SOURCES.name: ALL, KAPPA.name: None, V_WALL.name: "1"}
    link.attach({TABLE.name: draft.file.content}, **changes | {TABLE.name: "upload", COLUMNS.name: draft.columns})
    if adds_fluid:
        link.notice(
            "Your table has a wall speed or friction, so sound waves and turbulence are now added to the collisions."
        )
    for fill in () if is_new else replaced:
        link.notice(f"A column now gives {FILLS[fill].name}, so the value that you set for all rows is removed.")


def ask_what_is_open(link: Link[ReachResult]) -> None:
    """Ask for what must be settled before the points can be shown."""
    question = link.result.points
    with st.container():
        if isinstance(question, InputError):
            st.warning(frame.literal(on_page(question)))
        if isinstance(question, MissingColumn):
            with st.container(horizontal=True):
                for fill, option in FILLS.items():
                    if option in question.options:
                        controls.box(link, fill)


def _open(result: ReachResult, transition: Params, files: Files) -> None:
    """Show a transition in the Explorer, with this page's detectors."""
    observation = result.given.only(OF_OBSERVATION)
    go_to(frame.EXPLORER, {**transition, **observation.text()}, {**files, **observation.files()})


def _open_row(link: Link[ReachResult], row: int) -> None:
    if not isinstance(points := link.result.points, Scan) or row >= len(points.failed):
        return  # the table has changed since the click
    if points.failed[row]:
        link.forget_messages()
        link.notice(f"{quoted(points.labels[row])} has no spectrum to open. {points.notes[row]}")
    else:
        given = points.options_of(row)
        _open(link.result, given.text(), given.files())


def open_click(link: Link[ReachResult], key: str) -> None:
    if not (click := st.session_state[key].click):
        return
    x, y = link.result.x, link.result.y
    apply_changes()  # what was typed just before the click goes along
    if click["row"] is not None:
        _open_row(link, int(click["row"]))
        return
    digits = {
        name: as_typed(float(f"{value:.{3 + (value < 10)}g}")) for name, value in ((x, click["x"]), (y, click["y"]))
    }
    _open(link.result, link.result.everywhere.text() | digits, {})


def show_points(link: Link[ReachResult], points: Scan) -> None:
    result, failed = link.result, int(points.failed.sum())
    st.subheader("Your points")
    frame.note(
        f"The map is drawn for {AXIS_NAMES[result.third.name]} = {result.given.text()[result.third.name]}. "
        "Each point's colour, peak and SNRs are computed from its own values, "
        "so a point inside a detector's outline may still be below the threshold. "
        f"{' '.join(map(on_page, points.remarks))} "
        f"{f'Rows with no result: {failed:,}. The column “note” says why.' if failed else ''}"
    )
    clicked = partial(open_click, link, "peaks plot")
    plot(link, result.peaks(points), "peaks plot", "The peaks of your points.", short=True, on_click=clicked)

    _over_columns(link, points)

    def selected() -> None:
        for row in st.session_state["points table"].selection.rows:
            _open_row(link, row)

    formats: dict[str, Any] = {
        name: st.column_config.NumberColumn(format="%.3g")
        for name, values in points.result_columns().items()
        if values.dtype != object
    }
    columns = _results_first(points, result.observation.threshold)
    st.dataframe(
        columns, column_config=formats, key="points table", on_select=action(selected), selection_mode="single-row"
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        inputs = points.stamps(result.scan_inputs().without(THEORY, *OWN_CURVE).text()) | {"method": QUADRATURE}
        make = partial(stamped_csv, points.columns({*inputs, *STAMPS}), inputs)
        download("points", "csv", make, "Download the table", "Save your table with its results and all inputs.")
        st.caption("Click a header to sort, or tick a row to open it in the Explorer.")


def _over_columns(link: Link[ReachResult], points: Scan) -> None:
    """Draw the choice of two columns of the table and, once they are chosen, the plot of the points over them."""
    result, columns = link.result, plottable(points)
    headers = list(columns)
    numeric = {str(i + 1): h[:40] for i, (h, values) in enumerate(columns.items()) if values.dtype != object}
    now: list[str] = []
    if isinstance(result.plane, Chart):
        now = [str(headers.index(header) + 1) for header, _ in plotted(points, link.given[PLOT])]
    elif PLOT not in link.given:
        now = link.remembered.get(_ONE_AXIS, [])

    def change(places: list[str]) -> None:
        link.remembered[_ONE_AXIS] = places[:1] if len(places) == 1 else []
        names = ",".join(tables.Formula(int(place) - 1).text(headers) for place in places)
        link.change(**{PLOT.name: names} if len(places) == 2 else left_out(PLOT, DETECTOR))

    now = [place for place in now if place in numeric]
    with st.container(horizontal=True):
        label, help = (
            "Plot your points over two columns",
            "The first column is the horizontal axis, and the second is the vertical one.",
        )
        chosen = bound(PLOT.name, now, change)
        st.multiselect(
            label,
            numeric,
            now,
            numeric.__getitem__,
            help=help,
            max_selections=2,
            placeholder="Choose two, such as a coupling and a mass",
            **chosen,
        )
        if isinstance(result.plane, Chart):
            names = {name: name for name in DETECTORS}
            detector = colouring_detector(points, link.given)
            controls.choice(
                DETECTOR.name,
                DETECTOR.label,
                names,
                detector,
                lambda name: link.change(detector=name),
                DETECTOR.help,
                width=160,
            )
    with st.container():
        if isinstance(result.plane, InputError):
            st.warning(frame.literal(on_page(result.plane)))
        elif result.plane:
            clicked = partial(open_click, link, "columns plot")
            plot(link, result.plane, "columns plot", "Your points over two of their columns.", on_click=clicked)


def _results_first(points: Scan, threshold: float) -> dict[str, Any]:
    """Return the table for the page: the rows' names, their results, and then their own columns."""
    columns = points.columns() | {"note": [on_page(note) for note in points.notes]}
    own, results = list(columns)[: len(points.own)], list(columns)[len(points.own) :]
    first = own if isinstance(points, ActionScan) else [name for name in own if name == points.label_header]
    columns |= {name: rounded_snr(columns[name], threshold) for name in results if name.startswith("snr_")}
    return {name: columns[name] for name in (*first, *results, *own)}
