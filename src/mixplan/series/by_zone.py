"""Spells out a series entry for each zone or region that has its own."""

from collections.abc import Iterator, Mapping
from typing import Any

from mixplan.case.areas import SYSTEM, located
from mixplan.errors import unknown

PLACEHOLDER = "{zone}"


def spelt_out(
    name: str, entry: Any, areas: Mapping[str, list[str]], zones: list[str]
) -> Iterator[tuple[str, Any]]:
    """`areas` gives the zones of each area, and `zones` are those that need this series.

    The entry's own key `zones` gives, by area, the keys that differ there.
    """
    if not isinstance(entry, dict) or not ("zones" in entry or PLACEHOLDER in repr(entry)):
        yield name, entry
        return
    common, by_area = {key: entry[key] for key in entry if key != "zones"}, entry.get("zones") or {}
    if len(areas) == 1:
        raise ValueError(f"{name} differs by zone, and the case has no `zones`")
    if not (isinstance(by_area, dict) and all(isinstance(keys, dict) for keys in by_area.values())):
        raise ValueError(f"{name}.zones gives keys by zone or region, as in {{north: {{column: N}}}}")
    for area in (area for area in by_area if area not in areas):
        raise ValueError(f"{name}.zones: {unknown('zone or region', area, list(areas)[1:])}")
    for zone in zones:
        around = [area for area in by_area if zone in areas[area] and area != zone]
        if len(around) > 1 and zone not in by_area:
            raise ValueError(f"{name}.zones: {zone} lies in {' and '.join(around)}; give it keys of its own")
        area = zone if zone in by_area else around[0] if around else SYSTEM
        own = common | (by_area[around[0]] if len(around) == 1 else {}) | by_area.get(zone, {})
        if by_area and not ("profile" in own or ("file" in own and own.keys() & {"column", "pv", "turbine"})):
            lacking = "column" if "file" in own else "file"
            raise ValueError(f"{name} has no {lacking} for the zone {zone}; give it one under {name}.zones")
        yield located(name, zone if PLACEHOLDER in repr(own) else area), filled_in(own, PLACEHOLDER, zone)


def filled_in(given: Any, placeholder: str, text: str) -> Any:
    if isinstance(given, dict):
        return {key: filled_in(value, placeholder, text) for key, value in given.items()}
    if isinstance(given, list):
        return [filled_in(value, placeholder, text) for value in given]
    return given.replace(placeholder, text) if isinstance(given, str) else given
