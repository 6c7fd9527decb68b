"""Text made safe for Markdown, LaTeX and matplotlib. Jinja does the same for HTML."""

import re
import string
import unicodedata

from dimbound.results.summary import one_line

_MARKDOWN_SPECIAL = re.compile(
    r"[\\`*_\[\]<>|&~#$!@]|:(?=/|\w+:)|(?<=www)\.|^[-+=]|(?<=\d)[.)](?= )"
)

_QUOTED = re.compile(r'"([^"]*)"')
_LATEX_TOKEN = re.compile(r"√(?P<root>[0-9]+)|(?<=[0-9])e(?P<power>[-+][0-9]+)\b|.")

_LATEX_TEXT = {
    **{char: f"\\{char}" for char in "#$%&_{}"},
    # Braces keep these from being read as an option of \\, or as half of a ligature.
    **{char: f"{{{char}}}" for char in "[]*-'"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "`": r"\textasciigrave{}",
    '"': "''",
    "–": "--",
    "—": "---",
    "‘": "{`}",
    "’": "{'}",
    "“": "{``}",
    "”": "{''}",
    "…": r"\dots{}",
    **{
        char: f"\\{name}{{}}"
        for char, name in zip("ßøØłŁæÆ", ["ss", "o", "O", "l", "L", "ae", "AE"], strict=True)
    },
}
_LATEX_MATH = {
    **{char: char for char in "<>|"},
    "−": "-",
    "±": r"\pm",
    "×": r"\times",
    "·": r"\cdot",
    "√": r"\surd",
    "∞": r"\infty",
    "≤": r"\leq",
    "≥": r"\geq",
    "≠": r"\neq",
    "≈": r"\approx",
    "→": r"\rightarrow",
    "⊕": r"\oplus",
    "⊗": r"\otimes",
    "⟨": r"\langle",
    "⟩": r"\rangle",
    "†": r"^\dagger",
    "ℓ": r"\ell",
    "ε": r"\varepsilon",
    "λ": r"\lambda",
    "Λ": r"\Lambda",
    **{char: "\\" + unicodedata.name(char).split()[-1].lower() for char in "αβγδζηθικμνξπρστυφχψω"},
    **{char: "\\" + unicodedata.name(char).split()[-1].title() for char in "ΓΔΘΞΠΣΥΦΨΩ"},
    **{char: f"^{digit}" for digit, char in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{char: f"_{digit}" for digit, char in enumerate("₀₁₂₃₄₅₆₇₈₉")},
}
_LATEX_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def markdown(value: object) -> str:
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", one_line(value).strip())


def latex(value: object) -> str:
    """ASCII that pdflatex sets with no extra font. A character it lacks becomes [U+4E2D]."""
    text = _QUOTED.sub(r"“\1”", unicodedata.normalize("NFC", one_line(value)))
    return "".join(map(_latex_token, _LATEX_TOKEN.finditer(text)))


def mathtext(value: object) -> str:
    return one_line(value).replace("$", r"\$")


def _latex_token(token: re.Match[str]) -> str:
    if token["root"]:
        return rf"$\sqrt{{{token['root']}}}$"
    if token["power"]:
        return rf"${{}}\times 10^{{{token['power']}}}$"
    return _latex_character(token[0])


def _latex_character(char: str) -> str:
    if char in _LATEX_MATH:
        return f"${{{_LATEX_MATH[char]}}}$"
    if char in _LATEX_TEXT or char.isascii():
        return _LATEX_TEXT.get(char, char)
    parts = unicodedata.normalize("NFD", char)
    letter, accent = parts[0], parts[1:]
    if letter in string.ascii_letters and accent in _LATEX_ACCENTS:
        return f"\\{_LATEX_ACCENTS[accent]}{{{letter}}}"
    return f"{{[U+{ord(char):04X}]}}"
