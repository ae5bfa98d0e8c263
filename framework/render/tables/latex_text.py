"""Any text as LaTeX that compiles under every engine."""

import math
import re
import unicodedata
from functools import lru_cache
from itertools import groupby

from heurena.render.tables.table import one_line

_SYMBOLS = r"""
    α\alpha β\beta γ\gamma δ\delta ε\epsilon ζ\zeta η\eta θ\theta ι\iota κ\kappa λ\lambda μ\mu µ\mu ν\nu ξ\xi
    π\pi ρ\rho σ\sigma τ\tau υ\upsilon φ\phi χ\chi ψ\psi ω\omega
    Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Φ\Phi Ψ\Psi Ω\Omega
    ≈\approx ∞\infty ×\times ÷\div ±\pm ≤\leq ≥\geq ·\cdot →\to
"""
_MATHS = {
    **{entry[0]: entry[1:] for entry in _SYMBOLS.split()},
    "−": "-",
    "$": r"\$",
    "²": "^2",
    "³": "^3",
    "°": r"^\circ",
}
_REPLACEMENTS = {
    **{char: rf"\ensuremath{{{maths}}}" for char, maths in _MATHS.items()},
    **{char: f"\\{char}" for char in "&%#_{}"},
    # These would start an optional argument or a ligature, or are active under babel.
    **{char: f"{{{char}}}" for char in "[]*`"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "–": r"\textendash{}",
    "—": r"\textemdash{}",
    "…": r"\dots{}",
    "’": "'",
}
# Grave, acute, circumflex, tilde, macron, breve, dot, diaeresis, ring, double acute, caron and cedilla.
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_LETTERS = "ßæÆøØœŒłŁı"
FALLBACK = r"\ifdefined\Umathchar"


@lru_cache(maxsize=4096)
def escape(text: str, room: float = math.inf) -> str:
    """Scripts that pdflatex lacks are kept for XeLaTeX and LuaLaTeX; pdflatex prints their code points.

    A word that is wider than `room` may break anywhere.
    """
    parts = []
    for word in re.split("( )", unicodedata.normalize("NFC", one_line(text))):
        joint = r"\allowbreak{}" if width(word) > room else ""
        for known, chars in groupby(word, lambda char: _spelling(char) is not None):
            run = list(chars)
            if known:
                parts.append(joint.join(_spelling(char) or "" for char in run))
            else:
                points = joint.join(f"{{[}}U+{ord(char):04X}{{]}}" for char in run)
                parts.append(rf"{{{FALLBACK} {joint.join(run)}\else {points}\fi}}")
    return re.sub("-(?=-)", "-{}", "".join(parts))


def width(text: str) -> int:
    """In characters, under pdflatex."""
    return len(text) if text.isascii() else sum(1 if _spelling(char) else 9 for char in text)


@lru_cache(maxsize=4096)
def _spelling(char: str) -> str | None:
    if char in _REPLACEMENTS or char.isascii() or char in _LETTERS:
        return _REPLACEMENTS.get(char, char)
    parts = unicodedata.normalize("NFD", char)
    if parts[0].isascii() and parts[0].isalpha() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return None
