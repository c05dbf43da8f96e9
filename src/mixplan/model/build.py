"""Puts the blocks together."""

from collections.abc import Callable

from pyomo.common.gc_manager import PauseGC

from mixplan.model.carbon import add_carbon
from mixplan.model.compiling import compile_model
from mixplan.model.core import Model
from mixplan.model.dispatch import add_balance, add_demand, add_output
from mixplan.model.economy import add_economy
from mixplan.model.fleet import add_fleet
from mixplan.model.fuel import add_fuel
from mixplan.model.pollution import add_pollution
from mixplan.model.problem import Problem
from mixplan.model.reserve import add_reserve
from mixplan.model.storage import add_storage
from mixplan.solve.program import Program

Block = Callable[[Model], None]

BLOCKS: tuple[Block, ...] = (
    add_fleet,
    add_output,
    add_storage,
    add_demand,
    add_economy,
    add_balance,
    add_reserve,
    add_fuel,
    add_carbon,
    add_pollution,
)


def build(problem: Problem, *further: Block) -> Program:
    """The one model, with any blocks that a method adds to it."""
    with PauseGC():
        model = Model(problem)
        for add_block in (*BLOCKS, *further):
            add_block(model)
        return compile_model(model)
