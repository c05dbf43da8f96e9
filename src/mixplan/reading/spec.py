"""What a case may say about a table's file, to settle what the file itself leaves open."""

from typing import Any, Literal

from pydantic import model_validator

from mixplan.reading.sources import Source
from mixplan.reading.strict import Strict


class FileFormat(Strict):
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None


class TableFile(FileFormat):
    """Written as a bare source, or as `{file: SOURCE, sheet: ...}`."""

    file: Source

    @model_validator(mode="before")
    @classmethod
    def _accept_a_bare_source(cls, given: Any) -> Any:
        is_bare = not isinstance(given, dict | cls) or (
            isinstance(given, dict) and "file" not in given and given.keys() & Source.model_fields.keys()
        )
        return {"file": given} if is_bare else given
