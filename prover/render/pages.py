"""What every HTML page shares: the templates, and text that is safe to show."""

import unicodedata

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup


def printable(text: str) -> str:
    """Spell out characters that show nothing, or that would reorder the text around them."""
    if text.isprintable():
        return text
    return "".join(
        f"⟨U+{ord(c):04X}⟩" if unicodedata.category(c)[0] == "C" and c not in "\t\n" else c
        for c in text
    )


def template(name: str) -> Template:
    """Every value that it shows is escaped, unless it is Markup."""
    environment = Environment(
        loader=PackageLoader("prover.render"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        finalize=_shown,
    )
    return environment.get_template(name)


def _shown(value: object) -> object:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value
