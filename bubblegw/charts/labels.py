"""The typesetting of labels, which are written once and converted for the browser, for print and for data files.

A name is plain text, in which bubblegw's symbols such as T_nuc get their subscripts. The title of an axis is markup:
the same text, with <i>, <sub> and <sup>. Greek letters, tildes and raised digits are Unicode in both.
"""

import html
import re
import unicodedata
from collections.abc import Iterator

_SUBSCRIPTED = re.compile(r"(\b[THNnv]|τ|Ω)_(nuc|rh|SM|eff|det|noise|w|p)\b")
_IN_WIDGETS = {"_nuc": "ₙ", "_rh": "ᵣₕ", "T_p": "Tₚ", "log_10": "log₁₀ ", "v_w": "Wall speed"}
_TAG = re.compile(r"(</?(?:i|sub|sup)>)")
_TILDE = re.compile("([A-Za-zΑ-ω])\u0303")
_RAISED, _LOWERED, _LEVEL = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "₋₀₁₂₃₄₅₆₇₈₉", "-0123456789"
_NEEDS_MATH = re.compile(f"([{_RAISED}]+|[{_LOWERED}]+|[A-Za-zΑ-ω]\u0303)")
_TO_LEVEL = str.maketrans(_RAISED + _LOWERED, 2 * _LEVEL)


def markup(name: str) -> str:
    """Return HTML that shows a name literally, except that bubblegw's symbols get their subscripts."""
    return _SUBSCRIPTED.sub(r"\1<sub>\2</sub>", html.escape(name, quote=False))


def for_widget(name: str) -> str:
    """Return a name without underscores, for a widget that shows only plain text.

    Subscripts become Unicode where it has the letters, and otherwise the symbol is replaced by words.
    """
    for symbol, plain in _IN_WIDGETS.items():
        name = name.replace(symbol, plain)
    return name


def as_text(title: str) -> str:
    """Return markup as plain text, such as h²Ω_GW."""
    raised = str.maketrans(_LEVEL, _RAISED)
    parts = (
        text.translate(raised) if "sup" in tags else f"_{text}" if "sub" in tags and text != "*" else text
        for text, tags in _runs(title)
    )
    return "".join(parts)


def as_mathtext(title: str) -> str:
    """Return markup in matplotlib's notation. Text outside the tags is never read as mathematics."""
    parts = []
    for text, tags in _runs(title):
        if tags:
            letters = _TILDE.sub(r"\\tilde{\1}", text).replace(" ", r"\ ")
            letters = letters if "i" in tags or text == "*" else rf"\mathrm{{{letters}}}"
            parts.append(
                f"$_{{{letters}}}$" if "sub" in tags else f"$^{{{letters}}}$" if "sup" in tags else f"${letters}$"
            )
        else:
            pieces = _NEEDS_MATH.split(text)
            parts += [_in_math(piece) if n % 2 else escaped(piece) for n, piece in enumerate(pieces)]
    return "".join(parts)


def escaped(text: str) -> str:
    """Return text that matplotlib prints literally, without reading any of it as mathematics."""
    return re.sub(r"\\(?=\$|\Z)", r"\\ ", text).replace("$", r"\$")


def slug(text: str) -> str:
    """Return a short name in ASCII that a link can hold, such as beta-h for β/H*."""

    def spelled(letter: str) -> str:
        words = unicodedata.name(letter, "").split()
        return f"-{words[-1]}-" if words[:1] == ["GREEK"] else letter

    letters = "".join(map(spelled, unicodedata.normalize("NFKC", text)))
    return re.sub(r"[^a-z0-9.]+", "-", letters.lower()).strip("-")


def _runs(title: str) -> Iterator[tuple[str, frozenset[str]]]:
    """Yield each stretch of text, with the tags that are open around it."""
    tags: set[str] = set()
    for n, part in enumerate(_TAG.split(title)):
        if n % 2:
            tags ^= {part.strip("</>")}
        elif part:
            yield html.unescape(part), frozenset(tags)


def _in_math(piece: str) -> str:
    if piece[0] in _RAISED + _LOWERED:
        return f"${'^' if piece[0] in _RAISED else '_'}{{{piece.translate(_TO_LEVEL)}}}$"
    return rf"$\tilde{{{piece[0]}}}$"
