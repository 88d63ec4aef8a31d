"""Sphinx's settings for the manual. ``make docs`` builds it, without any network."""

import sys
from pathlib import Path

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

import hapuav_gym

sys.path.insert(0, str(Path(__file__).with_name("_ext")))
# The reference shows this module under its public name.
sys.modules["hapuav_gym.equations"] = hapuav_gym.equations

project = "hapuav-gym"
release = hapuav_gym.__version__
language = "en"

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    # Ours, in _ext/.
    "command_options",
    "mathml",
    "source_pages",
]

# Only what GitHub shows too: $ for maths, and links to headings by GitHub's anchors.
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4

autodoc_member_order = "bysource"
autodoc_typehints = "none"  # The docstrings give shapes and units, which say more.
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"hapuav-gym {release}"
html_math_renderer = "mathml"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)  # GitHub knows this language, and Pygments does not.
