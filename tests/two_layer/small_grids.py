"""Small cases whose plans can be worked by hand."""

import numpy as np
import yaml
from support.cases import write_case
from two_layer.schedule_checker import broken_rules

import mixplan
from mixplan.series.slots import step_hours

PLANTS = {"base": "dispatchable", "peaker": "dispatchable"}
LINK = {"link": {"from": "a", "to": "b"}}
PEAKER = {"peaker.investment": 50_000, "peaker.variable_cost": 100}


def planned(
    folder, technologies, rows, load, settings=None, solver="highs", threads=1, weather=None, gap=1e-9, **keys
):
    """The tables of a study, in which the independent checker has found nothing wrong."""
    keys.setdefault("step", "15min" if len(load) % 96 == 0 else "h")
    problem = mixplan.load_case(
        write_case(folder, technologies, rows, {"load": load} | (weather or {}), **keys)
    )
    tables = mixplan.run(problem, "two_layer", settings, solver={"name": solver, "gap": gap}, threads=threads)
    assert checked(tables, problem, (settings or {}).get("tolerance", 0.01)) == []
    return tables


def run(folder, technologies, rows, loads, settings=None, lines=LINK, weather=None, **keys):
    """`loads` are by zone, or one series for a case without zones."""
    is_zoned = isinstance(loads, dict)
    series = (loads if is_zoned else {"load": loads}) | (weather or {})
    keys.setdefault("step", "15min" if len(next(iter(series.values()))) % 96 == 0 else "h")
    case = write_case(folder, technologies, rows, series, **keys)
    if is_zoned:
        spec = yaml.safe_load(case.read_text(encoding="utf-8")) | {"zones": list(loads), "lines": lines}
        spec["series"] = {name: spec["series"][name] for name in weather or ()}
        spec["series"]["load"] = {"file": "series.csv", "column": "{zone}"}
        case.write_text(yaml.safe_dump(spec, sort_keys=False), encoding="utf-8")
    return mixplan.run(case, "two_layer", settings, solver={"gap": 1e-9})


def checked(tables, problem, tolerance=0.01):
    technologies = problem.system.technologies
    kinds = {name: item.kind for name, item in technologies.items()}
    renewables = [name for name, item in technologies.items() if item.renewable]
    fine = step_hours(problem.history) < 1
    return broken_rules(tables, problem.parameters.to_table(), kinds, tolerance, renewables, fine=fine)


def existing(name, megawatts, **parameters):
    """The rows of a plant of which no more may be built."""
    rows = {"existing": megawatts, "build_limit": 0} | parameters
    return {f"{name}.{parameter}": value for parameter, value in rows.items()}


def of(tables, name, plan="two_layer"):
    return tables[name][tables[name]["plan"] == plan].reset_index(drop=True)


def built(tables, plan="two_layer"):
    new = of(tables, "capacity", plan).groupby("technology")["new"].sum().round(4)
    return new[new > 0].to_dict()


def verdicts(tables):
    return tables["summary"].set_index("approach")["passed"].to_dict()


def valley():
    """Big units are cheapest, but their least output is above the night's 100 MW."""
    rows = {
        "base.investment": 20_000,
        "base.variable_cost": 10,
        "base.unit_size": 300,
        "base.min_output": 0.5,
    }
    rows |= PEAKER | {"peaker.unit_size": 50, "system.reserve_margin": 0}
    return PLANTS, rows, np.repeat([100.0, 280.0], [24, 72])


def swing():
    """Every hour's mean is 200 MW, but one has a quarter at 230 and the next at 170."""
    rows = {"base.existing": 400, "base.build_limit": 0, "base.variable_cost": 10, "base.ramp": 0.2}
    load = np.full(96, 200.0)
    load[49:51] = 230, 170
    return PLANTS, rows | PEAKER | {"system.reserve_margin": 0}, load
