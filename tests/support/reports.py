"""A study's figures, drawn from tables in memory."""

import pandas as pd

from mixplan.files import read_json, write_json
from mixplan.report.draw import FINDINGS, draw_figures
from mixplan.report.results import Results
from mixplan.tables import write_tables


def stored_results(folder, case, tables, method="least_cost"):
    write_tables(tables, folder)
    write_json(folder / "tables.json", dict.fromkeys(tables))
    kinds = [(name, item.kind) for name, item in case.system.technologies.items()]
    zones = [
        (name, None if zone.latitude is None else (zone.latitude, zone.longitude))
        for name, zone in case.system.zones.items()
    ]
    return Results(folder, method, kinds, {}, "USD", zones)


def drawn(folder, case, tables, method="least_cost"):
    """The data of each figure by its name, and the findings."""
    names = draw_figures(stored_results(folder, case, tables, method), folder / "figures")
    data = {name: pd.read_csv(folder / "figures" / f"{name}.csv") for name in names}
    return data, read_json(folder / "figures" / FINDINGS)
