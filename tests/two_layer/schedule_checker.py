"""Looks for broken rules in a two-layer study's tables. It imports nothing of mixplan, on purpose.

`parameters` is the prepared table `name, parameter, year, value`, and `kinds` maps technologies to their kind.
"""

from collections import deque
from math import ceil, inf, sqrt

import numpy as np
import pandas as pd

DAY = ["scenario", "plan", "year", "month", "day"]


class Inputs:
    def __init__(self, parameters, kinds):
        self.kinds = kinds
        self.values = parameters.set_index(["name", "parameter", "year"])["value"].to_dict()

    def of_year(self, year):
        return lambda name, parameter, default=0.0: self.values.get((name, parameter, year), default)


def broken_rules(tables, parameters, kinds, tolerance=0.01, renewables=(), most_days=30, fine=False):
    """Each as text. A day that is said to pass must; one that is said to fail must show a shortfall.

    Of the days that pass and have only a date, an even sample of `most_days` is read hour by hour.
    With `fine` series, which have steps within the hour, `dispatch` has the means of the quarter hours.
    """
    inputs, found = Inputs(parameters, kinds), []
    is_plain = tables["days"]["passed"] & tables["days"]["day"].str[0].str.isdigit()
    sample = pd.concat(
        [tables["days"][~is_plain], tables["days"][is_plain][:: is_plain.sum() // most_days + 1]]
    )
    by_day = {
        name: dict(list(tables[name].merge(sample[DAY]).groupby(DAY))) if name in tables else {}
        for name in ("dispatch", "quarter_hours", "commitment", "shortfalls")
    }
    fleet = tables["capacity"].merge(tables["monthly_credit"])
    for key, plan in fleet.groupby(["scenario", "plan"]):
        found += [f"{key}: {rule}" for rule in _building(plan, inputs, renewables)]
    fleets = dict(list(fleet.groupby(DAY[:-1])))
    for day in sample.itertuples():
        if day.day.startswith("midnight"):
            continue
        key = tuple(getattr(day, column) for column in DAY)
        month = fleets[key[:-1]].set_index("technology")
        rows = {name: groups.get(key) for name, groups in by_day.items()}
        rules = _day(day, rows, month["capacity"] * month["in_service"], inputs, tolerance, fine)
        found += [f"{key}: {rule}" for rule in rules]
    for row in tables["summary"].itertuples():
        days = tables["days"].query("scenario == @row.scenario and plan == @row.plan")
        own = {
            name: table[(table["scenario"] == row.scenario) & (table["plan"] == row.plan)]
            for name, table in tables.items()
            if "plan" in table
        }
        found += [f"{row.plan}: {rule}" for rule in _accounts(row, own, inputs)]
        if row.passed != (days["passed"].all() and not len(own.get("breaches", ()))):
            found.append(f"{row.plan}: the summary disagrees with its days")
        if set(days.loc[days["day"] == "peak day", "year"]) != set(tables["capacity"]["year"]):
            found.append(f"{row.plan}: a year's peak day is not checked")
    return found


def _accounts(row, tables, inputs):
    """The yearly tables against the hours, and the case's yearly limits against both."""
    yield from _unless(np.isclose(tables["costs"]["cost"].sum(), row.cost), "costs do not add up")
    hours, prices = tables["dispatch"], tables["prices"]
    made = (hours["output"] * hours["weight"]).groupby([hours["year"], hours["technology"]]).sum()
    stated = tables["generation"].groupby(["year", "technology"])["generation"].mean()
    yield from _unless(abs(made - stated) <= 1e-6 * made.sum(), "generation is not that of the hours")
    yield from _unless(np.isclose(prices.groupby("year")["weight"].sum(), 8760), "hours of the year")
    unserved = prices["unserved"] @ prices["weight"] / prices["year"].nunique()
    yield from _unless(np.isclose(row.unserved, unserved, atol=1e-3), "unserved")
    capacity = tables["capacity"].groupby(["year", "technology"])["capacity"].mean()
    admitted, co2 = set(tables["breaches"]["cap"]) if "breaches" in tables else set(), {}
    over = []
    for year in made.index.unique("year"):
        given = inputs.of_year(year)
        co2[year] = sum(given(name, "co2") * amount for name, amount in made[year].items())
        over.append(("co2_cap", co2[year], given("system", "co2_cap", inf)))
        if year > given("system", "co2_peak_year", inf) and year - 1 in co2:
            over.append(("co2_peak_year", co2[year], co2[year - 1]))
        for name, size in capacity.get(year, {}).items():
            over.append(("utilisation", made[year, name], given(name, "utilisation", 1) * 8760 * size))
    over.append(("co2_budget", sum(co2.values()), given("system", "co2_budget", inf)))
    for (year, fuel), use in tables["fuel"].groupby(["year", "fuel"])["use"].mean().items():
        over.append(("supply_limit", use, inputs.of_year(year)(fuel, "supply_limit", inf)))
    yield from _unless(np.isclose(row.co2, sum(co2.values()), atol=1e-3), "CO2 is not that of the hours")
    for cap, used, most in over:
        yield from _unless(used <= most * (1 + 1e-5) + 1e-3 or cap in admitted, f"{cap} is broken in silence")


def _building(plan, inputs, renewables):
    for year, months in plan.groupby("year"):
        given, new = inputs.of_year(year), months.groupby("technology")["new"].sum()
        green = [name for name in new.index if inputs.kinds[name] == "variable" or name in renewables]
        if new[green].sum() < given("system", "renewable_build_share") * new.sum() - 1e-3:
            yield f"renewable share in {year}"
        for name, rows in months.groupby("technology"):
            if size := given(name, "unit_size"):
                yield from _unless(
                    abs(rows["new"] / size - (rows["new"] / size).round()) < 1e-6, "whole units"
                )
            yield from _unless(new[name] <= given(name, "build_limit", inf) + 1e-3, "build limit")
            yield from _unless(
                rows["capacity"] <= given(name, "capacity_limit", inf) + 1e-3, "capacity limit"
            )
            yield from _unless(
                abs(1 - rows["in_service"].mean() - given(name, "maintenance")) < 1e-9, "maintenance"
            )
            built = plan[(plan["technology"] == name) & (plan["year"] < year)]["new"].sum()
            most = given(name, "existing") + built + rows["new"].cumsum()
            yield from _unless(rows["capacity"] <= most + 1e-3, "capacity from nowhere")


def _day(day, rows, in_service, inputs, tolerance, fine):
    given, steps = inputs.of_year(day.year), dict(list(rows["shortfalls"].groupby("check")))
    slack = 1e-5 * steps["hourly"]["load"].max()
    running = {} if rows["commitment"] is None else dict(list(rows["commitment"].groupby("technology")))
    for name, hours in running.items():
        yield from (f"{name}: {rule}" for rule in _commitment(name, hours, in_service[name], given, slack))
    # A day that is known only by its date has no quarter hours in the tables, unless it is short.
    if day.passed and not day.day[0].isdigit() and set(steps) != {"hourly", "15min"}:
        yield "passed without both checks"
    within = []
    for check, short in steps.items():
        flows = dict(list(rows["dispatch" if check == "hourly" else "quarter_hours"].groupby("technology")))
        step = 24 / len(short)
        online = {name: np.repeat(hours["committed"].to_numpy(), 1 / step) for name, hours in running.items()}
        needs = _needs(flows, online, in_service, short["load"].to_numpy(), step, inputs.kinds, given)
        broken = _dispatch(flows, online, in_service, short, step, inputs.kinds, given, slack)
        if fine and check == "hourly":
            broken = _means(flows, rows["quarter_hours"], slack)
            has_stores = "storage" in inputs.kinds.values()
            needs = {kind: need for kind, need in needs.items() if "reserve" in kind and not has_stores}
        yield from (f"{check}: {rule}" for rule in broken)
        for kind, need in needs.items():
            yield from _unless(need <= short[kind].to_numpy() + slack, f"{check}: {kind}")
        weather = sum(
            flow["available"].to_numpy() for name, flow in flows.items() if inputs.kinds[name] == "variable"
        )
        steepest = abs(np.diff(short["load"].to_numpy() - weather)).max()
        within += [
            (short[kind] <= tolerance * (steepest if "ramp" in kind else short["load"]) + slack / 10).all()
            for kind in (
                "lost_load",
                "upward_reserve",
                "downward_reserve",
                "minimum_output",
                "ramp_up",
                "ramp_down",
                "stored_energy",
            )
        ]
    yield from _unless(day.passed == all(within), "the verdict disagrees with the shortfalls")


def _means(flows, quarters, slack):
    for name, flow in () if quarters is None else quarters.groupby("technology"):
        means = flow[["output", "charge"]].to_numpy().reshape(24, 4, 2).mean(axis=1)
        yield from _unless(abs(means - flows[name][["output", "charge"]]) <= slack, f"{name}: means")


def _commitment(name, hours, in_service, given, slack):
    committed = hours["committed"].to_numpy()
    yield from _unless(committed <= in_service + slack, "more runs than is in service")
    if not given(name, "unit_size") or in_service < slack:
        return
    units, online = int(hours["units"].iloc[0]), hours["online"].to_numpy()
    yield from _unless(units == ceil(in_service / given(name, "unit_size") - 1e-6), "number of units")
    size, odd = given(name, "unit_size"), hours["odd_online"].to_numpy()
    like_units = int(in_service / size + 1e-6)
    running = (online - odd) * size + odd * (in_service - like_units * size)
    yield from _unless(abs(committed - running) <= slack, "part of a unit runs")
    for counts, most in ((online - odd, like_units), (odd, units - like_units)):
        yield from _unless(
            can_be_staffed(counts, most, given(name, "min_up"), given(name, "min_down")), "up or down time"
        )


def can_be_staffed(online, units, min_up, min_down):
    """Plays the day over and over, always switching the unit that has waited longest."""
    on, off = deque([-inf] * int(online[-1])), deque([-inf] * int(units - online[-1]))
    for hour, wanted in enumerate(np.tile(online, 3 + int(max(min_up, min_down)) // len(online))):
        while len(on) != wanted:
            source, target, least = (on, off, min_up) if len(on) > wanted else (off, on, min_down)
            if not source or hour - source.popleft() < least:
                return False
            target.append(hour)
    return True


def _dispatch(flows, online, in_service, short, step, kinds, given, slack):
    supply = 0
    for name, flow in flows.items():
        output, charge = flow["output"].to_numpy(), flow["charge"].to_numpy()
        size = online.get(name, in_service.get(name, given(name, "capacity_limit", inf)))
        yield from _unless((output >= -slack) & (output <= flow["available"] + slack), f"{name}: output")
        yield from _unless(
            flow["available"] <= given(name, "availability", 1) * size + slack, f"{name}: available"
        )
        delivered = given(name, "efficiency", 1) if kinds[name] == "import" else 1
        supply = supply + given("system", "supply_safety", 1) * delivered * output - charge
        if kinds[name] == "storage":
            level, each_way = flow["level"].to_numpy(), sqrt(given(name, "efficiency", 1))
            full, gain = size * given(name, "duration"), step * (each_way * charge - output / each_way)
            yield from _unless(abs(level - np.roll(level, 1) - gain) <= slack, f"{name}: stored energy")
            is_inside = (level <= full + slack) & (level >= given(name, "min_level") * full - slack)
            yield from _unless(is_inside & (charge + output <= size + slack), f"{name}: size of the store")
            yield from _unless(np.minimum(charge, output) <= slack, f"{name}: charges and discharges at once")
    yield from _unless(abs(supply + short["lost_load"] - short["load"]) <= slack, "balance")


def _needs(flows, online, in_service, load, step, kinds, given):
    """The shortfall of each kind that the schedule really has."""
    none = np.zeros(len(load))
    needs = {kind: none.copy() for kind in ("minimum_output", "ramp_up", "ramp_down")}
    weather = none.copy()
    ceiling, floor, safety = none.copy(), none.copy(), given("system", "supply_safety", 1)
    for name, flow in flows.items():
        output, available = flow["output"].to_numpy(), flow["available"].to_numpy()
        size = online.get(name, none + in_service.get(name, 0))
        least = np.minimum(given(name, "min_output") * size, available)
        needs["minimum_output"] += np.maximum(least - output, 0)
        floor += safety * least
        if (pace := given(name, "ramp", inf) * step) < 1:
            share = np.divide(least, size, out=none.copy(), where=size > 0)
            started, stopped = np.maximum(np.diff(size), 0), np.maximum(-np.diff(size), 0)
            swing = pace * np.minimum(size[1:], size[:-1])
            highest = output[:-1] + swing + started * np.maximum(share[1:], pace) - stopped * share[:-1]
            staying = (
                np.minimum(size[1:], size[:-1])
                * np.divide(available, size, out=none.copy(), where=size > 0)[1:]
            )
            highest = np.minimum(highest, staying + started * np.maximum(share[1:], pace))
            lowest = output[:-1] - swing - stopped * np.maximum(share[:-1], pace) + started * share[1:]
            needs["ramp_up"][1:] += np.maximum(output[1:] - highest, 0)
            needs["ramp_down"][1:] += np.maximum(lowest - output[1:], 0)
        if kinds[name] == "storage":
            before, each_way = np.roll(flow["level"].to_numpy(), 1), sqrt(given(name, "efficiency", 1))
            full = size * given(name, "duration")
            available = np.minimum(available, (before - given(name, "min_level") * full) * each_way)
            floor -= np.minimum(size, (full - before) / each_way)
        if kinds[name] == "variable":
            weather += available
            continue
        ceiling += safety * available * (given(name, "efficiency", 1) if kinds[name] == "import" else 1)
    limit = given("system", "variable_limit", inf)
    ceiling += safety * (weather if limit == inf else np.minimum(weather, limit * load))
    if step == 1 and given("system", "upward_reserve"):
        needs["upward_reserve"] = load * (1 + given("system", "upward_reserve")) - ceiling
    if step == 1 and given("system", "downward_reserve"):
        needs["downward_reserve"] = floor - load * (1 - given("system", "downward_reserve"))
    return needs


def _unless(holds, rule):
    if not np.all(holds):
        yield rule
