"""Mathematics in ASCII, for a stream whose code page lacks the symbols."""

import codecs
import io
import re
import sys
import unicodedata

_SYMBOLS = {
    "≥": ">=", "≤": "<=", "≠": "!=", "≈": "~", "⪰": ">=", "±": "+/-", "−": "-", "–": "-",
    "—": "--", "·": "*", "×": "x", "→": "->", "←": "<-", "∞": "inf", "…": "...", "⟨": "<",
    "⟩": ">", "†": "^dagger", "ᵀ": "^T", "⊗": "(x)", "⊕": "(+)", "√": "sqrt", "⁄": "/",
    "Σ": "sum", "λ": "lambda", "“": '"', "”": '"', "‘": "'", "’": "'", "½": "1/2", "ℓ": "l",
}  # fmt: skip

# "√3/6" must not become "sqrt3/6", nor "10⁻⁶" "10-6".
_RUN = re.compile(r"√(?P<root>[\w.]*\w)|(?P<power>[⁻⁰¹²³⁴-⁹]+)|(?P<index>[₀-₉]+)")


def use_on_standard_streams() -> None:
    codecs.register_error("dimbound-ascii", _replace)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="dimbound-ascii")


def _replace(error: UnicodeError) -> tuple[str, int]:
    """The stand-in for the text at which an encoder stopped, and where it may go on."""
    assert isinstance(error, UnicodeEncodeError)
    text, at = error.object, error.start
    times = "*" if text[at] == "√" and text[:at][-1:].isalnum() else ""
    if (run := _RUN.match(text, at)) is None:
        return times + _spelled(text[at]), at + 1
    plain = "".join(map(_spelled, unicodedata.normalize("NFKC", run[run.lastindex or 0])))
    form = "sqrt({})" if run["root"] else "^{}" if run["power"] else "_{}"
    return times + form.format(plain), run.end()


def _spelled(char: str) -> str:
    """A letter with no name here becomes its escape, so that two labels stay distinct."""
    name = unicodedata.name(char, "")
    if char not in _SYMBOLS and (
        greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", name)
    ):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    return _SYMBOLS.get(char) or char.encode("ascii", "backslashreplace").decode()
