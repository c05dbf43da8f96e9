"""The `economy` section of a case, and its `trends`."""

from pydantic import Field, NonNegativeFloat

from mixplan.reading.sources import Source
from mixplan.reading.spec import FileFormat, TableFile
from mixplan.reading.strict import Strict


class TableSpec(FileFormat):
    """How to read an input-output table."""

    table: Source
    output: str
    value_added: str | None = None
    ignore: tuple[str, ...] = ()
    """Labels of rows and columns that stand among the sectors, but are none."""


class InventorySpec(FileFormat):
    file: Source
    column: str
    unit: str = "t/yr"
    concordance: TableFile | None = None


class SplitSpec(Strict):
    """How the electricity sector is split by technology."""

    electricity: str
    inputs: dict[str, tuple[str, ...]] = {}
    capital: dict[str, dict[str, NonNegativeFloat]] = {}


class EconomySpec(TableSpec, SplitSpec):
    unit: str
    concordance: TableFile | None = None
    inventory: InventorySpec | None = None

    @property
    def reading(self) -> TableSpec:
        return TableSpec.model_construct(**{key: getattr(self, key) for key in TableSpec.model_fields})

    @property
    def split(self) -> SplitSpec:
        return SplitSpec.model_construct(**{key: getattr(self, key) for key in SplitSpec.model_fields})


class Trend(TableFile):
    """A parameter that follows the straight line through its history."""

    name: str
    parameter: str
    column: str
    unit: str = ""
    base_year: int | None = None
    """For an index: the year whose value is 1."""
    since: int | None = None
    coverage: float = Field(0.95, gt=0, lt=1)
