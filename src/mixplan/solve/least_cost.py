"""One solve for the least cost, in the way that suits the program's shape."""

from mixplan.solve.benders import Benders
from mixplan.solve.fleet_search import FleetSearch
from mixplan.solve.program import Program
from mixplan.solve.solver import Context, Solution

LONG = 2000
"""Slots in a period, from which trying fleets is quicker than one solve of the whole."""


def least_cost(program: Program, context: Context) -> Solution:
    return _by_trying_fleets(program, context) or Benders.of(program, context).solve()


def _by_trying_fleets(program: Program, context: Context) -> Solution | None:
    if program.columns["slot"].max() + 1 < LONG or program.columns["integer"].any():
        return None
    search = FleetSearch(program, context)
    return search.solve() if search.pays else None
