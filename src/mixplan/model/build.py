"""From a problem to its program."""

import logging
import time
from typing import TYPE_CHECKING

from mixplan.model.problem import Problem
from mixplan.solve.program import Program

if TYPE_CHECKING:
    from mixplan.model.blocks import Block

log = logging.getLogger(__name__)


def build(problem: Problem, *further: "Block") -> Program:
    """The one model, with any blocks that a method adds to it."""
    started = time.thread_time()
    # Pyomo takes over a second to import, which a job that only solves or collects is spared.
    from pyomo.common.gc_manager import PauseGC

    from mixplan.model.blocks import declare
    from mixplan.model.compiling import compile_model

    with PauseGC():
        program = compile_model(declare(problem, *further))
    log.debug(f"{len(program.columns):,} variables: built in {time.thread_time() - started:.3f} s")
    return program
