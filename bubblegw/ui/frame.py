"""What all pages share: the navigation, the style, and messages that show a user's text literally."""

import logging
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import zip_longest

import streamlit as st

from bubblegw.base import budget
from bubblegw.charts.labels import markup
from bubblegw.errors import AccuracyWarning, InputError, JobError, ValidityWarning, on_page
from bubblegw.jobs.dispatch import Pending
from bubblegw.ui import browser, internals
from bubblegw.ui.binding import enter
from bubblegw.ui.server import prepare
from bubblegw.ui.turns import turn
from bubblegw.ui.waiting import wait_for

_TITLES = {f"pages/{title.lower()}.py": title for title in ("Explorer", "Reach", "Infer", "Paper", "Learn")}
EXPLORER, REACH, INFER, PAPER, LEARN = _TITLES

log = logging.getLogger("bubblegw")


def navigate() -> None:
    """Draw the navigation, and run the page that the visitor has chosen."""
    prepare()
    for category in (ValidityWarning, AccuracyWarning):  # the pages show them
        warnings.simplefilter("ignore", category)
    st.set_page_config(page_icon="🫧", layout="wide")
    st.html(f"<style>{browser.asset('style.css')}</style>")
    page = st.navigation([st.Page(path, title=title) for path, title in _TITLES.items()], position="top")
    browser.shell(tuple(title.lower() for title in _TITLES.values()))
    with st.container(key="pages", horizontal=True, gap=None):  # Streamlit hides its own list in the drawer
        for path, title in _TITLES.items() if browser.is_narrow() else ():
            st.page_link(path, label=title)
    page.run()
    browser.answer()


def show(page: Callable[[], None]) -> None:
    """Apply the user's pending changes and draw a page, or switch to the page that a callback has asked for."""
    if internals.stop_routing_by_folder():
        st.rerun()
    with guard():
        enter(page.__module__)
    if elsewhere := st.session_state.pop("next page", None):
        st.switch_page(elsewhere)
    with guard():
        page()


@contextmanager
def guard() -> Iterator[None]:
    """Show a message in place of any exception. A fragment needs its own guard, since it runs without its page."""
    try:
        with turn(), budget.limited():
            yield
    except Pending as pending:
        wait_for([pending.job], pending.what)
    except (InputError, JobError) as error:
        st.error(literal(on_page(error)))
    except Exception:
        log.exception("A page failed.")
        st.error("Something went wrong. The details are in the server's log. Reloading the page may help.")


def literal(text: str) -> str:
    """Return Markdown that shows `text` literally, with no emphasis, mathematics, pictures or links."""
    text = re.sub(r"[\\`*\[\]<>$~|#&]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))
    # Streamlit converts addresses, :icons: and arrows even in escaped text. An invisible word joiner prevents that.
    return re.sub(r"(:(?=\S)|@|www|-(?=-|\\>))", "\\1\u2060", text, flags=re.IGNORECASE)


def note(text: str) -> None:
    """Show a text in small print."""
    st.html(f'<p class="note">{markup(text)}</p>')


def tell(messages: Iterable[str]) -> None:
    """Show each message as a warning."""
    for message in messages:
        st.warning(literal(on_page(message)))


def _ticked(text: str) -> str:
    return " class=ticked" if text.endswith("✓") else ""


def figures(items: Iterable[tuple[str, str]], style: str = "") -> None:
    """Show a row of named numbers. A name that ends in a tick is highlighted."""
    cells = "".join(
        f"<div{_ticked(name)}><dt>{markup(name)}</dt><dd>{markup(value)}</dd></div>" for name, value in items
    )
    st.html(f'<dl class="figures {style}">{cells}</dl>')


def table(header: Iterable[str], rows: Iterable[Iterable[str]], colours: Sequence[str] = ()) -> None:
    """Show a small table. Each row begins with its name, after a short line in its colour if `colours` has one."""
    head, body = "".join(f"<th>{markup(name)}</th>" for name in header), ""
    for row, colour in zip_longest(rows, colours):
        cells = "".join(f"<td{_ticked(cell)}>{markup(cell)}</td>" for cell in row)
        body += f'<tr style="--stroke: {colour}">{cells}</tr>' if colour else f"<tr>{cells}</tr>"
    st.html(f'<div class="numbers"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>')


def brand(line: str) -> None:
    """Show the name bubblegw, and under it a line that says what the page is for."""
    st.html(f'<h1 class="brand">bubblegw</h1><p class="purpose">{line}</p>')
