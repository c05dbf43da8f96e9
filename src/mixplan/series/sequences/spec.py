"""What a user may set about generated weather."""

from typing import Literal

from pydantic import Field

from mixplan.reading.strict import Strict

Step = Literal["15min", "1h"]
Distribution = Literal["normal", "t", "logistic"]


class AssumedFluctuation(Strict):
    """How quarter hours scatter within their hour, for a history that is too coarse to show it."""

    distribution: Distribution = "logistic"
    sd: float = Field(default=0.03, ge=0, le=0.25)
    """Standard deviation at half output, as a share of full output. It fades to 0 at none and at full."""
