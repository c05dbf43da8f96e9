"""`mixplan why`: the input cells, ranked by their effect on the cost."""

import json
from collections.abc import Iterator
from typing import Any

from mixplan.errors import MixplanError
from mixplan.inspection.why import why
from mixplan.lineage.render import describe_place, zone_apart
from mixplan.numbers import amount, figure, readable


def main(study: str, scenario: str | None, plan: str | None, top: int, as_json: bool) -> None:
    if top < 0:
        raise MixplanError(f"--top takes a number of 1 or more, or 0 for all; not {top}")
    found = why(study, scenario, plan)
    count = len(found["cells"])
    found["cells"] = found["cells"][: top or None]
    if as_json:
        print(
            json.dumps(found | {"cells": list(map(zone_apart, found["cells"]))}, indent=1, ensure_ascii=False)
        )
    else:
        print("\n".join(_lines(found, count)))


def _lines(found: dict[str, Any], count: int) -> Iterator[str]:
    cost, currency, cells = found["cost"], found["currency"], found["cells"]
    yield f"{found['study']}, scenario {found['scenario']}, plan {found['plan']}: {amount(cost, currency)}"
    divisor, unit = readable([cell["effect"] for cell in cells], currency)
    yield f"The change in the cost, in {unit}, if one cell alone rises by {found['rise']:.0%}:\n"
    table = [("change", "of cost", "cell", "where")]
    for cell in cells:
        what = f"{cell['name']}.{cell['parameter']} = {cell['written']}"
        what += f" in {cell['year']}" if cell["year"] else ""
        if cell["per_unit"] and not cell["effect"]:
            what += f" ({cell['per_unit']:+,.4g} {currency} for 1 {cell['unit']} more)"
        where = ", ".join(filter(None, [cell["file"], describe_place(cell)]))
        where += f" [{cell['source']}]" if cell["source"] else ""
        change = ("+" if cell["effect"] > 0 else "") + figure(cell["effect"] / divisor)
        table.append((change, f"{cell['effect'] / abs(cost) + 0.0:+.3%}" if cost else "", what, where))
    widths = [max(len(row[column]) for row in table) for column in range(3)]
    for change, share, what, where in table:
        yield f"{change:>{widths[0]}}  {share:>{widths[1]}}  {what:<{min(widths[2], 60)}}  {where}"
    yield ""
    if count > len(cells):
        yield f"{count - len(cells)} more cells have smaller effects; --top 0 shows all."
    yield from found["notes"]
    yield "These are slopes at this plan. A large change also changes the plan, and then they do not hold."
