"""Mends the slips of keyboards and word processors in YAML, where they can mean only one thing."""

import re
from collections.abc import Iterator

from mixplan.errors import InputError, Place

_ODD_SPACES = "\t\u00a0\u2002-\u200a\u202f\u3000"
_INVISIBLE = re.compile("[\u200b\u2060\ufeff]")
_QUOTED_OR_COMMENT = re.compile(r"""((?<![^\s\[{,:：，])(?:"[^"]*"|'[^']*')|(?<!\S)#.*)""")
_WIDE_COLON_AFTER_KEY = re.compile(r"^( *[^\s:：\-\[{][^:：\[{]*| *- +[a-z_]+)： ?")
_WIDE_COLON_IN_BRACES = re.compile(r"((?:[{,，]) ?[\w.]+)： ?")
_WIDE_COMMA = re.compile(r"(?<=[!-~])， ?(?=[!-~]|$)|， ?(?=\w+: )")
_OPENS_LONG_TEXT = re.compile(r"(?:^|[:-] +)[|>][-+\d]{0,2} *(#.*)?$")


def mend(text: str, file: str) -> str:
    """Every line keeps its number."""
    # YAML would count these as line ends, and editors do not.
    lines = re.sub("[\x85\u2028\u2029]", " ", _INVISIBLE.sub("", text)).split("\n")
    _refuse_mixed_indentation(lines, file)
    return "\n".join(_mended_lines(lines))


def _indentation(line: str) -> str:
    return line[: len(line) - len(line.lstrip())]


def _refuse_mixed_indentation(lines: list[str], file: str) -> None:
    """How wide a tab or a full-width space is matters only beside plain spaces."""
    indents = {
        row: _indentation(line).replace("\u00a0", " ")
        for row, line in enumerate(lines, start=1)
        if line.strip() and not line.lstrip().startswith("#")
    }
    if len(set("".join(indents.values()))) > 1:
        row = next(row for row, indent in indents.items() if indent.strip(" "))
        sign = "a tab" if "\t" in indents[row] else "a wide space"
        raise InputError(
            f"indented with {sign}, in a file that also uses spaces; use spaces", Place(file, row)
        )


def _mended_lines(lines: list[str]) -> Iterator[str]:
    long_text_under: int | None = None
    for line in lines:
        indent = re.sub(r"\s", " ", re.sub("[\t\u3000]", "  ", _indentation(line)))
        if long_text_under is not None and (len(indent) > long_text_under or not line.strip()):
            yield indent + line.lstrip()
            continue
        mended = indent + _mended_signs(line.strip())
        long_text_under = len(indent) if _OPENS_LONG_TEXT.search(mended) else None
        yield mended


def _mended_signs(line: str) -> str:
    if line.isascii() and "\t" not in line:
        return line
    parts = _QUOTED_OR_COMMENT.split(line)
    parts[::2] = [re.sub(f"[{_ODD_SPACES}]", " ", part) for part in parts[::2]]
    parts[0] = _WIDE_COLON_AFTER_KEY.sub(r"\1: ", parts[0])
    if re.search(r"(^|[:-] +)[\[{]", parts[0]):
        parts[::2] = [_WIDE_COMMA.sub(", ", _WIDE_COLON_IN_BRACES.sub(r"\1: ", part)) for part in parts[::2]]
    return "".join(parts)


def likely_cause(lines: list[str]) -> str | None:
    """The usual reason why one of these lines is not valid YAML."""
    hints = {
        r"^ *[\w.]+:[^\s/]": "a colon needs a space after it",
        r'"[^"]*\\[^"]*"': "write a path with / or in single quotes, since \\ is special in double quotes",
        r"^ *[\w.]+ *=": "write `key: value`, not `key = value`",
        r"^[^:#]*: +[^\s\"'\[{#][^#]*: ": "put text that holds a colon in quotes",
        r"^(<{7}|={7}|>{7})": "this is left from a merge conflict",
    }
    return next((hint for line in lines for sign, hint in hints.items() if re.search(sign, line[:500])), None)
