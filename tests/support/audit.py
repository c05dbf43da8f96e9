"""Audits plans from their result tables and the case as it was written. It imports nothing of mixplan, on purpose.

A case is the keywords of `write_case`, with each row a number or (low, value, high), the same in all years.
"""

from math import inf, sqrt

import numpy as np
import pandas as pd

SLACK = 1e-5


def audit(case, tables):
    """The broken rules of every plan, as text."""
    found = []
    for row in tables["summary"].dropna(subset="cost").itertuples():
        own = {name: table[table["plan"] == row.plan] for name, table in tables.items() if "plan" in table}
        found += [f"{row.plan}: {rule}" for rule in _Plan(case, row, own).broken_rules()]
    return found


def _is(first, second, size=None):
    size = np.abs(second).max() if size is None else size
    return bool(np.all(np.abs(np.asarray(first) - np.asarray(second)) <= SLACK * size + 1e-6))


def _at_most(first, second, size):
    return bool(np.all(np.asarray(first) <= np.asarray(second) + SLACK * size + 1e-6))


class _Plan:
    def __init__(self, case, row, tables):
        self.case, self.row, self.tables = case, row, tables
        self.technologies = {
            name: {"kind": given} if isinstance(given, str) else given
            for name, given in case["technologies"].items()
        }
        self.years = np.array(case["periods"])
        self.lengths = np.diff([*self.years, case["end"] + 1])
        crisp = tables.get("crisp_values", pd.DataFrame(columns=["name", "parameter", "value"]))
        self.crisp = {f"{item.name}.{item.parameter}": item.value for item in crisp.itertuples()}

    def given(self, name, parameter, default=0.0, end=1):
        row = self.crisp.get(f"{name}.{parameter}", self.case["rows"].get(f"{name}.{parameter}", default))
        return row[end] if isinstance(row, tuple) else row

    def yearly(self, table, column, key, name):
        """Rates are per year even where periods are months."""
        rows = self.tables[table]
        return (
            rows[rows[key] == name]
            .groupby("year")[column]
            .mean()
            .reindex(self.years, fill_value=0)
            .to_numpy()
        )

    def broken_rules(self):
        """A portfolio is a mix of one period, and a stress test gives only fleets and scores."""
        is_whole = len(self.tables["dispatch"]) and "month" not in self.tables["dispatch"]
        checks = [self._fleet] if self.tables["capacity"]["new"].notna().all() else []
        checks += [self._totals] if len(self.tables["costs"]) else []
        checks += [self._slots] if len(self.tables["dispatch"]) and getattr(self.row, "passed", True) else []
        checks += [self._limits] if len(self.tables["dispatch"]) and getattr(self.row, "passed", True) else []
        checks += [self._prices] if is_whole else []
        assert checks
        return [rule for check in checks for rule, holds in check() if not holds]

    def _fleet(self):
        for name, rows in self.tables["capacity"].groupby("technology"):
            life, size = self.given(name, "lifetime", inf), rows["capacity"].max()
            starts = (rows["year"] + (rows["month"] - 1) / 12 if "month" in rows else rows["year"]).to_numpy()
            lengths = np.diff([*starts, self.case["end"] + 1])
            age = starts[:, None] - starts[None, :]
            alive = np.where(age >= 0, np.clip((life - age) / lengths[:, None], 0, 1), 0)
            yield (
                f"capacity of {name}",
                _is(rows["capacity"], self.given(name, "existing") + alive @ rows["new"], size),
            )
            if hasattr(self.row, "mean_cost"):
                continue  # These are other studies' plans.
            yield f"capacity limit of {name}", _at_most(size, self.given(name, "capacity_limit", inf), size)
            new = rows.groupby("year")["new"].sum()
            yield (
                f"build limit of {name}",
                _at_most(new, self.given(name, "build_limit", inf) * self.lengths, size),
            )
            yield (
                f"lead time of {name}",
                _is(rows["new"][starts - starts[0] < self.given(name, "lead_time")], 0, size),
            )
            if unit := self.given(name, "unit_size"):
                yield f"whole units of {name}", _is(rows["new"], (rows["new"] / unit).round() * unit, size)

    def _totals(self):
        costs = self.tables["costs"]["cost"]
        yield "costs add up", _is(costs.sum(), self.row.cost, costs.abs().sum())
        generation = {
            name: self.yearly("generation", "generation", "technology", name) for name in self.technologies
        }
        co2 = sum(self.given(name, "co2") * amount for name, amount in generation.items())
        yield "CO2 adds up", _is(co2 @ self.lengths, self.row.co2)
        emissions = self.tables["emissions"].query("substance == 'co2'")
        listed = emissions.groupby(["year", "name"])["amount"].mean().groupby("year").sum()
        yield "emissions add up", _is(listed.reindex(self.years, fill_value=0), co2)
        for fuel in self.tables["fuel"]["fuel"].unique():
            burners = [name for name, item in self.technologies.items() if item.get("fuel") == fuel]
            use = sum(self.given(name, "fuel_use") * generation[name] for name in burners)
            yield f"use of {fuel}", _is(self.yearly("fuel", "use", "fuel", fuel), use)

    def _limits(self):
        generation = {
            name: self.yearly("generation", "generation", "technology", name) for name in self.technologies
        }
        energy = sum(generation.values()).max()
        co2 = sum(self.given(name, "co2") * amount for name, amount in generation.items())
        yield "CO2 cap", _at_most(co2, self.given("system", "co2_cap", inf), energy)
        yield "CO2 budget", _at_most(co2 @ self.lengths, self.given("system", "co2_budget", inf), energy * 10)
        yield (
            "CO2 target",
            not co2 @ self.lengths > getattr(self.row, "co2_target", inf) + SLACK * energy * 10,
        )
        for fuel, rows in self.tables["fuel"].groupby("fuel"):
            use = rows.groupby("year")["use"].mean()
            yield f"supply of {fuel}", _at_most(use, self.given(fuel, "supply_limit", inf), energy)
        for name in self.tables["capacity"]["technology"].unique():
            most = (
                self.given(name, "utilisation", 1)
                * 8760
                * self.yearly("capacity", "capacity", "technology", name)
            )
            yield f"utilisation of {name}", _at_most(generation[name], most, energy)

    def _slots(self):
        dispatch, prices = self.tables["dispatch"], self.tables["prices"]
        when = ["year", "month"] if "month" in dispatch else ["year"]
        dispatch = dispatch.merge(self.tables["capacity"][[*when, "technology", "capacity"]], how="left")
        peak, supply = prices["load"].max(), 0
        for name, rows in dispatch.groupby("technology"):
            kind = self.technologies[name]["kind"]
            size = rows["capacity"].fillna(self.given(name, "capacity_limit", inf)).to_numpy()
            share = self.given(name, "availability", 1) * self._profile(name, rows)
            yield (
                f"output of {name}",
                _at_most(rows["output"], share * size, peak) and _at_most(0, rows["output"], peak),
            )
            delivered = self.given(name, "efficiency", 1) if kind == "import" else 1
            supply = supply + (delivered * rows["output"] - rows["charge"]).to_numpy()
            made = (rows["output"] * rows["weight"]).groupby(rows["year"]).sum()
            yield (
                f"generation of {name}",
                _is(made, self.yearly("generation", "generation", "technology", name), peak * 8760),
            )
            if kind == "storage":
                yield from self._store(name, rows, peak)
            if (ramp := self.given(name, "ramp", inf)) < inf:
                change = rows.groupby([*when, "day"])["output"].diff().abs().fillna(0)
                yield f"ramp of {name}", _at_most(change, ramp * size, peak)
        yield "balance", _is(supply + prices["unserved"], prices["load"])
        yield "more is shed than asked for", _at_most(prices["unserved"], prices["load"], peak)
        shed = (prices["unserved"] * prices["weight"]).groupby(prices["year"]).sum()
        yield "unserved adds up", _is(np.average(shed, weights=self.lengths), self.row.unserved, peak * 8760)
        load = (prices["load"] * prices["weight"]).groupby(prices["year"]).sum()
        least, most = (self.given("system", "demand", end=end) for end in (0, 2))
        is_moved = getattr(self.row, "approach", "") in ("robust", "stochastic", "optimistic", "pessimistic")
        is_met = load.between(least * (1 - SLACK), most * (1 + SLACK)).all()
        yield "demand", is_met if is_moved else _is(load, self.given("system", "demand"))

    def _profile(self, name, rows):
        """Only in mode `full` do the tables say which step of the series a slot is."""
        series = self.technologies[name].get("series")
        return np.asarray(self.case["series"][series])[rows["slot"]] if series and "time" in rows else 1

    def _store(self, name, rows, peak):
        each_way, full = (
            sqrt(self.given(name, "efficiency", 1)),
            rows["capacity"] * self.given(name, "duration"),
        )
        days = rows.groupby([key for key in ("year", "month", "day") if key in rows])["level"]
        gain = each_way * rows["charge"] - rows["output"] / each_way
        yield f"stored energy of {name}", _is(rows["level"] - days.transform(np.roll, 1), gain, peak)
        yield (
            f"size of {name}",
            _at_most(rows["level"], full, peak) and _at_most(rows["charge"], rows["capacity"], peak),
        )
        yield f"floor of {name}", _at_most(self.given(name, "min_level") * full, rows["level"], peak)
        is_apart = _is(np.minimum(rows["charge"], rows["output"]), 0, peak)
        yield (
            f"{name} charges and discharges at once",
            is_apart or (self.row.burnt > 0 and bool(self.row.burnt_because)),
        )

    def _prices(self):
        """Each cost from its amount. A robust study pays some price in the range."""
        rate, first = self.case["discount_rate"], self.years[0]
        discounts = (1 + rate) ** -(np.arange(first, self.case["end"] + 1) - first + 1.0)
        weights = np.add.reduceat(discounts, self.years - first)
        owed = {("system", "lost_load"): ("lost_load_cost", weights @ self._shed())}
        for name in self.technologies:
            owed[name, "variable"] = (
                "variable_cost",
                weights @ self.yearly("generation", "generation", "technology", name),
            )
            owed[name, "fixed"] = (
                "fixed_cost",
                weights @ self.yearly("capacity", "capacity", "technology", name),
            )
            if life := self.given(name, "lifetime"):
                annuity = rate / (1 - (1 + rate) ** -life) if rate else 1 / life
                paid = [discounts[start - first :][:life].sum() * annuity for start in self.years]
                owed[name, "investment"] = (
                    "investment",
                    paid @ self.yearly("capacity", "new", "technology", name),
                )
        for fuel in self.tables["fuel"]["fuel"].unique():
            owed[fuel, "fuel"] = "price", weights @ self.yearly("fuel", "use", "fuel", fuel)
        listed = self.tables["costs"].groupby(["name", "kind"])["cost"].sum()
        yield "every cost is known", set(listed.index) <= set(owed)
        ends = (0, 2) if hasattr(self.row, "cost_tolerance") else (1, 1)
        size = listed.abs().sum() * (100 if getattr(self.row, "approach", "") == "stochastic" else 1)
        for (name, kind), (parameter, amount) in owed.items():
            least, most = sorted(self.given(name, parameter, end=end) * amount for end in ends)
            cost = listed.get((name, kind), 0)
            yield f"{kind} cost of {name}", _at_most(least, cost, size) and _at_most(cost, most, size)

    def _shed(self):
        prices = self.tables["prices"]
        return (prices["unserved"] * prices["weight"]).groupby(prices["year"]).sum().to_numpy()
