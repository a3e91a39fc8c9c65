"""Our own parts of a page, which run in the browser, and what that browser tells about itself."""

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
_REMEMBERED = 8  # tabs


@cache
def asset(name: str) -> str:
    """A script or style sheet, by its path within this folder."""
    return (Path(__file__).parent / name).read_text(encoding="utf-8")


@st.cache_resource(show_spinner=False)
def component(name: str, html: str, *scripts: str, css: str | None = None) -> Any:
    """Give it tuples in its `data`: for a list or a dict Streamlit imports pandas, which delays the first plot."""
    js = "".join(map(asset, scripts))
    return st.components.v2.component(name, html=html, js=js, css=css and asset(css), isolate_styles=False)


def nothing() -> None:
    """Streamlit passes on only those of a component's values that have a callback."""


def shell(pages: tuple[str, ...]) -> None:
    """Once on each page, outside every fragment. `pages` are the last parts of all pages' addresses."""
    # Streamlit forgets a component's values when the page changes, and the browser is still the same.
    st.session_state[_FACTS] = st.session_state.get(_SHELL, {}).get("facts") or _facts()
    listeners = {f"on_{name}_change": nothing for name in ("facts", "redraw", "question")}
    with st.container(key="unseen shell"):
        component(_SHELL, "<span></span>", "hold.js", "shell.js")(
            key=_SHELL,
            data={"narrow": is_narrow(), "pages": pages, "cookie": f"{_COOKIE}={browser_name()}"},
            **listeners,
        )


def answer() -> None:
    """Last on each page. It tells hold.js that the page has taken in all that the user did before its question."""
    if isinstance(question := st.session_state.get(_SHELL, {}).get("question"), int):
        with st.container(key="unseen answer"):
            st.html(f'<span class="answer-{question}"></span>')


def _facts() -> dict[str, Any]:
    return st.session_state.get(_FACTS, {})


def is_narrow() -> bool:
    """Whether the sidebar is a drawer over the page, as on a phone."""
    return bool(_facts().get("narrow"))


def tab_name() -> str:
    """Return the name by which the job queue knows this tab."""
    return st.session_state.setdefault("name in the queue", uuid.uuid4().hex)


def browser_name() -> str:
    """Return a name that all tabs of one browser share, so that together they get one share of the workers."""
    cookie = str(st.context.cookies.get(_COOKIE))
    return cookie if re.fullmatch("[0-9a-f]{32}", cookie) else hashlib.sha256(tab_name().encode()).hexdigest()[:32]


def earlier_tabs() -> list[str]:
    """The names under which this browser has left jobs running."""
    names = str(_facts().get("tabs", "")).split()[-_REMEMBERED:]
    return [name for name in names if re.fullmatch("[0-9a-f]{32}", name)]


def tick(key: str, seconds: float, *, whole_page: bool = False, remember: str = "") -> None:
    """Has the browser ask for this fragment again, or the whole page, once the user's hand is at rest.

    A redraw that the server began could overtake a click, which would be lost. `remember` joins the `earlier_tabs`.
    """
    data = {"seconds": seconds, "wholePage": whole_page, "remember": remember, "most": _REMEMBERED}
    with st.container(key=f"unseen {key}"):
        component("tick", "<span></span>", "tick.js")(key=key, data=data, on_tick_change=nothing)
