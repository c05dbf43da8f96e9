"""The structure of a power system: all that the model knows of a case besides its numbers."""

from typing import Annotated, Literal

from pydantic import Field

from mixplan.reading.strict import Strict

SYSTEM = "system"
ECONOMY = "economy"

Name = Annotated[str, Field(min_length=1)]
Correlation = tuple[str, str, Annotated[float, Field(ge=-1, le=1)]]


class Technology(Strict):
    kind: Literal["dispatchable", "variable", "storage", "import"]
    fuel: Name | None = None
    series: Name | None = None
    renewable: bool | None = None

    @property
    def is_renewable(self) -> bool:
        return self.kind == "variable" if self.renewable is None else self.renewable


class System(Strict):
    currency: str
    periods: tuple[int, ...]
    end: int
    discount_rate: float
    investment: Literal["annuity", "overnight"] = "annuity"
    technologies: dict[str, Technology]
    excluded: dict[str, Technology] = {}
    """Left out by the scenario. An input-output table still holds their past output."""
    pollutants: dict[str, tuple[str, ...]] = {}
    correlations: tuple[Correlation, ...] = ()
    has_economy: bool = False
    series: tuple[str, ...] = ()

    def of_kind(self, *kinds: str) -> list[str]:
        return [name for name, technology in self.technologies.items() if technology.kind in kinds]

    @property
    def plants(self) -> list[str]:
        return self.of_kind("dispatchable", "variable")

    @property
    def fleet(self) -> list[str]:
        """All that has a capacity: plants and storage."""
        return self.of_kind("dispatchable", "variable", "storage")

    @property
    def sources(self) -> list[str]:
        """All that supplies energy of its own: plants and imports."""
        return self.of_kind("dispatchable", "variable", "import")

    @property
    def fuels(self) -> list[str]:
        return list(dict.fromkeys(item.fuel for item in self.technologies.values() if item.fuel))

    @property
    def controls(self) -> list[str]:
        return [control for controls in self.pollutants.values() for control in controls]

    @property
    def years(self) -> range:
        return range(self.periods[0], self.end + 1)


def split_key(key: str) -> tuple[str, str]:
    """`gas.price` as its name and parameter. A name may hold dots of its own."""
    name, _, parameter = key.rpartition(".")
    return name, parameter
