"""The formatting of numbers and symbols for readers.

While a slider is dragged, ui/numbers.js formats numbers in the same way.
"""

import math
from functools import cache
from typing import Any

import numpy as np

from bubblegw.base.options import Given, Number, Options

FAINTEST_SNR = 0.01
_TEX = {r"\alpha": "α", r"\beta": "β", r"\kappa": "κ", r"\sigma": "σ", r"\text": "", "{": "", "}": "", "_*": "*"}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def pretty(value: float, digits: int = 3) -> str:
    """Return a number rounded to significant digits, in a form such as 0.05, 1250 or 3.2×10⁻¹²."""
    rounded = float(f"{value:.{digits}g}")
    if rounded == 0 or not math.isfinite(rounded) or 1e-3 <= abs(rounded) < 1e5:
        return f"{rounded:.12g}".replace("-", "−").replace("inf", "∞")
    mantissa, exponent = f"{rounded:.{digits - 1}e}".split("e")
    mantissa = f"{float(mantissa):.12g}".replace("-", "−")
    power = "10" + str(int(exponent)).translate(_RAISED)
    return power if mantissa == "1" else f"{mantissa}×{power}"


def rounded_snr(snr: Any, threshold: float, digits: int = 3) -> Any:
    """Return SNRs rounded to significant digits, but never across the detection threshold."""
    unit = 10.0 ** (np.floor(np.log10(np.maximum(snr, 1e-300))) - digits + 1)
    nearest, is_detectable = np.round(snr / unit), np.asarray(snr) >= threshold
    looks_detectable = nearest * unit >= threshold * (1 - 1e-14)  # the product is not exactly the decimal number
    return (nearest + is_detectable - looks_detectable) * unit


def snr_text(snr: float, threshold: float) -> str:
    """Return an SNR as a page shows it. A very small one is shown only as an upper bound."""
    if snr < (least := min(FAINTEST_SNR, threshold)):
        return f"< {pretty(least)}"
    return pretty(float(rounded_snr(snr, threshold, 3 if snr >= 1 else 2)))


def temperature(gev: float) -> str:
    for unit, scale in (("TeV", 1e3), ("GeV", 1), ("MeV", 1e-3), ("keV", 1e-6)):
        if scale <= gev < 1e3 * scale:
            return f"{pretty(gev / scale)} {unit}"
    return f"{pretty(gev)} GeV"


def frequency(hz: float) -> str:
    for unit, scale in (("MHz", 1e6), ("kHz", 1e3), ("Hz", 1), ("mHz", 1e-3), ("µHz", 1e-6), ("nHz", 1e-9)):
        if scale <= hz < 1e3 * scale:
            return f"{pretty(hz / scale)} {unit}"
    return f"{pretty(hz)} Hz"


@cache
def symbol(option: Number) -> str:
    """Return the mathematics in an option's label as plain text, such as β/H* or T_nuc, or else the option's name."""
    text = option.label.partition("$")[2].partition("$")[0]
    for tex, plain in _TEX.items():
        text = text.replace(tex, plain)
    return text if text and "\\" not in text else option.name


def equations(given: Given, options: Options) -> list[str]:
    """Return a text such as `T_nuc = 50 GeV` for each number in `options` that is given and not at its default."""
    texts = []
    for option in options:
        if isinstance(option, Number) and option in given and (value := given[option]) != option.default:
            texts.append(f"{symbol(option)} = {pretty(value, 6)} {option.unit}".rstrip())
    return texts


def percent(fraction: float) -> str:
    return f"{pretty(100 * fraction, 2)}%"
