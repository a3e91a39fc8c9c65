"""bubblegw's own components, which run in the browser, and the facts that the browser reports about itself."""

import hashlib
import re
import uuid
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import streamlit as st

PLOTLY = Path(str(files("plotly"))) / "package_data" / "plotly.min.js"
_SHELL, _FACTS = "shell", "facts of the browser"
_COOKIE = "bubblegw_browser"
_REMEMBERED = 8  # the number of earlier tabs that a browser remembers


@cache
def asset(name: str) -> str:
    """Return the text of a script or a style sheet, given its path within this folder."""
    return (Path(__file__).parent / name).read_text(encoding="utf-8")


@st.cache_resource(show_spinner=False)
def component(name: str, html: str, *scripts: str, css: str | None = None) -> Any:
    """Return a Streamlit component that is made of this HTML and these scripts.

    Use tuples in its `data`: for a list or a dict Streamlit imports pandas, which delays the first plot.
    """
    js = "".join(map(asset, scripts))
    return st.components.v2.component(name, html=html, js=js, css=css and asset(css), isolate_styles=False)


def nothing() -> None:
    """Do nothing, as a callback. Streamlit passes on only those of a component's values that have a callback."""


def shell(pages: tuple[str, ...]) -> None:
    """Add the invisible component that every page needs.

    Call it once on each page, outside every fragment. `pages` holds the last part of each page's address.
    """
    # Streamlit forgets a component's values when the page changes, so the facts are kept in the session.
    st.session_state[_FACTS] = st.session_state.get(_SHELL, {}).get("facts") or _facts()
    listeners = {f"on_{name}_change": nothing for name in ("facts", "redraw", "question")}
    with st.container(key="unseen shell"):
        component(_SHELL, "<span></span>", "hold.js", "shell.js")(
            key=_SHELL,
            data={"narrow": is_narrow(), "pages": pages, "cookie": f"{_COOKIE}={browser_name()}"},
            **listeners,
        )


def answer() -> None:
    """Tell hold.js that the server has applied all that the user did before a click. Call it last on each page."""
    if isinstance(question := st.session_state.get(_SHELL, {}).get("question"), int):
        with st.container(key="unseen answer"):
            st.html(f'<span class="answer-{question}"></span>')


def _facts() -> dict[str, Any]:
    return st.session_state.get(_FACTS, {})


def is_narrow() -> bool:
    """Return whether the window is so narrow that the sidebar is a drawer over the page, as on a phone."""
    return bool(_facts().get("narrow"))


def tab_name() -> str:
    """Return the name by which the job queue knows this tab."""
    return st.session_state.setdefault("name in the queue", uuid.uuid4().hex)


def browser_name() -> str:
    """Return a name that all tabs of one browser share, so that together they get one share of the workers."""
    cookie = str(st.context.cookies.get(_COOKIE))
    return cookie if re.fullmatch("[0-9a-f]{32}", cookie) else hashlib.sha256(tab_name().encode()).hexdigest()[:32]


def earlier_tabs() -> list[str]:
    """Return the names of this browser's earlier tabs that have left jobs running."""
    names = str(_facts().get("tabs", "")).split()[-_REMEMBERED:]
    return [name for name in names if re.fullmatch("[0-9a-f]{32}", name)]


def tick(key: str, seconds: float, *, whole_page: bool = False, remember: str = "") -> None:
    """Make the browser ask for a redraw of this fragment, or of the whole page, once the user is idle.

    If the server began the redraw, it could overtake a click, which would then be lost. The tab name in `remember` is
    added to the `earlier_tabs`.
    """
    data = {"seconds": seconds, "wholePage": whole_page, "remember": remember, "most": _REMEMBERED}
    with st.container(key=f"unseen {key}"):
        component("tick", "<span></span>", "tick.js")(key=key, data=data, on_tick_change=nothing)
