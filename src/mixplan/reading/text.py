"""Turns a file's bytes into text, and text into the form in which it is compared."""

import codecs
import logging
import re
import unicodedata
from pathlib import Path

from mixplan.errors import InputError, Place
from mixplan.reading.limits import MEGABYTE

# UTF-32 comes first, since its mark starts like that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
# NFKC would turn these into plain digits, and so the footnoted `1.5¹` into 1.51.
_FALSE_DIGITS = re.compile("([²³¹¼-¾⁰-⁻⅐-⅟①-⒛]+|(?<=[0-9])[₀-₉]+)")


def read_bytes(path: Path, most: int, file: str) -> bytes:
    try:
        size = path.stat().st_size
        if size > most:
            cause = f"the file has {size / MEGABYTE:,.1f} MB, and the limit is {most // MEGABYTE} MB"
            raise InputError(cause, Place(file))
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", Place(file)) from None


def decode(content: bytes, file: str, encoding: str | None = None, remedy: str = "set `encoding`") -> str:
    """The text, with plain line ends. `remedy` tells the user how to overrule a guessed encoding."""
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    chosen = marked or encoding or _unmarked_unicode(content)
    if guessed := chosen is None:
        from mixplan.reading.legacy_encoding import guess_encoding

        chosen = guess_encoding(content)
    try:
        text = content.decode(chosen) if chosen else None
    except LookupError:
        cause = f"unknown encoding {chosen!r}; common ones are utf-8, utf-16, gbk and cp1252"
        raise InputError(cause, Place(file)) from None
    except UnicodeError as error:
        row = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"this row is not {chosen} text; save the file as UTF-8", Place(file, row)) from None
    if text is None:
        raise InputError(f"the file is not text in any known encoding; if it is text, {remedy}", Place(file))
    if control := _CONTROL.search(text):
        cause = (
            f"the control character {control[0]!r} has no place in text; is the file damaged, or not text?"
        )
        raise InputError(cause, Place(file, text.count("\n", 0, control.start()) + 1))
    if guessed and (found := re.search(r"\w{0,12}[^\x00-\x7f]{1,12}\w{0,12}", text)):
        logging.getLogger(__name__).warning(
            f"{file}: not UTF-8, so read as {chosen}, which gives {found[0]!r}; to settle it, {remedy}"
        )
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _unmarked_unicode(content: bytes) -> str | None:
    start = content[:4000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    # UTF-8 with a few stray bytes is still UTF-8: any other reading would garble all its names.
    text = content.decode("utf-8", errors="replace")
    stray = text.count("\ufffd") - content.count("\ufffd".encode())
    sound = len(text) - len(text.encode("ascii", errors="ignore")) - stray if stray else 0
    return "utf-8" if sound >= 2 * stray else None


def tidy(text: str) -> str:
    """Trimmed, without invisible marks, and with full-width and other variant forms made plain."""
    if text.isascii():
        return text.strip()
    parts = _FALSE_DIGITS.split(_INVISIBLE.sub("", text))
    parts[::2] = [unicodedata.normalize("NFKC", part) for part in parts[::2]]
    return "".join(parts).strip()


def fold(name: str) -> str:
    """Equal for two spellings of a name that differ only in capitals, spacing or width of characters."""
    return " ".join(tidy(name).casefold().split())
