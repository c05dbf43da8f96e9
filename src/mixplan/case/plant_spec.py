"""What a case says about a list of plants."""

from typing import Annotated, Literal

from pydantic import BeforeValidator

from mixplan.reading.spec import TableFile
from mixplan.series.spec import as_a_list

Column = Literal["plant", "technology", "zone", "commissioned", "capacity", "retired"]
Texts = Annotated[tuple[str, ...], BeforeValidator(as_a_list)]


class PlantList(TableFile):
    columns: dict[Column, Texts] = {}
    """The file's own headers. Of several, the first that is filled counts; those of `plant` are joined."""
    where: dict[str, Texts] = {}
    """Only the rows with one of these cells under each header."""
    values: dict[Column, dict[str, str]] = {}
    """The case's word for each of the file's."""
    defaults: dict[Column, str] = {}
    """For a blank cell, or a column that the file lacks."""
    unit: str | None = None
    """Of the capacity; by default what its header says, or else MW."""
    unusable: Literal["refuse", "skip"] = "refuse"
