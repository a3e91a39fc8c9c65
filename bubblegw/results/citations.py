"""The papers that a methods paragraph can cite, and their BibTeX."""

import re

from bubblegw.version import __version__

SOFTWARE = "bubblegw"
PAPER, SENSITIVITY, DEGREES_OF_FREEDOM, VEGAS = "2509.16073", "2002.04615", "1803.01038", "2009.05112"
FOREGROUNDS, BAG_MODEL, FRICTION, FRICTION_AND_SHELLS = "2403.03723", "1004.4187", "1903.09642", "2208.11697"
BINARIES, FREE_SPECTRUM = "2306.16219", "2303.15442"
LIMITS = ("O3", "O4a", "N_eff")  # every scan and every map is tested against these
OF_CURVES = {
    "LISA": "1803.01944",
    "O3": "2101.12130",
    "O4a": "2508.20721",
    "NANOGrav": "2306.16213",
    "N_eff": "1807.06209",
}

_LVK = "{LIGO Scientific, Virgo and KAGRA Collaborations}"
_PAPERS = {
    PAPER: ("Yamada, Masaki", "Analytic derivation of GW spectrum from bubble collisions in FLRW Universe"),
    "2511.15687": (
        "Lewicki, Marek and Vaskonen, Ville",
        "Impact of cosmic expansion on gravitational wave spectra from strongly supercooled first-order phase "
        "transitions",
    ),
    "1707.03111": (
        "Jinno, Ryusuke and Takimoto, Masahiro",
        "Gravitational waves from bubble dynamics: beyond the envelope",
    ),
    "1712.06869": ("Konstandin, Thomas", "Gravitational radiation from a bulk flow model"),
    SENSITIVITY: (
        "Schmitz, Kai",
        "New sensitivity curves for gravitational-wave signals from cosmological phase transitions",
    ),
    DEGREES_OF_FREEDOM: (
        "Saikawa, Ken'ichi and Shirai, Satoshi",
        "Primordial gravitational waves, precisely: the role of thermodynamics in the Standard Model",
    ),
    VEGAS: ("Lepage, G. Peter", "Adaptive multidimensional integration: VEGAS enhanced"),
    "1803.01944": (
        "Robson, Travis and Cornish, Neil J. and Liu, Chang",
        "The construction and use of LISA sensitivity curves",
    ),
    "2101.12130": (
        _LVK,
        "Upper limits on the isotropic gravitational-wave background from Advanced LIGO and Advanced Virgo's third "
        "observing run",
    ),
    "2508.20721": (
        _LVK,
        "Upper limits on the isotropic gravitational-wave background from the first part of LIGO, Virgo, and KAGRA's "
        "fourth observing run",
    ),
    "2306.16213": (
        "{NANOGrav Collaboration}",
        "The NANOGrav 15 yr data set: evidence for a gravitational-wave background",
    ),
    BINARIES: ("{NANOGrav Collaboration}", "The NANOGrav 15 yr data set: search for signals from new physics"),
    FREE_SPECTRUM: (
        "Lamb, William G. and Taylor, Stephen R. and van Haasteren, Rutger",
        "Rapid refitting techniques for Bayesian spectral characterization of the gravitational wave background using "
        "pulsar timing arrays",
    ),
    "1807.06209": ("{Planck Collaboration}", "Planck 2018 results. VI. Cosmological parameters"),
    "1605.01403": (
        "Jinno, Ryusuke and Takimoto, Masahiro",
        "Gravitational waves from bubble collisions: an analytic derivation",
    ),
    "0806.1828": (
        "Huber, Stephan J. and Konstandin, Thomas",
        "Gravitational wave production by collisions: more bubbles",
    ),
    "2012.07826": (
        "Lewicki, Marek and Vaskonen, Ville",
        "Gravitational waves from colliding vacuum bubbles in gauge theories",
    ),
    "2208.11697": (
        "Lewicki, Marek and Vaskonen, Ville",
        "Gravitational waves from bubble collisions and fluid motion in strongly supercooled phase transitions",
    ),
    "2403.03723": (
        "Caprini, Chiara and others",
        "Gravitational waves from first-order phase transitions in LISA: reconstruction pipeline and physics "
        "interpretation",
    ),
    "1004.4187": (
        "Espinosa, Jose R. and Konstandin, Thomas and No, Jose M. and Servant, Geraldine",
        "Energy budget of cosmological first-order phase transitions",
    ),
    "1903.09642": (
        "Ellis, John and Lewicki, Marek and No, Jose Miguel and Vaskonen, Ville",
        "Gravitational wave energy budget in strongly supercooled phase transitions",
    ),
    "1512.06239": (
        "Caprini, Chiara and others",
        "Science with the space-based interferometer eLISA. II: Gravitational waves from cosmological phase "
        "transitions",
    ),
}


def _key(work: str) -> str:
    return work if work == SOFTWARE else f"arXiv:{work}"


def cite(*works: str) -> str:
    """Return LaTeX's command that cites these works, each of which is an arXiv number or SOFTWARE."""
    return rf"\cite{{{','.join(map(_key, works))}}}"


def _entry(kind: str, work: str, **fields: str) -> str:
    return f"@{kind}{{{_key(work)},\n" + "".join(f"  {name} = {{{text}}},\n" for name, text in fields.items()) + "}\n"


def bibtex(text: str) -> str:
    """Return the entries of all papers that a text in LaTeX cites, and that of bubblegw."""
    keys = (key for cited in re.findall(r"\\cite\{(.*?)\}", text) for key in cited.split(",") if key != SOFTWARE)
    entries = []
    for number in (key.removeprefix("arXiv:") for key in dict.fromkeys(keys)):
        found_at = {"journal": f"arXiv preprint {number}", "year": f"20{number[:2]}"}  # for styles that omit eprint
        found_at |= {"eprint": number, "archivePrefix": "arXiv"}
        author, title = _PAPERS[number]
        entries.append(_entry("article", number, author=author, title=f"{{{title}}}", **found_at))
    title = f"{{bubblegw {__version__}}}"
    software = _entry("misc", SOFTWARE, author="{The bubblegw developers}", title=title, note="Software")
    return "\n".join([*entries, software])
