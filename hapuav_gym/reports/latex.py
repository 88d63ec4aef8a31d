"""Tables as ASCII LaTeX that needs no package but ``booktabs``, whatever their labels hold."""

import re
import unicodedata

from ..errors import one_line
from .tables import Table

_SYMBOLS = (
    "±pm ∓mp ×times ÷div ·cdot ≤leq ≥geq ≠neq ≈approx ∼sim ≡equiv ∝propto ≪ll ≫gg ∞infty ∈in "
    "→rightarrow ←leftarrow ↔leftrightarrow ↑uparrow ↓downarrow ∑sum ∏prod √surd ∂partial ∇nabla "
    "†dagger •bullet ℓell αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ιiota "
    "κkappa λlambda μmu νnu ξxi πpi ρrho σsigma ςvarsigma τtau υupsilon φvarphi ϕphi χchi ψpsi "
    "ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega"
)
_LETTERS = "ßss øo ØO æae ÆAE œoe ŒOE łl ŁL ıi"
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
                    "`'^~=u.\"rHvc", strict=True))  # fmt: skip
_COMMANDS = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: "{" + character + "}" for character in "[]*"},  # they would extend a \\
    **{word[0]: f"$\\{word[1:]}$" for word in _SYMBOLS.split()},
    **{word[0]: f"\\{word[1:]}{{}}" for word in _LETTERS.split()},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "°": r"$^\circ$",
    "–": "--",
    "—": "---",
    "−": "$-$",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
}


def _escape(text: str) -> str:
    return "".join(map(_spell, unicodedata.normalize("NFC", one_line(text))))


def _spell(character: str) -> str:
    """A character that LaTeX's standard fonts lack stands as its code point."""
    if character in _COMMANDS or character.isascii():
        return _COMMANDS.get(character, character)
    parts = unicodedata.normalize("NFKD", character)
    if parts[1:] in _ACCENTS and parts[0].isascii():
        return f"\\{_ACCENTS[parts[1]]}{{{_spell(parts[0])}}}"
    if not all(part.isascii() or part in _COMMANDS for part in parts):
        return f"(U+{ord(character):04X})"
    shift = {"<super>": "super", "<sub>": "sub"}.get(
        unicodedata.decomposition(character).split()[0]
    )
    spelled = "".join(map(_spell, parts))
    return f"\\text{shift}script{{{spelled}}}" if shift else spelled


def as_latex(tables: list[Table], notes: list[str]) -> str:
    """Floats for ``booktabs``, with the notes as comments."""

    def cell(text: str, alignment: str) -> str:
        return _escape(text) if alignment == "l" else re.sub("^-", "$-$", _escape(text))

    def heading(text: str) -> str:
        return r"\shortstack{" + r"\\".join(map(_escape, text.split("\n"))) + "}"

    lines = [r"% Needs \usepackage{booktabs}.", *(f"% {_escape(note)}" for note in notes)]
    for source in tables:
        columns = source.aligned("l", "r")
        lines += [
            "",
            r"\begin{table}",
            r"\centering\small\setlength{\tabcolsep}{4pt}",
            rf"\caption{{{_escape(source.title)}}}",
            rf"\begin{{tabular}}{{{''.join(columns)}}}",
            r"\toprule",
            " & ".join(map(heading, source.header)) + r" \\",
            r"\midrule",
            *(" & ".join(map(cell, row, columns)) + r" \\" for row in source.rows),
            r"\bottomrule",
            r"\end{tabular}",
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"
