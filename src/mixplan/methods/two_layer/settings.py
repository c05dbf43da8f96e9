from pydantic import Field, PositiveInt

from mixplan.methods.settings import MethodSettings

TWO_LAYER, TRADITIONAL = "two_layer", "traditional"
PEAK_DAY, STEEPEST_DAY = "peak day", "steepest day"


class Settings(MethodSettings):
    question = "What should be built in which month, so that the grid can be operated in every quarter hour?"
    most_threads = 8
    least_threads = 4
    leaves_a_plan = False

    blocks: int = Field(1, ge=1, le=24)
    """The equal parts of each month, from low net load to high, in which the upper layer balances supply."""
    tolerance: float = Field(0.01, ge=0, lt=1)
    """The shortfall that a day may have: a share of the load or, for ramping, of the day's steepest ramp."""
    rounds: PositiveInt = 20
    """The most times that the plan is made and checked."""
