"""What all pages share: navigation, style, and messages in which users' text stays text."""

import html
import logging
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import streamlit as st

from bubblegw import budget
from bubblegw.errors import AccuracyWarning, InputError, JobError, ValidityWarning
from bubblegw.methods import Pending
from bubblegw.ui import internals
from bubblegw.ui.binding import enter
from bubblegw.ui.server import prepare
from bubblegw.ui.waiting import wait_for

EXPLORER, REACH, PAPER, LEARN = (f"pages/{name}.py" for name in ("explorer", "reach", "paper", "learn"))

log = logging.getLogger("bubblegw")


@cache
def asset(name: str) -> str:
    """A script or style sheet, by its path within this folder."""
    return (Path(__file__).parent / name).read_text(encoding="utf-8")


def navigate() -> None:
    prepare()
    for category in (ValidityWarning, AccuracyWarning):  # the pages show them
        warnings.simplefilter("ignore", category)
    st.set_page_config(page_icon="🫧", layout="wide")
    st.html(f"<style>{asset('style.css')}</style>")
    st.navigation(
        [st.Page(path, title=Path(path).stem.capitalize()) for path in (EXPLORER, REACH, PAPER, LEARN)], position="top"
    ).run()


def show(page: Callable[[], None]) -> None:
    if internals.stop_routing_by_folder():
        st.rerun()
    if elsewhere := st.session_state.pop("next page", None):
        st.switch_page(elsewhere)
    with guard():
        enter(page.__module__)
        page()


@contextmanager
def guard() -> Iterator[None]:
    """Turns a failure into a message. A fragment needs its own, since it runs without its page."""
    try:
        with budget.limited():
            yield
    except Pending as pending:
        wait_for([pending.job], "This history needs a table of its own, which is being made, once.")
    except (InputError, JobError) as error:
        st.error(literal(str(error)))
    except Exception:
        log.exception("A page failed.")
        st.error("Something went wrong, and the server's log says what. Reloading the page may help.")


def literal(text: str) -> str:
    """Markdown that shows `text` as it is: no emphasis, mathematics, pictures or links."""
    text = re.sub(r"[\\`*\[\]<>$~|#&]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))
    # An unseen joiner stops what is found even in escaped text: addresses, :icons: and dashes that become arrows.
    return re.sub(r"(:(?=\S)|@|www|-(?=-|\\>))", "\\1\u2060", text, flags=re.IGNORECASE)


def typeset(text: str) -> str:
    """HTML that shows `text` as it is, but for the subscripts of our own symbols."""
    return re.sub(r"(\b[THτNn]|Ω)_(nuc|eff|det|noise)\b", r"\1<sub>\2</sub>", html.escape(text, quote=False))


def note(text: str) -> None:
    """Small print."""
    st.html(f'<p class="note">{typeset(text)}</p>')


def tell(messages: Iterable[str]) -> None:
    for message in messages:
        st.warning(literal(message))


def figures(items: Iterable[tuple[str, str]], style: str = "") -> None:
    """A row of named numbers."""
    cells = "".join(f"<div><dt>{typeset(name)}</dt><dd>{typeset(value)}</dd></div>" for name, value in items)
    st.html(f'<dl class="figures {style}">{cells}</dl>')


def table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> None:
    """A small table, whose rows begin with their names."""
    head = "".join(f"<th>{typeset(name)}</th>" for name in header)
    body = "".join(f"<tr>{''.join(f'<td>{typeset(cell)}</td>' for cell in row)}</tr>" for row in rows)
    st.html(f'<div class="numbers"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>')


def brand(line: str) -> None:
    """The name and the page's purpose."""
    st.html(f'<h1 class="brand">bubblegw</h1><p class="purpose">{line}</p>')
