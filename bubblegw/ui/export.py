"""Taking a view away, and bringing one back."""

from functools import partial
from typing import Any

import streamlit as st

from bubblegw.checks import one_of
from bubblegw.errors import InputError
from bubblegw.results.result import FORMATS, read_saved
from bubblegw.ui import controls
from bubblegw.ui.frame import EXPLORER, REACH
from bubblegw.ui.link import Link, go_to

_PAGES = {"spectrum": EXPLORER, "reach": REACH}
_HELP = {
    "csv": "The data, with every input. NumPy and pandas read it as it is.",
    "json": "The data and the whole view, which can be opened here again.",
    "pdf": "The figure, for a paper.",
    "svg": "The figure, to edit.",
    "png": "The figure, for a slide.",
}


def export_section(link: Link[Any]) -> None:
    result, section = link.result, controls.section("Export, reproduce and cite", "export")
    if not section.open:
        return
    with section:
        with st.container(horizontal=True):
            for ending, mime in FORMATS.items():
                make, name = partial(result.export, ending), f"bubblegw-{result.kind}.{ending}"
                st.download_button(ending.upper(), make, name, mime, help=_HELP[ending], on_click="ignore")
        python, command, cite = st.tabs(["Python", "Command", "BibTeX"])
        python.code(result.python(), "python")
        command.code(result.command(), "bash", wrap_lines=True)
        cite.code(result.bibtex(), "latex", wrap_lines=True)
        if needed := [f"{name}.csv" for name in result.inputs().files()]:
            st.caption(f"Your uploaded file goes by the name {' and '.join(needed)} here.")
        help = "A JSON file exported from here, or written by the command line."
        st.file_uploader("Open a saved view", "json", key="saved view", help=help, on_change=partial(_open, link))


def _open(link: Link[Any]) -> None:
    if file := st.session_state["saved view"]:
        try:
            kind, params, files = read_saved(file.getvalue())
            go_to(_PAGES[one_of("the file's kind", kind, _PAGES)], params, files)
        except InputError as error:
            link.refuse(str(error))
