"""Guesses the encoding of text that is not Unicode.

A table holds few words, too few for statistics alone. So GBK and the Western and Cyrillic Windows
code pages are taken whenever they give likely words, and the detector decides the rest.
"""

import re

from charset_normalizer import from_bytes

_OTHERS = ["gb18030", "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "cp949", "cp950"]
_SAMPLE_LINES = 500
_WESTERN = set("àáâãäåæçèéêëìíîïñòóôõöøùúûüß€£¥°²³µ·×±§©®–—‘’“”„…«»\u00a0")


def guess_encoding(content: bytes) -> str | None:
    lines = [line for line in content.splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:_SAMPLE_LINES])
    everyday_chinese = _share_of_everyday_chinese(sample)
    if everyday_chinese >= 0.9:
        return "gb18030"
    if _is_western(sample):
        return "cp1252"
    if _is_cyrillic(sample):
        return "cp1251"
    if everyday_chinese >= 0.5:
        return "gb18030"
    best = from_bytes(sample, cp_isolation=_OTHERS).best()
    return best.encoding if best else None


def _share_of_everyday_chinese(sample: bytes) -> float:
    """Nearly all of everyday Chinese lies in the first level of GB 2312, or among its punctuation."""
    try:
        signs = re.findall(r"[^\x00-\x7f]", sample.decode("gb18030"))
    except UnicodeDecodeError:
        return 0
    codes = [sign.encode("gb18030") for sign in signs]
    everyday = sum(code[1] >= 0xA1 and (0xA1 <= code[0] <= 0xA3 or 0xB0 <= code[0] <= 0xD7) for code in codes)
    return everyday / len(codes)


def _is_cyrillic(sample: bytes) -> bool:
    """Chinese read as Cyrillic has capitals and signs in the middle of its words."""
    text = sample.decode("cp1251", errors="replace")
    words = re.findall(r"[^\x00-\x40\x5b-\x60\x7b-\x7f«»№–—\u00a0]+", text)
    likely = [bool(re.fullmatch("[А-ЯЁ]?[а-яё]+|[А-ЯЁ]", word)) for word in words if not word.isascii()]
    return sum(likely) > 0.7 * len(likely)


def _is_western(sample: bytes) -> bool:
    """Western accents stand alone or in pairs, among plain letters."""
    text = sample.decode("cp1252", errors="replace")
    signs = re.findall(r"[^\x00-\x7f]", text)
    is_misplaced = re.search(r"[^\x00-\x7f]{4}|[²³£¥][a-z]", text)
    return not is_misplaced and all(sign in _WESTERN or sign.lower() in _WESTERN for sign in signs)
