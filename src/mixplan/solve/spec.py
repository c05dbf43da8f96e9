"""The `solver` section of the configuration."""

from typing import Literal

from pydantic import Field, PositiveFloat

from mixplan.reading.strict import Strict


class SolverSpec(Strict):
    name: Literal["highs", "gurobi"] = "highs"
    gap: float = Field(1e-4, ge=0, lt=1)
    """How far from the optimum a plan may be, where it has integers or is found by cuts."""
    time_limit: PositiveFloat | None = None
    """Seconds for each solve."""
    algorithm: Literal["simplex", "interior"] = "simplex"
    """For a cold start. Simplex was the quicker on every kind of model that was measured."""
    workers: str | None = None
    """The address of a Dask scheduler, for a search that is split over time. By default it runs on the job's cores."""
