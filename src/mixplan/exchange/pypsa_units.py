"""The generators, storage units and fuel-fed links of a solved PyPSA network, each summed over a period."""

import numpy as np
import pandas as pd

from mixplan.errors import InputError
from mixplan.exchange.foreign_tables import as_numbers
from mixplan.exchange.pypsa_network import Network

ELECTRIC = ("", "ac", "dc", "electricity", "el", "low voltage")
"""Carriers of buses. PyPSA's default is AC."""


def read_units(network: Network) -> tuple[pd.DataFrame, list[str]]:
    """A row for each unit and period, in MWh and MW of electricity; and what was left out."""
    flows = (("generators", "p"), ("storage_units", "p"), ("links", "p0"))
    if not any(len(network.series(*flow).columns) for flow in flows):
        cause = (
            "this network is unsolved: it holds no dispatch; solve it with `optimize()` and export it again"
        )
        raise InputError(cause, network.place)
    reader = _Reader(network)
    parts = [part for part in (reader.generators(), reader.storage_units(), reader.links()) if len(part)]
    if not parts:
        raise InputError("nothing in this network makes electricity", network.place)
    return pd.concat(parts, ignore_index=True), reader.left_out


def texts(table: pd.DataFrame, column: str) -> pd.Series:
    return table[column].astype(str) if column in table else pd.Series("", table.index, object)


def flags(table: pd.DataFrame, column: str, default: bool) -> pd.Series:
    words = texts(table, column).str.casefold()
    return words.isin(["true", "1", "1.0"]) | (default & (words == ""))


