"""A scenario: what differs from the case as it is written."""

from pydantic import NonNegativeFloat

from mixplan.reading.spec import TableFile
from mixplan.reading.strict import Strict


class Scenario(Strict):
    scale: dict[str, NonNegativeFloat] = {}
    exclude: tuple[str, ...] = ()
    parameters: tuple[TableFile, ...] = ()
