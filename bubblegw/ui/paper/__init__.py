"""The Paper page: the data figures of arXiv:2509.16073 recomputed, and its printed numbers beside bubblegw's."""

import streamlit as st

from bubblegw.base.options import Given
from bubblegw.ui import browser, frame
from bubblegw.ui.binding import action
from bubblegw.ui.link import Link, left_out, session_link
from bubblegw.ui.paper import comparison
from bubblegw.ui.paper.figures import FIGURES
from bubblegw.ui.paper.state import PaperChoices, complete

_TABLE = "The printed numbers, recomputed"


def page() -> None:
    link = session_link(frame.PAPER, PaperChoices, complete)
    st.html(f"<style>{browser.asset('paper/style.css')}</style>")
    with st.sidebar:
        _sidebar(link)
    link.report()
    st.markdown(
        "The data figures of M. Yamada, [arXiv:2509.16073](https://arxiv.org/abs/2509.16073), are recomputed here "
        "from its integrals, for the radiation era and a constant vacuum energy. The physics is the paper's. "
        "This page is independent work, which its author has neither written nor endorsed."
    )
    for number, (title, draw) in FIGURES.items():
        st.subheader(f"Fig. {number} · {title}", anchor=f"figure-{number}")
        draw(link)
    st.subheader(_TABLE, anchor="numbers")
    comparison.draw()


def _sidebar(link: Link[PaperChoices]) -> None:
    frame.brand("The paper's figures, recomputed")
    entries = {f"figure-{number}": title for number, (title, _) in FIGURES.items()} | {"numbers": _TABLE}
    anchors = "".join(f'<a href="#{anchor}">{title}</a>' for anchor, title in entries.items())
    st.html(f'<nav class="contents" aria-label="Contents">{anchors}</nav>')
    st.button(
        "Back to the paper's values",
        on_click=action(lambda: link.change(**left_out(*PaperChoices.options()))),
        disabled=link.given == Given().with_defaults(PaperChoices.options()),
        help="Undo the changes to every figure.",
    )
    st.caption("You can change the numbers in the boxes. The page's address records them.")
