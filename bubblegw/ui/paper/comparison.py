"""The table of the paper's printed numbers beside bubblegw's."""

from html import escape

import streamlit as st

from bubblegw.results.printed_numbers import PrintedNumber, printed_numbers


def draw() -> None:
    topics = printed_numbers()
    numbers = [number for topic in topics.values() for number in topic]
    st.markdown(
        f"{sum(number.agrees for number in numbers)} of these {len(numbers)} numbers agree to the last printed digit. "
        "The others concern approximations and conversions, and a remark explains each difference. "
        "The paper's full integrals, on which all of bubblegw rests, are correct as printed."
    )
    head = "".join(f'<th scope="col">{title}</th>' for title in ("Quantity", "Paper", "bubblegw", "Remark"))
    body = "".join(
        f'<tbody><tr><th colspan="4" scope="rowgroup">{escape(topic)}</th></tr>{"".join(map(_row, rows))}</tbody>'
        for topic, rows in topics.items()
    )
    st.html(f'<table class="printed"><thead><tr>{head}</tr></thead>{body}</table>')
    st.caption(
        r"Here $k$ is in units of $\beta$, and $\gamma$ is Euler's constant. $c_1$ and $c_2$ are the paper's "
        r"$c_\mathrm{NL1} = -6H_*/\beta$ and $c_\mathrm{NL2} = -\tfrac32 H_*/\beta$."
    )


def _row(number: PrintedNumber) -> str:
    cells = "".join(f"<td>{escape(text)}</td>" for text in (number.quantity, *number.shown, number.remark))
    return f'<tr class="{"agrees" if number.agrees else "differs"}">{cells}</tr>'
