"""Text that any console can show, and that any shell reads back as it was meant."""

import os
import re
import shlex
import sys

_LOOKALIKES = {
    "±": "+/-",
    "–": "-",
    "−": "-",
    "×": "x",
    "†": "^",
    "…": "...",
    "²": "2",
    "°": " deg",
}


def showable(text: str, encoding: str | None = None) -> str:
    """The text with a stand-in for each character that the encoding, or else stdout's, lacks."""
    encoding = encoding or getattr(sys.stdout, "encoding", None) or "utf-8"
    lacking = {sign for sign in _LOOKALIKES if not sign.encode(encoding, "ignore")}
    text = text.translate({ord(sign): _LOOKALIKES[sign] for sign in lacking})
    return text.encode(encoding, "backslashreplace").decode(encoding)


def quoted(path: str | os.PathLike[str]) -> str:
    """A path as one word of a command, for this system's shell."""
    text = os.fspath(path)
    if sys.platform != "win32":
        return shlex.quote(text)
    if re.fullmatch(r"[\w./\\:-]+", text):
        return text
    # cmd expands %name% even within quotes, and a backslash would escape a closing quote.
    return "^%".join('"' + re.sub(r"\\+$", r"\g<0>\g<0>", part) + '"' for part in text.split("%"))
