"""Formulas as MathML.

Browsers do not break lines inside a <math> element, so a formula becomes a run of them.
"""

import re

from markupsafe import Markup

from prover.render.document import Formula, Letter, Name, Number, Power, Subscript
from prover.render.pages import printable
from prover.render.typesetting import Item, as_base, items, pieces


def render_mathml(formula: Formula) -> Markup:
    run = Markup("<wbr>").join(Markup("<math>{}</math>").format(_row(p)) for p in pieces(formula))
    return Markup('<span class="formula">{}</span>').format(run)


def _row(formula: Formula) -> Markup:
    return Markup("<mrow>{}</mrow>").format(Markup().join(map(_item, items(formula))))


def _item(item: Item) -> Markup:
    match item:
        case Name(text):
            return Markup('<mtext class="name">{}</mtext>').format(printable(text))
        case Letter(text):
            upright = Markup(' mathvariant="normal"') if text.isupper() and text > "Z" else ""
            return Markup("<mi{}>{}</mi>").format(upright, text)
        case Number(text):
            return Markup("<mn>{}</mn>").format(text.replace("-", "−"))
        case Power(base, exponent):
            return Markup("<msup>{}{}</msup>").format(_row(as_base(base)), _row(exponent))
        case Subscript(base, index):
            return Markup("<msub>{}{}</msub>").format(_row(base), _row(index))
    return Markup().join(map(_token, re.findall(r"\s+|[A-Za-z]+|\S", item)))


def _token(token: str) -> Markup:
    """Operators are spaced as in text, not by the browser's dictionary of them."""
    if token.isspace():
        return Markup('<mspace width="0.27em"></mspace>')
    if token.isalnum():
        return Markup("<mtext>{}</mtext>").format(token)
    sign = {"-": "−", "·": "⋅"}.get(token, token)
    return Markup('<mo lspace="0" rspace="0" stretchy="false">{}</mo>').format(printable(sign))
