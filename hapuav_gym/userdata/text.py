"""Finding the encoding of a text file."""

import codecs
import re
from collections.abc import Iterable
from pathlib import Path

from ..errors import InputError
from .table import quoted

GUESS = "cp1252"
ENCODING_FIX = "save the file as UTF-8, or pass its code page, such as encoding=cp1251"

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def find_encoding(path: Path, chosen: str | None) -> str | None:
    """The file's encoding, or ``None`` for a code page, which no file names."""
    with path.open("rb") as file:
        block = file.read(4096)
        for mark, encoding in _MARKS.items():
            if block.startswith(mark):
                return encoding
        if chosen:
            return chosen
        for zeros, encoding in ((block[1::2], "utf-16-le"), (block[::2], "utf-16-be")):
            if zeros.count(0) > len(block) / 3:
                return encoding
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while block:
                decoder.decode(block)
                block = file.read(1 << 20)
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            return None
    return "utf-8"


def check_ids(ids: Iterable[str], encoding_guessed: bool) -> list[str]:
    """Refuse ids that were decoded wrongly, and give a note if some rest on a guess.

    Only ids depend on the code page. Other scripts, taken for Western European text, come out as
    symbols, or as words with no plain letter or with long runs of accented ones.
    """
    foreign = [text for text in ids if not text.isascii()]
    for text in foreign:
        unlikely = re.search(r"[^\0-\x7fÀ-ÖØ-öø-ÿŠšŽžŒœ’–\xa0]|[^\0-\x7f]{3}|^[^A-Za-z]*$", text)
        if re.search("[\ufffd\ud800-\udfff]", text) or (encoding_guessed and unlikely):
            raise InputError(f"the id {quoted(text)} cannot be decoded; {ENCODING_FIX}")
    if not (foreign and encoding_guessed):
        return []
    return [
        f"not UTF-8, so ids such as {quoted(foreign[0])} were read as Western European "
        f"({GUESS}); if that is wrong, {ENCODING_FIX}"
    ]
