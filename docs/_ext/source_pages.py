"""Give the site a page for each source file that the manual links to.

A link such as ``../examples/mine.py`` works on GitHub as it is. The site has no repository beside
it, so it shows a copy. MyST makes a download of any other file, such as a notebook.
"""

from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.addnodes import download_reference
from sphinx.application import Sphinx
from sphinx.highlighting import PygmentsBridge
from sphinx.util.typing import ExtensionMetadata

_ROOT = Path(__file__).resolve().parents[2]
_LANGUAGES = {".py": "python", ".toml": "toml", ".cff": "yaml"}


def _shown_files(app: Sphinx, page: nodes.document) -> Iterator[tuple[nodes.Element, Path]]:
    """Each link of a page to a source file, with that file's path in the project."""
    for link in list(page.findall(download_reference)):
        file = (app.srcdir / link["reftarget"]).resolve()
        if file.suffix in _LANGUAGES and file.is_file():  # Sphinx warns of a missing one.
            yield link, file.relative_to(_ROOT)


def _page_name(file: Path) -> str:
    return f"source/{file.as_posix()}"


def _redirect_links(app: Sphinx, page: nodes.document, name: str) -> None:
    for link, file in _shown_files(app, page):
        address = app.builder.get_relative_uri(name, _page_name(file))
        link.replace_self(nodes.reference("", "", *link.children, refuri=address, internal=True))


def _pages(app: Sphinx) -> Iterator[tuple[str, dict[str, Any], str]]:
    pages = map(app.env.get_doctree, app.env.found_docs)
    for file in sorted({file for page in pages for _, file in _shown_files(app, page)}):
        text = (_ROOT / file).read_text("utf-8")
        code = PygmentsBridge().highlight_block(text, _LANGUAGES[file.suffix])
        body = f"<h1>{escape(file.name)}</h1><p><code>{escape(file.as_posix())}</code></p>{code}"
        yield _page_name(file), {"title": escape(file.name), "body": body}, "page.html"


def setup(app: Sphinx) -> ExtensionMetadata:
    app.connect("doctree-resolved", _redirect_links)
    app.connect("html-collect-pages", _pages)
    return {"parallel_read_safe": True}
