"""How an input-output table is understood, for `mixplan read`."""

from pathlib import Path

import pandas as pd
from pydantic import Field

from mixplan.economy.leontief import multipliers
from mixplan.economy.reading import read_as_written
from mixplan.economy.spec import TableSpec
from mixplan.reading.sources import Source
from mixplan.reading.strict import parse
from mixplan.reading.yaml_file import Document


class _NamedFile(TableSpec):
    table: Source = Field(alias="file")


def describe_economy(settings: Document) -> str:
    """As CSV, in the table's own unit."""
    table = read_as_written(parse(_NamedFile, settings, Path()))
    # A space keeps a spreadsheet from taking a name for a formula.
    names = [f" {name}" if name.startswith(tuple("=+-@")) else name for name in table.sectors]
    columns = {"sector": names, "output": table.output, "final_demand": table.final_demand}
    described = pd.DataFrame(columns | {"multiplier": multipliers(table.coefficients)})
    return described.to_csv(index=False, float_format="%.12g", lineterminator="\n")
