"""Taking a view away, and bringing one back."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from bubblegw.charts import figure_file, screen
from bubblegw.charts.figure_file import SIZES
from bubblegw.checks import one_of
from bubblegw.errors import InputError
from bubblegw.results.result import FORMATS, read_saved, stamped_csv
from bubblegw.ui import controls
from bubblegw.ui.frame import EXPLORER, REACH, literal
from bubblegw.ui.link import Link, go_to
from bubblegw.ui.plot import Shown, shown

_PAGES = {"spectrum": EXPLORER, "reach": REACH}
_HELP = {
    "csv": "The data, with every input. NumPy and pandas read it as it is.",
    "json": "The data and all options, which can be opened here again.",
    "pdf": "The figure as it is on the screen, for a paper.",
    "svg": "The figure as it is on the screen, to edit.",
    "png": "The figure as it is on the screen, for a slide.",
}


def download(name: str, ending: str, make: Callable[[], bytes | str], label: str = "") -> None:
    """shell.js knows these buttons by their key."""
    file, help = f"bubblegw-{name}.{ending}", _HELP[ending]
    st.download_button(
        label or ending.upper(), make, file, FORMATS[ending], f"download {name} {ending}", help, "ignore"
    )


def export_section(link: Link[Any], plots: Mapping[str, str]) -> None:
    """`plots` are the keys of the page's plots, and what to call them."""
    result, section = link.result, controls.section("Export, reproduce and cite", "export")
    if not section.open:
        return
    with section:
        key = _figure_choices(result.kind, plots, result.parameters())
        with st.container(horizontal=True):
            _figures(result.kind, key, result.parameters())
            for ending in ("csv", "json"):
                download(result.kind, ending, partial(result.export, ending))
        python, command, cite = st.tabs(["Python", "Command", "BibTeX"])
        python.code(result.python(), "python")
        command.code(result.command(), "bash", wrap_lines=True)
        cite.code(result.bibtex(), "latex", wrap_lines=True)
        if needed := [f"{name}.csv" for name in result.command_inputs().files()]:
            st.caption(f"Your uploaded file goes by the name {' and '.join(needed)} here.")
        help = "A JSON file exported from here, or written by the command line."
        st.file_uploader("Open a saved view", "json", key="saved view", help=help, on_change=_open)
        if refusal := st.session_state.get("saved view") and st.session_state.get("saved view refused"):
            st.error(literal(refusal))


def figure_section(name: str, plots: Mapping[str, str], inputs: Mapping[str, str], parameters: str) -> None:
    """For a figure that stands alone. Its CSV holds the curves as they are drawn."""
    section = controls.section("Export this figure", f"export {name}")
    if section.open:
        with section:
            key = _figure_choices(name, plots, parameters)
            with st.container(horizontal=True):
                _figures(name, key, parameters)
                download(name, "csv", partial(stamped_csv, screen.curves(shown(key).chart), inputs))


def _figure_choices(name: str, plots: Mapping[str, str], parameters: str) -> str:
    """Returns the key of the plot that is chosen."""
    key, kept = next(iter(plots)), {"persist_state": "session"}
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        if len(plots) > 1:
            key = _radio("Figure", plots, key=f"figure of {name}")
        _radio("Width", {size: each.label for size, each in SIZES.items()}, key=f"width of {name}", **kept)
        if parameters:
            st.checkbox("Print the parameters", help=literal(parameters), key=f"parameters of {name}", **kept)  # type: ignore[arg-type]
    return key


def _radio(label: str, options: Mapping[str, str], **more: Any) -> Any:
    return st.radio(label, options, format_func=options.get, horizontal=True, label_visibility="collapsed", **more)


def _figures(name: str, key: str, parameters: str) -> None:
    note = parameters * bool(st.session_state.get(f"parameters of {name}"))
    for ending in figure_file.FORMATS:
        download(name, ending, partial(_render, shown(key), ending, st.session_state[f"width of {name}"], note))


def _render(plot: Shown, ending: str, size: str, note: str) -> bytes:
    """At the time of the click, since a plot changes without its page."""
    chart = plot.screen.showing(plot.chart)
    return figure_file.render(replace(chart, note=note or chart.note), ending, SIZES[size])


def _open() -> None:
    st.session_state["saved view refused"] = ""
    if file := st.session_state["saved view"]:
        try:
            kind, params, files = read_saved(file.getvalue())
            go_to(_PAGES[one_of("the file's kind", kind, _PAGES)], params, files)
        except InputError as error:
            st.session_state["saved view refused"] = str(error)
