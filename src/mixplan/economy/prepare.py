"""The steps from a case's `economy` section to the tables that the model reads."""

import pandas as pd

from mixplan.case.parameters import Parameters
from mixplan.case.system import System
from mixplan.economy.concordance import aggregate
from mixplan.economy.disaggregation import disaggregate
from mixplan.economy.inventory import add_inventory
from mixplan.economy.reading import read_input_output
from mixplan.economy.sector_rows import check_sector_rows
from mixplan.economy.spec import EconomySpec, SplitSpec
from mixplan.economy.table import InputOutput
from mixplan.errors import Faults, Place
from mixplan.reading.money import Money
from mixplan.tables import Tables


def read_economy(spec: EconomySpec, currency: str | Money) -> InputOutput:
    """All that is the same in every scenario."""
    table = read_input_output(spec.reading, spec.unit, currency)
    if spec.concordance:
        table = aggregate(table, spec.concordance)
    return add_inventory(table, spec.inventory) if spec.inventory else table


def split_economy(
    table: InputOutput,
    split: SplitSpec,
    file: str,
    system: System,
    parameters: Parameters,
    cells: pd.DataFrame,
) -> Tables:
    """`file` and `cells` serve the messages alone."""
    faults = Faults()
    check_sector_rows(table, split.electricity, cells, faults)
    with faults.gathering():
        tables = disaggregate(table, split, system, parameters, Place(file))
    faults.raise_any()
    return tables
