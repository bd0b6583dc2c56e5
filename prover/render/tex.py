"""Any text as ASCII source that LaTeX prints as that text, in every engine and font encoding."""

import re
import unicodedata
from collections.abc import Mapping


def _commands(characters: str, names: str) -> dict[str, str]:
    return {c: "\\" + name for c, name in zip(characters, names.split(), strict=True)}


SIGNS: Mapping[str, str] = {
    **_commands("αβγδεζηθικλ", "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda"),
    **_commands("μνξπρστυφχψω", "mu nu xi pi rho sigma tau upsilon varphi chi psi omega"),
    **_commands("ΓΔΘΛΞΠΣΥΦΨΩ", "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"),
    **_commands("→←↦⇒⇐↔⇔", "to leftarrow mapsto Rightarrow Leftarrow leftrightarrow iff"),
    **_commands("≥≤≠≈≡∼≻≺⪰⪯∈∉⊆⊢", "geq leq neq approx equiv sim succ prec succeq preceq in notin"
                " subseteq vdash"),
    **_commands("·⋅×÷∘±⊕⊗∧∨¬∪∩", "cdot cdot times div circ pm oplus otimes wedge vee neg cup cap"),
    **_commands("⌊⌋⌈⌉⟨⟩{}", "lfloor rfloor lceil rceil langle rangle { }"),
    **_commands("∞⊥⊤∅∀∃ℓ…⋯√↑↓∑", "infty bot top emptyset forall exists ell ldots cdots surd"
                " uparrow downarrow sum"),
    **_commands("⇀⟶", "rightharpoonup longrightarrow"),
    "−": "-",
    "∸": r"\mathbin{\dot{-}}",
    "′": r"{}^{\prime}",
    "□": r"\raisebox{0.7ex}{\fbox{}}",
    "⟦": r"[\![",
    "⟧": r"]\!]",
    "ℕ": r"\mathbf{N}",
}  # fmt: skip
"""Characters that math mode has a command for."""

SPECIAL: Mapping[str, str] = {
    **{c: "\\" + c for c in "#$%&_{}"},
    **_commands("\\~^<>|", "textbackslash{} textasciitilde{} textasciicircum{} textless{}"
                " textgreater{} textbar{}"),
    **_commands("ßæÆœŒøØłŁ§", "ss{} ae{} AE{} oe{} OE{} o{} O{} l{} L{} S{}"),
    '"': r"\texttt{\symbol{34}}",
    "–": "--",
    "—": "---",
    "“": "``",
    "”": "''",
    "‘": "`",
    "’": "'",
    "\t": " ",
    "\n": " ",
}  # fmt: skip

ACCENTS: Mapping[str, str] = _commands(
    "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
    "` ' ^ ~ = u . \" r H v c",
)


def tex_text(text: str) -> str:
    """A character that LaTeX has no command for is shown by its code point."""
    # Pairs such as -- and ?` would be set as one other character.
    stretches = re.split(r"(?<=[-`',!?])(?=[-`',])", text)
    return "{}".join("".join(map(_character, stretch)) for stretch in stretches)


def _character(c: str) -> str:
    if c in SPECIAL:
        return SPECIAL[c]
    if " " <= c <= "~":
        return c
    if c in SIGNS:
        return rf"\ensuremath{{{SIGNS[c]}}}"
    match unicodedata.decomposition(c).split():
        case ["<super>" | "<sub>" as place, code]:
            script = "textsuperscript" if place == "<super>" else "textsubscript"
            return rf"\{script}{{{_character(chr(int(code, 16)))}}}"
    letter, *marks = list(unicodedata.normalize("NFD", c))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in ACCENTS:
        return f"{ACCENTS[marks[0]]}{{{letter}}}"
    return rf"\proverchar{{{ord(c):04X}}}"
