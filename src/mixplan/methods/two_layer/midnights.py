"""Whether the schedules of two days join at midnight. If not, the two are operated together."""

import numpy as np

from mixplan.methods.two_layer.day_model import HOURLY, SWITCHING, Pattern
from mixplan.methods.two_layer.screen import switching
from mixplan.methods.two_layer.trial import NOISE, ODD_SWITCHING, Schedule, Trial, Verdict

ACROSS_MIDNIGHT = (
    *("running_ramp_up", "running_ramp_down", "start_ramp", "stop_ramp"),
    *("min_up", "min_down", "odd_min_up", "odd_min_down"),
)


def binds_across_midnight(both: Trial) -> bool:
    problem = both.model.problem
    return bool(both.model.plants) or any(problem.given(name, "ramp") for name in problem.system.fleet)


def schedules_join(both: Trial, before: Verdict, after: Verdict) -> bool:
    """Puts the two schedules, end to end, into the rows of the two days' model."""
    noise = NOISE * both.model.load(HOURLY, both.demand).max()
    return all(
        _worst_miss(both, pattern, before.schedules[check], after.schedules[check]) <= noise
        for check, pattern in both.model.patterns.items()
    )


def _worst_miss(both: Trial, pattern: Pattern, before: Schedule, after: Schedule) -> float:
    layout, model = pattern.layout, both.model
    values = {family: np.hstack([before.values[family], after.values[family]]) for family in before.values}
    x = np.zeros(len(layout.program.columns))
    x[layout.columns("capacity")], x[layout.columns("output")] = both.fleet, values["output"].ravel()
    like, odd = values["committed"].copy(), np.zeros_like(values["committed"])
    if len(values["odd_committed"]):
        lumpy = [model.plants.index(name) for name in model.lumpy]
        # From one month to the next an odd unit changes its size, and stays the same unit.
        is_on = values["odd_committed"] > 0
        odd[lumpy] = is_on * both.odd_sizes[:, np.newaxis]
        like[lumpy] -= values["odd_committed"]
        x[layout.columns("odd_size")], x[layout.columns(*ODD_SWITCHING)] = (
            both.odd_sizes,
            np.ravel(switching(odd[lumpy])),
        )
    x[layout.columns(*SWITCHING)] = np.ravel(np.add(switching(like), switching(odd)))
    activity = layout.program.matrix @ x
    if any(model.problem.system.technologies[name].series for name in model.plants):
        activity += pattern.of(model.row).matrix @ x
    rows = layout.rows(*ACROSS_MIDNIGHT)
    lower, upper = layout.program.row_bounds(rows)
    return float(np.maximum(lower - activity[rows], activity[rows] - upper).max(initial=0))
