"""Messages for a terminal or a pipe that does not take UTF-8, such as a pipe on Windows, which has cp1252."""

import re
import unicodedata
from typing import TextIO

_SUPERSCRIPTS = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿᵐ]+")
_SYMBOLS = {
    "−": "-", "–": "-", "—": "-", "×": "x", "·": "*", "∗": "*", "±": "+-", "′": "'", "√": "sqrt", "∫": "integral",
    "∞": "infinity", "≈": "~", "≤": "<=", "≥": ">=", "≠": "!=", "≫": ">>", "→": "->", "∝": "~", "∂": "d", "⁄": "/",
    "\N{COMBINING TILDE}": "~", "𝓗": "aH",
}  # fmt: skip


def legible(text: str, stream: TextIO) -> str:
    """Return the text as `stream` can show it: unchanged in UTF-8, and otherwise with β as beta and 10⁻³ as 10^-3.

    A letter that the stream's encoding lacks, and that has no such spelling, becomes an escape such as \\u70b9.
    """
    encoding = stream.encoding or "utf-8"
    if text.isascii() or encoding.lower().startswith("utf"):
        return text
    text = _SUPERSCRIPTS.sub(lambda run: f"^{run[0]} " if _is_before_a_letter(run) else f"^{run[0]}", text)
    return "".join(map(_spelled_out, text)).encode(encoding, "backslashreplace").decode(encoding)


def _is_before_a_letter(run: re.Match[str]) -> bool:
    return run.string[run.end() : run.end() + 1].isalpha()


def _spelled_out(character: str) -> str:
    plain = character if character in _SYMBOLS else unicodedata.normalize("NFKC", character)  # ₃ becomes 3
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(plain[0], "")):
        name = greek[2].lower().replace("lamda", "lambda")  # Unicode's own spelling
        return name if greek[1] == "SMALL" else name.capitalize()
    return "".join(_SYMBOLS.get(each, each) for each in plain)
