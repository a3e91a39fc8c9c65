"""Widgets that show and change one option of a link. Their texts and ranges come from the option's declaration."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
import streamlit as st

from bubblegw.base.checks import as_typed
from bubblegw.base.options import Choice, Number, Option
from bubblegw.charts.numbers import symbol
from bubblegw.errors import InputError, on_page
from bubblegw.ui.binding import Change, bound, listening, refusals
from bubblegw.ui.browser import component
from bubblegw.ui.frame import literal
from bubblegw.ui.link import Link
from bubblegw.ui.typed import plain_text

STEPS = (1, 1.1, 1.2, 1.3, 1.4, 1.6, 1.8, 2, 2.2, 2.5, 2.8, 3, 3.5, 4, 4.5, 5, 5.5, 6, 7, 8, 9)  # within a decade
COARSE_STEPS = (1, 1.3, 1.6, 2, 2.5, 3, 4, 5, 6, 8)
MOST_STEPS = 200  # in a slider's first stretch, which gives about one step to a pixel
_SLIDER = '<div class="slider"><output aria-hidden="true"></output><input type="range" min="0" step="1"></div>'


def _ladder(low: float, high: float, most: float) -> list[float]:
    """Return round numbers from `low` to `high`, about evenly spaced in their logarithm.

    The spacing is the finest that gives no more than about `most` numbers.
    """
    decades = range(int(np.floor(np.log10(low))), int(np.ceil(np.log10(high))) + 1)
    steps = next((s for s in (STEPS, COARSE_STEPS, (1, 2, 5), (1, 3)) if len(s) * np.log10(high / low) <= most), (1,))
    return [x for n in decades for step in steps if low <= (x := float(f"{step}e{n}")) <= high]


@lru_cache(maxsize=32)
def positions(ends: tuple[float, ...], bound: float = 0) -> tuple[float, ...]:
    """Return the values at which a slider stops.

    `ends` divides the slider into stretches, each coarser than the one before. The first stops lie just above the lower
    `bound`, if there is one.
    """
    values = sorted({x for n, stretch in enumerate(pairwise(ends)) for x in _ladder(*stretch, MOST_STEPS / 5**n)})
    near = [round(bound + gap, 3) for gap in (0.01, 0.02, 0.05, 0.1, 0.2, 0.35)]
    return (*near, *(x for x in values if x > bound + 0.45)) if bound else tuple(values)


def stops(link: Link[Any], option: Number) -> list[float]:
    """Return the `positions` of this option's slider, together with the option's current value."""
    allowed = option.range(link.given)
    usual = option.stops or positions(option.slider, allowed.low if allowed.above else 0)
    return sorted({*(x for x in usual if x <= allowed.high), link.given[option]} - {np.inf})


def _setter(link: Link[Any], option: Option[Any]) -> Change:
    return lambda text: link.change(**{option.name: text.strip() or None})


def _typing(link: Link[Any], option: Option[Any], change: Change) -> Change:
    def typed(text: str) -> None:
        try:
            change(plain_text(option, text.strip()) if isinstance(option, Number) else text)
        except InputError as error:
            link.refuse(on_page(error))

    return typed


def refusal(*names: str) -> None:
    """Show why the last change of these widgets was refused, if it was."""
    for name in names:
        if message := refusals().get(name):
            st.error(literal(message))


def slider(link: Link[Any], option: Number, beside: Callable[[], object] | None = None) -> None:
    """Draw a slider, and a box for typing any other value. `beside` draws in place of the label's symbol."""
    name, values = option.name, stops(link, option)
    heard, listen = listening(f"slider {name}", lambda value: link.change(**{name: as_typed(float(value))}))
    typed = bound(f"box {name}", link.params[name], _typing(link, option, lambda text: link.change(**{name: text})))
    data = {"name": name, "label": symbol(option), "unit": option.unit, "values": tuple(values), "heard": heard}
    with st.container(key=f"logslider_{name}"):  # the style sheet puts the box in line with the label
        st.markdown(option.label.partition("$")[0] if beside else option.label, help=_help(option), width="content")
        if beside:
            beside()
        st.text_input(f"{name}, exact value", link.params[name], label_visibility="collapsed", **typed)
        component("slider", _SLIDER, "numbers.js", "slider.js")(
            data=data | {"value": min(link.given[option], values[-1])}, **listen
        )
        refusal(f"slider {name}", f"box {name}")


def box(link: Link[Any], option: Option[Any], change: Change | None = None) -> None:
    """Draw a box for typing an option's value. An empty box leaves the option unset."""
    name, now = f"box {option.name}", link.params.get(option.name, "")
    help = f"{_help(option)} If left empty: {option.when_unset}." if option.when_unset else _help(option)
    typed = bound(name, now, _typing(link, option, change or _setter(link, option)))
    st.text_input(option.label, now, help=help, placeholder=option.when_unset, **typed)
    refusal(name)


def _help(option: Option[Any]) -> str:
    return literal(option.help)


def choice(
    key: str,
    label: str,
    options: Mapping[str, str],
    now: str | None,
    change: Change,
    help: str,
    widget: Any = None,
    **more: Any,
) -> None:
    """Draw a choice between `options`, which maps names to labels.

    `widget` is `st.selectbox` or `st.radio`, and receives the arguments in `more`.
    """
    index = None if now is None else list(options).index(now)
    (widget or st.selectbox)(label, options, index, options.__getitem__, help=help, **bound(key, now, change), **more)
    refusal(key)


def segments(key: str, label: str, options: Mapping[str, str], now: str, change: Change) -> None:
    """Draw a choice as a row of buttons. Its label is only for screen readers."""
    style: dict[str, Any] = {"required": True, "label_visibility": "collapsed", "format_func": options.__getitem__}
    st.segmented_control(label, options, default=now, **style, **bound(key, now, change))


def one(
    link: Link[Any], option: Choice, labels: Mapping[str, str], widget: Any = None, change: Change | None = None
) -> None:
    """Draw the choice of one of an option's names."""
    now, change = link.given[option], change or _setter(link, option)
    choice(f"choice {option.name}", option.label, labels, now, change, _help(option), widget)


def switch(link: Link[Any], option: Choice, also: Mapping[str, str | None] = {}) -> None:
    """Draw a toggle for an option that has `off` and one other name. Toggling also makes the changes in `also`."""
    (on,) = {*option.names} - {"off"}
    is_on = link.given.get(option) == on
    switched = bound(option.name, is_on, lambda yes: link.change(**also, **{option.name: on if yes else "off"}))
    st.toggle(option.label, is_on, help=_help(option), **switched)
    refusal(option.name)


def several(link: Link[Any], option: Choice, labels: Mapping[str, str]) -> None:
    """Draw the choice of any number of an option's names."""
    now = list(link.given.get(option) or ())
    picked = bound(f"several {option.name}", now, lambda names: link.change(**{option.name: ",".join(names)}))
    st.multiselect(option.label, labels, now, labels.__getitem__, help=_help(option), **picked)
    refusal(f"several {option.name}")


def section(label: str, key: str) -> Any:
    """Draw a collapsed section and return it. Its content need only be drawn if its attribute `open` is true."""
    return st.expander(label, key=f"section {key}", on_change="rerun")
