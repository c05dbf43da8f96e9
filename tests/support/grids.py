"""Cases with zones, in which nothing is built unless a row says so."""

from support.cases import write_case

HOURS = 8760


def load(mw):
    """The `demand` of a flat load."""
    return mw * HOURS


def plant(name, zone, mw, cost=0):
    return {f"{name}@{zone}.existing": mw, f"{name}@{zone}.variable_cost": cost, f"{name}.build_limit": 0}


def line(name, mw, **parameters):
    return {f"{name}.{key}": row for key, row in ({"existing": mw, "build_limit": 0} | parameters).items()}


def ends(name, **keys):
    """The line `north_south` goes from north to south."""
    start, end = name.split("_")[:2]
    return {name: {"from": start, "to": end, **keys}}


def grid_case(folder, loads, rows, technologies=None, **keys):
    """`loads` gives each zone's flat load in MW, or is a list of zones. By default there is gas in each."""
    demands = (
        {f"system@{zone}.demand": load(mw) for zone, mw in loads.items()} if isinstance(loads, dict) else {}
    )
    return write_case(
        folder, technologies or {"gas": "dispatchable"}, demands | rows, zones=list(loads), **keys
    )