class _Reader:
    def __init__(self, network: Network) -> None:
        self.network, self.snapshots = network, network.snapshots
        self.left_out: list[str] = []
        buses, carriers = network.components("buses"), network.components("carriers")
        self.bus_carriers = dict(zip(buses["name"], texts(buses, "carrier"), strict=True))
        self.emissions = dict(zip(carriers["name"], as_numbers(carriers, "co2_emissions", 0), strict=True))
        electric = {bus for bus, carrier in self.bus_carriers.items() if carrier.casefold() in ELECTRIC}
        self.other_buses = set(self.bus_carriers) - electric if electric else set()

    def generators(self) -> pd.DataFrame:
        network, table = self.network, self.network.components("generators")
        output, sign = network.by_snapshot("generators", "p", 0), as_numbers(table, "sign", 1).to_numpy()
        efficiency = network.by_snapshot("generators", "efficiency", 1)
        burnt = output / np.where(efficiency > 0, efficiency, np.inf)
        has_profile = table["name"].isin(network.series("generators", "p_max_pu").columns)
        factors = texts(table, "carrier").map(self.emissions).fillna(0).to_numpy()
        units = self._summed("generators", output, sign, co2=burnt * factors).assign(
            kind=lambda rows: np.where(
                has_profile.to_numpy()[rows.index] & (rows["co2"] == 0), "variable", "dispatchable"
            )
        )
        takes = (sign <= 0) | (self.snapshots["energy_hours"].to_numpy() @ output < -1e-6)
        elsewhere = texts(table, "bus").isin(self.other_buses).to_numpy()
        self._leave_out("Generators that take energy and give none", table[takes & ~elsewhere])
        self._leave_out(
            "Generators on buses that are not electric, but for the price of their fuel", table[elsewhere]
        )
        return units[~(takes | elsewhere)[units.index]]

    def storage_units(self) -> pd.DataFrame:
        """One that cannot be charged, such as a reservoir, is a plant."""
        network, table = self.network, self.network.components("storage_units")
        output = network.by_snapshot("storage_units", "p", 0).clip(min=0)
        round_trip = as_numbers(table, "efficiency_store", 1) * as_numbers(table, "efficiency_dispatch", 1)
        is_plant = (as_numbers(table, "p_min_pu", -1) >= 0) | (round_trip == 0)
        traits = pd.DataFrame(
            {
                "kind": np.where(is_plant, "dispatchable", "storage"),
                "duration": as_numbers(table, "max_hours", 1),
                "efficiency": round_trip,
            }
        ).reset_index(drop=True)
        units = self._summed("storage_units", output, np.ones(len(table))).join(traits)
        elsewhere = texts(table, "bus").isin(self.other_buses).to_numpy()
        self._leave_out("Storage units on buses that are not electric", table[elsewhere])
        return units[~elsewhere[units.index]]

    def links(self) -> pd.DataFrame:
        """A link is a plant if it turns a fuel that generators supply into electricity."""
        network, table = self.network, self.network.components("links")
        prices, inlet = self._fuel_prices(), texts(table, "bus0")
        burnt = network.by_snapshot("links", "p0", 0)
        efficiency = network.by_snapshot("links", "efficiency", 1)
        fuels = inlet.map(self.bus_carriers).fillna("")
        factors = fuels.map(self.emissions).fillna(0).to_numpy()
        for port in "234":
            is_air = texts(table, f"bus{port}").map(self.bus_carriers).eq("co2").to_numpy()
            factors = np.where(is_air, as_numbers(table, f"efficiency{port}", 1), factors)
        units = self._summed(
            "links",
            burnt,
            efficiency.mean(axis=0),
            generation=burnt * efficiency,
            co2=burnt * factors,
            fuel_use=burnt,
            fuel_cost=burnt * prices.reindex(columns=inlet).fillna(0).to_numpy(),
        )
        is_plant = (inlet.isin(prices.columns) & ~texts(table, "bus1").isin(self.other_buses)).to_numpy()
        self._leave_out("Links that carry, store or use electricity", table[~is_plant])
        return units.assign(kind="dispatchable", fuel=fuels.to_numpy()[units.index])[is_plant[units.index]]

    def _fuel_prices(self) -> pd.DataFrame:
        """By snapshot and bus: what its generators were paid for a MWh, on average over the period."""
        network, periods = self.network, self.snapshots["period"].fillna(0)
        buses = texts(network.components("generators"), "bus").to_numpy()
        supplied = network.by_snapshot("generators", "p", 0) * self.snapshots[["cost_hours"]].to_numpy()
        paid = supplied * network.by_snapshot("generators", "marginal_cost", 0)
        money, energy = (pd.DataFrame(amounts).T.groupby(buses).sum().T for amounts in (paid, supplied))
        prices = money.groupby(periods).transform("sum") / energy.groupby(periods).transform("sum").replace(
            0, np.nan
        )
        return prices[[bus for bus in prices if bus in self.other_buses]]

    def _summed(self, kind: str, flow: np.ndarray, size: np.ndarray, **flows: np.ndarray) -> pd.DataFrame:
        """Indexed by the position of each component. `size` is the MW of electricity for a unit of `flow`."""
        table = self.network.components(kind)
        rating = as_numbers(table, "p_nom_opt", 0).where(
            flags(table, "p_nom_extendable", False), as_numbers(table, "p_nom", 0)
        )
        running = flow * self.network.by_snapshot(kind, "marginal_cost", 0)
        built, lifetime = as_numbers(table, "build_year", 0), as_numbers(table, "lifetime", np.inf)
        carriers, parts = texts(table, "carrier"), []
        for period, snapshots in self.snapshots.groupby("period", dropna=False):
            serves = flags(table, "active", True) & (
                np.isnan(period) | ((built <= period) & (period < built + lifetime))
            )
            capacity, hours = rating.where(serves, 0.0), snapshots["cost_hours"].to_numpy()
            sums = {
                name: snapshots["energy_hours"].to_numpy() @ amounts[snapshots.index]
                for name, amounts in ({"generation": flow * size} | flows).items()
            }
            columns = {
                "technology": carriers.where(carriers != "", table["name"]),
                "period": period,
                "capacity": capacity * size,
                "fixed": capacity.replace(np.inf, 0) * _capital_cost(table, hours.sum() / 8760),
                "variable": hours @ running[snapshots.index],
            }
            parts.append(pd.DataFrame(columns).reset_index(drop=True).assign(**sums))
        return pd.concat(parts)

    def _leave_out(self, what: str, table: pd.DataFrame) -> None:
        carriers = texts(table, "carrier")
        if names := sorted(set(carriers.where(carriers != "", table["name"]))):
            self.left_out.append(f"{what}: {', '.join(names[:20])}{', ...' if len(names) > 20 else ''}.")


def _capital_cost(table: pd.DataFrame, years: float) -> pd.Series:
    """Per MW over the snapshots. Where an overnight cost is given, PyPSA takes its annuity instead."""
    rate, lifetime = as_numbers(table, "discount_rate", 0), as_numbers(table, "lifetime", np.inf)
    annuity = (rate / (1 - (1 + rate) ** -lifetime)).where(rate != 0, 1 / lifetime)
    from_overnight = as_numbers(table, "overnight_cost", np.nan) * annuity * years
    return from_overnight.fillna(as_numbers(table, "capital_cost", 0)) + as_numbers(table, "fom_cost", 0)
