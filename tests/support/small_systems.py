"""Systems of a few days whose results can be worked by hand, and what a report says of them."""

import numpy as np

import mixplan
from mixplan.files import write_json
from mixplan.report.draw import figures_of
from mixplan.report.findings import findings
from mixplan.report.results import Results
from mixplan.tables import write_tables
from support.cases import write_case

ONE_TYPICAL_DAY = {"days": 1}
DEMAND = {"demand": 876_000, "lost_load_cost": 1000}


def existing(mw, kind="dispatchable", **parameters):
    return {"kind": kind, "existing": mw, "build_limit": 0} | parameters


def buildable(per_mw_and_year, kind="dispatchable", **parameters):
    return {"kind": kind, "investment": 20 * per_mw_and_year, "lifetime": 20} | parameters


def system_of(folder, days=None, keys=None, **names):
    """`days` holds each series as a list of days. `names` are technologies, fuels or `system`, with their rows."""
    structure = ("kind", "series", "fuel", "renewable")
    technologies = {
        name: {key: given[key] for key in structure if key in given}
        for name, given in names.items()
        if "kind" in given
    }
    rows = {
        f"{name}.{key}": row
        for name, given in names.items()
        for key, row in given.items()
        if key not in structure
    }
    series = days and {name: np.ravel(each) for name, each in days.items()}
    return write_case(folder, technologies, rows, series, **{"investment": "annuity"} | (keys or {}))


def built(tables, technology):
    return tables["capacity"].query("technology == @technology")["new"].sum()


def reported(case, method="least_cost", settings=None, **options):
    """The tables of a study, and the words with which its report opens."""
    problem = mixplan.load_case(case)
    tables, folder = mixplan.run(problem, method, settings, **options), case.parent / "results"
    write_tables(tables, folder)
    write_json(folder / "tables.json", dict.fromkeys(tables))
    kinds = [(name, item.kind) for name, item in problem.system.technologies.items()]
    results = Results(folder, method, kinds, {}, "USD")
    return tables, findings(results, figures_of(method).answer(results), {})["text"]
