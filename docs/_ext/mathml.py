"""Typeset equations as MathML while the site is built, so that a reader needs no network.

An equation that ends in ``\\qquad (7)`` has the number 7. GitHub shows that as it is written. Here
the number stands at the margin, and ``#eq-7`` links to it.
"""

import re

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util.logging import getLogger
from sphinx.util.typing import ExtensionMetadata
from sphinx.writers.html5 import HTML5Translator

_NUMBER = re.compile(r"\\qquad \((\d+)\)\s*$")


def _mathml(latex: str, display: str, node: nodes.Element) -> str:
    markup = convert(latex, display=display)
    if unknown := re.search(r"\\[a-zA-Z]+", markup):  # The converter passes these on as text.
        getLogger(__name__).warning("cannot typeset %s", unknown[0], location=node)
    # TeX stretches a bracket only after \left or \right. MathML would stretch them all.
    return re.sub(r"<mo>(&#x0002[89];|[()\[\]])</mo>", r'<mo stretchy="false">\1</mo>', markup)


def _write_inline(writer: HTML5Translator, node: nodes.math) -> None:
    writer.body.append(_mathml(node.astext(), "inline", node))
    raise nodes.SkipNode


def _write_block(writer: HTML5Translator, node: nodes.math_block) -> None:
    formula = _mathml(_NUMBER.sub("", node.astext()), "block", node)
    label = ""
    if number := _NUMBER.search(node.astext()):
        label = f'<a id="eq-{number[1]}" href="#eq-{number[1]}">({number[1]})</a>'
    writer.body.append(f'<div class="equation"><div>{formula}</div>{label}</div>\n')
    raise nodes.SkipNode


def setup(app: Sphinx) -> ExtensionMetadata:
    app.add_html_math_renderer("mathml", (_write_inline, None), (_write_block, None))
    return {"parallel_read_safe": True}
