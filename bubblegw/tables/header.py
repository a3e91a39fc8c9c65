"""The splitting of a header into its name, its unit and its logarithm."""

import re
from dataclasses import dataclass

from bubblegw.tables.spelling import flat, plain
from bubblegw.tables.units import UNIT_PATTERN, is_unit

_LOG = re.compile(r"log[_ ]?10|log_e\b|ln|lg|log", re.IGNORECASE)
_WORD_GOES_ON = re.compile(r"(?!alpha|beta|gamma|omega|delta)[a-z]{2}")
_LOG_NAMES = {"ln": "ln", "log_e": "ln", "log": "log"}
_BRACKETS = re.compile(r"(.+?)(?:\[(.*)\]|\((.*)\))")
_LAST_WORD = re.compile(r"(.+?)(?:[\s_,]+in\s+|[\s_,/]+)(\S+?)[)\]]*")
_UNIT_AT_END = re.compile(rf"(.+?)(?:in|over)?({UNIT_PATTERN})", re.IGNORECASE)


@dataclass(frozen=True)
class Parts:
    name: str  # flat and in lower case
    unit: str  # flat; empty where there is none
    log: str  # log10, ln, log (whose base is unknown) or empty


def parses(header: str) -> list[Parts]:
    """Return the ways to split a header, with the most literal one first."""
    text = plain(re.sub(r" #\d+$", "", header))  # a repeated header was numbered to make it unique
    log = ""
    # log10alpha and lnGamma are logarithms, but logic is not.
    if (match := _LOG.match(text)) and (match[0].endswith("10") or not _WORD_GOES_ON.match(text, match.end())):
        log, text = _LOG_NAMES.get(match[0].lower(), "log10"), text[match.end() :].strip(" _")
    if is_unit(text):
        return [Parts("", flat(text), log)]  # TeV is not T in eV
    splits = [(flat(text), "")]
    if match := _UNIT_AT_END.fullmatch(flat(text)):
        splits.append((match[1], match[2]))
    if (match := _LAST_WORD.fullmatch(text)) and is_unit(match[2]):
        splits.insert(1, (flat(match[1]), flat(match[2])))
    if match := _BRACKETS.fullmatch(text):
        unit = (match[2] or match[3] or "").strip("-– ")
        splits.insert(1 if is_unit(unit) else len(splits), (flat(match[1]), flat(unit)))
    return [Parts(name.lower(), unit, log) for name, unit in splits]
