"""The manual's parameter reference: `python -m mixplan.case.reference > docs/parameters.md`."""

from math import inf

from mixplan.case import vocabulary
from mixplan.case.vocabulary import VOCABULARY, Definition, define

HEAD = """# Parameters

Written by `python -m mixplan.case.reference` from the table that validation uses.
*money* is the case's currency, and *fuel* is MWh or t.
The *hard end* is where the [fuzzy method](methods/fuzzy.md) takes a range as confidence rises.
[The model](model.md) has the equations.

*With an area* says what a row means whose column `zone` names a [zone or region](zones.md):

| with an area | the row gives |
|---|---|
| rate | the value there. A zone's row beats a region's, which beats a blank |
| rule | a rule of its own on the sum over that area. All such rules hold |
| amount | the amount of one technology in one zone |
| refused | an error: the parameter has no meaning by area |

A line's rows take no area.

| parameter | of | unit | default | allowed | hard end | with an area | meaning |
|---|---|---|---|---|---|---|---|
"""
GROUPS = {
    vocabulary.TECHNOLOGIES: "any technology",
    vocabulary.SUPPLY: "plant, storage, import",
    vocabulary.FLEET: "plant, storage",
    vocabulary.PLANTS: "plant",
}
"""The widest first."""


def reference() -> str:
    rows = [_row(f"`{name}`", definition) for name, definition in VOCABULARY.items()]
    return HEAD + "".join([*rows, _row("a pollutant's name", define("pollutant"))])


def _row(label: str, definition: Definition) -> str:
    default = "none" if definition.default in (None, inf) else f"{definition.default:g}"
    least = (
        "above 0"
        if definition.positive
        else f"from {definition.least:g}"
        if definition.least > -inf
        else "any"
    )
    allowed = (
        least
        + (f" to {definition.most:g}" if definition.most < inf else "")
        + "; one value" * definition.steady
    )
    by_area = (
        "refused"
        if definition.by_area == "none" or definition.owners == vocabulary.LINE
        else definition.by_area
    )
    cells = (label, _owners(definition), definition.unit, default, allowed, definition.hard or "", by_area)
    return f"| {' | '.join(cells)} | {definition.meaning} |\n"


def _owners(definition: Definition) -> str:
    group = next((kinds for kinds in GROUPS if set(kinds) <= set(definition.owners)), ())
    others = [owner for owner in definition.owners if owner not in group]
    return ", ".join([GROUPS[group], *others] if group else others)


if __name__ == "__main__":
    print(reference(), end="")
