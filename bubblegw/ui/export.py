"""The section that exports a view, and opens one that was saved."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from bubblegw.base.checks import one_of, quoted
from bubblegw.charts import data_file, figure_file
from bubblegw.charts.figure_file import SIZES
from bubblegw.charts.marks import Chart
from bubblegw.errors import InputError
from bubblegw.results.result import FORMATS, Params, Result, read_saved, stamped_csv, upload_names
from bubblegw.ui import binding, controls
from bubblegw.ui.frame import EXPLORER, INFER, REACH, literal
from bubblegw.ui.link import Link, go_to

_PAGES = {"spectrum": EXPLORER, "reach": REACH, "infer": INFER, "forecast": INFER}
_HELP = {
    "csv": "The data on the screen, with every input.",
    "json": "The data and all options, which can be opened here again.",
    "pdf": "The figure as it is on the screen, for a paper.",
    "svg": "The figure as it is on the screen, to edit.",
    "png": "The figure as it is on the screen, for a slide.",
}


def download(name: str, ending: str, make: Callable[[], bytes | str], label: str = "", help: str = "") -> None:
    """Show a download button, whose file is made at the click. hold.js recognises these buttons by their key."""
    file, key = f"bubblegw-{name}.{ending}", f"download {name} {ending}"
    st.download_button(label or ending.upper(), make, file, FORMATS[ending], key, help or _HELP[ending], "ignore")


def export_section(link: Link[Any]) -> None:
    result: Result = link.result
    section = controls.section("Export, reproduce and cite", "export")
    if not section.open:
        return
    with section:
        chosen = _figure_choices(result.kind, list(result.charts()), result.parameters())
        with st.container(horizontal=True):
            # The chart is made anew at the click, since a job may have added points to it.
            _figures(result.kind, lambda: result.screen.showing(result.charts()[chosen]), result.parameters())
            for ending in ("csv", "json"):
                download(result.kind, ending, partial(result.export, ending))
            if result.has_table:
                help = "Every curve on the screen as it is drawn, with those of the detectors."
                download(f"{result.kind}-curves", "csv", result.curves_csv, "All curves", help)
        python, command, methods, cite = st.tabs(["Python", "Command", "Methods", "BibTeX"])
        python.code(result.python(), "python", wrap_lines=True)
        command.code(result.command(), "bash", wrap_lines=True)
        methods.caption("A draft for your paper, in LaTeX. It describes this view, and cites the entries under BibTeX.")
        methods.code(result.methods().replace("\n", " ").strip(), "latex", wrap_lines=True)
        cite.code(result.bibtex(), "latex", wrap_lines=True)
        with st.container():
            if needed := upload_names(result.given).values():
                st.caption(f"The code expects your uploads under the names {', '.join(needed)}.")
        _saved_view()


def figure_section(link: Link[Any], name: str, charts: Mapping[str, Chart], inputs: Params, parameters: str) -> None:
    """Show the export section of a single figure. Its CSV holds the curves as they are drawn."""
    section = controls.section("Export this figure", f"export {name}")
    if section.open:
        with section:
            chart = link.result.screen.showing(charts[_figure_choices(name, list(charts), parameters)])
            with st.container(horizontal=True):
                _figures(name, lambda: chart, parameters)
                download(name, "csv", lambda: stamped_csv(data_file.columns([chart]), inputs))


def _figure_choices(name: str, titles: list[str], parameters: str) -> str:
    """Return the title of the chart that is chosen."""
    chosen = titles[0]
    kept: dict[str, Any] = {"persist_state": "session"}
    plain: dict[str, Any] = {"horizontal": True, "label_visibility": "collapsed"}
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        if len(titles) > 1:
            chosen = st.radio("Figure", titles, key=f"figure of {name}", **plain)
        st.radio("Width", SIZES, format_func=lambda size: SIZES[size].label, key=f"width of {name}", **kept, **plain)
        if parameters:
            st.checkbox("Print the parameters", help=literal(parameters), key=f"parameters of {name}", **kept)
    return chosen


def _figures(name: str, chart: Callable[[], Chart], parameters: str) -> None:
    note = parameters if st.session_state.get(f"parameters of {name}") else ""
    for ending in figure_file.FORMATS:
        download(name, ending, partial(_render, chart, ending, st.session_state[f"width of {name}"], note))


def _render(make: Callable[[], Chart], ending: str, size: str, note: str) -> bytes:
    chart = make()
    return figure_file.render(replace(chart, note=note or chart.note), ending, SIZES[size])


def _saved_view() -> None:
    """Show the uploader for a saved view. It is emptied at once, since the page will soon differ from the file."""
    name, help = "saved view", "A JSON file exported from here, or written by the command line."

    def open_file(file: Any) -> None:
        binding.refusals().clear()
        try:
            kind, params, files = read_saved(file.getvalue())
            params |= {"view": kind} if kind == "forecast" else {}  # a command names no view
            go_to(_PAGES[one_of("the file's kind", kind, _PAGES)], params, files, file.name)
        except InputError as error:
            binding.refusals()[name] = f"{quoted(file.name)} was not opened. {error}"

    with st.container(key=name):
        st.file_uploader("Open a saved view", "json", help=help, **binding.bound("saved view file", None, open_file))
        controls.refusal(name)
