"""`case.yaml`: its keys, and the checks that need more than one of them."""

from collections import Counter
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, PositiveInt, field_validator

from mixplan.case.system import ECONOMY, SYSTEM, Correlation, Name, System, Technology
from mixplan.case.vocabulary import FLEET, PLANTS, VOCABULARY
from mixplan.economy.spec import EconomySpec, Trend
from mixplan.errors import Faults, unknown
from mixplan.reading.spec import TableFile
from mixplan.reading.strict import Strict, parse, with_changes
from mixplan.reading.yaml_file import Document, KeyPath, read_yaml
from mixplan.series.spec import LOAD, SeriesSpec
from mixplan.series.time_spec import TimeSpec

Year = Annotated[int, Field(ge=1900, le=2300)]
Overrides = dict[Literal["periods", "end", "discount_rate", "time"], Any]


class DrawnTechnology(Technology):
    colour: str | None = Field(None, pattern=r"^(#[0-9a-fA-F]{6}|[a-z]+)$")


class EvenPeriods(Strict):
    start: Year
    step: PositiveInt = 1


class Case(Strict):
    format: Literal[1] = 1
    title: str | None = None
    notes: tuple[str, ...] = ()
    """Shown at the top of every report on the case, such as which data stand in for real ones."""
    currency: str = Field(pattern=r"^[^\W\d_]+$")
    end: Year
    periods: tuple[Year, ...] = Field(min_length=1)
    discount_rate: float = Field(ge=0, lt=1)
    investment: Literal["annuity", "overnight"] = "annuity"
    parameters: tuple[TableFile, ...] = Field(min_length=1)
    trends: tuple[Trend, ...] = ()
    technologies: dict[Name, DrawnTechnology] = Field(min_length=1)
    pollutants: dict[Name, tuple[Name, ...]] = {}
    correlations: tuple[Correlation, ...] = ()
    series: dict[Name, SeriesSpec] = {}
    time: TimeSpec = TimeSpec()
    economy: EconomySpec | None = None

    @field_validator("periods", mode="before")
    @classmethod
    def _spell_out_even_periods(cls, given: Any, info: Any) -> Any:
        if not isinstance(given, dict):
            return given
        even = EvenPeriods.model_validate(given)
        return tuple(range(even.start, max(even.start, info.data.get("end", 0)) + 1, even.step))

    @property
    def tables(self) -> tuple[TableFile, ...]:
        """All that gives parameters. A later one overrides an earlier one."""
        return (*self.parameters, *self.trends)

    @property
    def time_mode(self) -> str:
        return self.time.mode or ("typical" if LOAD in self.series else "annual")

    @property
    def colours(self) -> dict[str, str]:
        return {name: item.colour for name, item in self.technologies.items() if item.colour}

    def lacks_demand(self, is_stated: bool) -> str | None:
        """Why the case has no demand, if it has none."""
        load = self.series.get(LOAD)
        if is_stated or self.economy or (load and load.has_own_level):
            return None
        cause = "a standard load profile is scaled to it" if load else "the case has no load series"
        return f"system.demand is missing, and {cause}"

    def system(self, exclude: tuple[str, ...] = ()) -> System:
        technologies = {
            name: Technology(**item.model_dump(exclude={"colour"}))
            for name, item in self.technologies.items()
        }
        return System(
            currency=self.currency,
            periods=self.periods,
            end=self.end,
            discount_rate=self.discount_rate,
            investment=self.investment,
            technologies={name: item for name, item in technologies.items() if name not in exclude},
            excluded={name: item for name, item in technologies.items() if name in exclude},
            pollutants=self.pollutants,
            correlations=self.correlations,
            has_economy=self.economy is not None,
            series=tuple(self.series),
        )


def read_case(path: Path, changes: dict[str, Any] | None = None) -> Case:
    """`changes` take the place of the file's own keys."""
    document = with_changes(read_yaml(path), changes or {})
    case = parse(Case, document, path.parent)
    complain = _Complaints(document)
    for check in (_check_horizon, _check_technologies, _check_pollutants, _check_time, _check_economy):
        check(case, complain)
    complain.faults.raise_any()
    return case


class _Complaints:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.faults = Faults()

    def __call__(self, keys: KeyPath, cause: str) -> None:
        self.faults.add(f"{'.'.join(map(str, keys))}: {cause}", self.document.place(keys))


def _check_horizon(case: Case, complain: _Complaints) -> None:
    if any(later <= earlier for earlier, later in pairwise(case.periods)):
        complain(("periods",), "the years must rise")
    if case.end < case.periods[-1]:
        complain(("end",), f"{case.end} is before the last period starts, in {case.periods[-1]}")


def _check_technologies(case: Case, complain: _Complaints) -> None:
    spellings = Counter(name.casefold() for name in case.technologies)
    weather = [name for name in case.series if name != LOAD]
    for name, technology in case.technologies.items():
        keys = ("technologies", name)
        if name.casefold() in (SYSTEM, ECONOMY):
            complain(keys, "this name is reserved; choose another")
        if spellings[name.casefold()] > 1:
            complain(keys, "another technology has this name, but for its capitals")
        if technology.series and technology.series not in weather:
            complain((*keys, "series"), unknown("series", technology.series, weather))
        if technology.fuel and technology.kind in ("storage", "import"):
            complain((*keys, "fuel"), f"a technology of kind {technology.kind} uses no fuel")


def _check_pollutants(case: Case, complain: _Complaints) -> None:
    uses = Counter(control for controls in case.pollutants.values() for control in controls)
    for name, controls in case.pollutants.items():
        if name.casefold() in VOCABULARY:
            complain(("pollutants", name), "this is the name of a parameter; choose another")
        for control in controls:
            if uses[control] > 1:
                complain(("pollutants", name), f"the control {control!r} is listed twice; give each a name")


def _check_time(case: Case, complain: _Complaints) -> None:
    if case.time_mode != "annual" and not case.series:
        complain(("time", "mode"), f"{case.time_mode} needs a series, such as one named {LOAD}")
    if case.time.weather == "generated" and not set(case.series) - {LOAD}:
        complain(
            ("time", "weather"), "weather is generated from a history, and the case has no weather series"
        )
    for key in ("cluster_by", "emphasis"):
        for name in getattr(case.time, key) or ():
            if name not in case.series:
                complain(("time", key), unknown("series", name, case.series))
    used = {technology.series for technology in case.technologies.values()}
    for name in case.series:
        if name != LOAD and name not in used and LOAD not in case.series and used != {None}:
            complain(("series", name), f"no technology uses it; if it is the load, name it {LOAD}")


def _check_economy(case: Case, complain: _Complaints) -> None:
    if not case.economy:
        return
    buyers = {("inputs", sector): names for sector, names in case.economy.inputs.items()}
    builders = {("capital", name): (name,) for name in case.economy.capital}
    for keys, names in (buyers | builders).items():
        for name in names:
            if name not in case.technologies:
                complain(("economy", *keys), unknown("technology", name, case.technologies))
            elif case.technologies[name].kind not in (PLANTS if keys in buyers else FLEET):
                complain(
                    ("economy", *keys), f"{name} is of kind {case.technologies[name].kind}, and buys none"
                )
    for sector, names in case.economy.inputs.items():
        if not names:
            complain(("economy", "inputs", sector), "list the technologies that buy it")
    for name, shares in case.economy.capital.items():
        if (total := sum(shares.values())) > 1 + 1e-3:
            complain(("economy", "capital", name), f"the shares add up to {total:g}, which is more than 1")
