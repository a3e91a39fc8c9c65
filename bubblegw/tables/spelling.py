"""One spelling for the many ways to write a name: β/H⋆, $\\beta/H_*$ and beta_over_H_star are all the same."""

import re
import unicodedata

_LATEX_STYLE = re.compile(r"\\(?:math[a-z]+|text(?:rm|it|bf)?|operatorname|rm|it|bf|left|right)(?![a-z])|\\[,;! ]")
_FRACTION = re.compile(r"\\[dt]?frac\{((?:[^{}]|\{[^{}]*\})*)\}")
_ARGUMENT = re.compile(r"(?<=[^\s(/])(?<!log10)(?<!log)(?<!ln)(?<!lg)\((?:f|T_?(?:n|nuc|p|\*|star)?)\)", re.IGNORECASE)
_WORDS = {
    "α": "alpha",
    "β": "beta",
    "γ": "gamma",
    "δ": "delta",
    "∆": "delta",
    "κ": "kappa",
    "ν": "nu",
    "ξ": "xi",
    "ω": "omega",
    "μ": "u",
    "√": "sqrt",
    "/": "over",
    "⁄": "over",
    "∕": "over",
    **dict.fromkeys("*∗⋆★", "star"),
}


def plain(header: str) -> str:
    """Return a header without the markup of LaTeX and Mathematica. Brackets and letter case stay."""
    text = unicodedata.normalize("NFKC", header[:200].replace("⁻", "^-")).replace("−", "-").replace("**", "^")
    text = re.sub(r"\\\[(?:Capital)?(\w+)\]", r"\1", text)
    text = re.sub(r"Subscript\[([^,]*),([^\]]*)\]", r"\1\2", text)
    text = _FRACTION.sub(r"\1/", _LATEX_STYLE.sub("", text))
    text = text.replace("\\ast", "*").replace("\\mu", "u")
    return re.sub(r"""[\\${}"~\u200b]""", "", text).strip()


def flat(text: str) -> str:
    """Return plain text as one word, without an argument such as the (T) of S3(T).

    Letter case stays, because it tells mHz from MHz.
    """
    text = re.sub(r"\^\s*\(?-", "inv", _ARGUMENT.sub("", re.sub(r"(?i)log_10", "log10", text)))
    text = "".join(_WORDS.get(letter.lower(), letter) for letter in text)
    return re.sub(r"[\s_^()\[\],.:·]|(?<=.)-", "", text)
