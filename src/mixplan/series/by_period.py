"""Spells out an entry for each load that later periods have in place of the first."""

from collections.abc import Iterator, Sequence
from typing import Any

from mixplan.series.by_zone import filled_in
from mixplan.series.spec import LOAD, load_from

PLACEHOLDER = "{period}"


def by_period(name: str, entry: Any, periods: Sequence[int]) -> Iterator[tuple[str, Any]]:
    """The entry's own key `periods` gives the keys that differ from a year on. The first period's keeps its name."""
    if not isinstance(entry, dict) or not ("periods" in entry or PLACEHOLDER in repr(entry)):
        yield name, entry
        return
    if name != LOAD:
        raise ValueError(f"only the series named {LOAD} may differ by period, and not {name}")
    common, by_year = {key: entry[key] for key in entry if key != "periods"}, entry.get("periods") or {}
    if not (
        isinstance(by_year, dict)
        and all(str(year).isdecimal() and len(str(year)) == 4 for year in by_year)
        and all(isinstance(keys, dict) for keys in by_year.values())
    ):
        raise ValueError(f"{name}.periods gives keys by year, as in {{2040: {{column: later}}}}")
    earlier = None
    for period in periods:
        latest = max((year for year in by_year if int(year) <= period), key=int, default=None)
        own = filled_in(common | by_year.get(latest, {}), PLACEHOLDER, str(period))
        if own != earlier:
            yield name if earlier is None else load_from(period), own
        earlier = own
