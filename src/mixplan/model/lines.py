"""Lines between zones. Those with a reactance obey Kirchhoff's voltage law, and the others are steered freely."""

from collections.abc import Iterator
from itertools import pairwise

from mixplan.case.areas import Line
from mixplan.case.system import System
from mixplan.model.axes import SLOT, Axis, Slot
from mixplan.model.core import Expression, Model, weighted_sum
from mixplan.model.fleet import add_fleet

Loop = dict[str, int]
"""For each of its lines, 1 if it points along the loop and -1 if against."""


def add_lines(model: Model) -> None:
    lines, periods, system = model.lines, model.periods, model.problem.system
    if not lines:
        return
    add_fleet(model, lines, "lines", prefix="line_")
    capacity, two_way = model["line_capacity"], lines.where(lambda name: not system.lines[name].one_way)
    forward = model.variable("sent_forward", lines, periods, SLOT, unit="MW")
    back = model.variable("sent_back", two_way, periods, SLOT, unit="MW")
    efficiency, availability = model.values(lines, "efficiency"), model.values(lines, "availability")
    starting = Axis("line", lines, lambda name: system.lines[name].from_)
    ending = Axis("line", lines, lambda name: system.lines[name].to)

    model.injection(model.trade.total)

    # efficiency × what is sent to the zone − what it sends
    @model.trade
    def trade(zone: str, p: int, s: Slot) -> Expression:
        terms = []
        for names, arriving, leaving in (
            (ending.at(zone), forward, back),
            (starting.at(zone), back, forward),
        ):
            terms += [
                (efficiency[name][p], arriving[name, p, s]) for name in names if name in arriving.axes[0]
            ]
            terms += [(-1.0, leaving[name, p, s]) for name in names if name in leaving.axes[0]]
        return weighted_sum(terms)

    @model.constraint(lines, periods, SLOT, unit="MW", says="the line's capacity", given=["availability"])
    def most_forward(name: str, p: int, s: Slot) -> Expression:
        return forward[name, p, s] <= availability[name][p] * capacity[name, p]

    @model.constraint(two_way, periods, SLOT, unit="MW", says="the line's capacity", given=["availability"])
    def most_back(name: str, p: int, s: Slot) -> Expression:
        return back[name, p, s] <= availability[name][p] * capacity[name, p]

    sent = model.variable("sent", tolled := model.having("variable_cost", lines), periods, unit="MWh/yr")
    model.cost("variable", "variable_cost", sent)

    @model.constraint(tolled, periods, unit="MWh/yr")
    def yearly_sent(name: str, p: int) -> Expression:
        return sent[name, p] == sum(
            way.over_the_year(name, p) for way in (forward, back) if name in way.axes[0]
        )

    credit = (
        {name: model.problem.credit(name).tolist() for name in lines}
        if model.problem.areas_with("reserve_margin")
        else {}
    )

    @model.firm_capacity
    def from_outside(area: str, p: int) -> Expression:
        return weighted_sum((credit[name][p], capacity[name, p]) for name in lines_into(system, area))

    _add_voltage_law(model)


def lines_into(system: System, area: str) -> list[str]:
    """Those that can deliver into it from outside."""
    inside = set(system.zones_of(area))
    return [
        name
        for name, line in system.lines.items()
        if (line.to in inside) != (line.from_ in inside) and (line.to in inside or not line.one_way)
    ]


def _add_voltage_law(model: Model) -> None:
    """On a basis of cycles, which is sparser than voltage angles (Hörsch et al. 2018)."""
    lines = {name: model.problem.system.lines[name] for name in model.having("reactance", model.lines)}
    loops = {" + ".join(loop): loop for loop in _loops(lines)}
    reactance = model.values({name for loop in loops.values() for name in loop}, "reactance")
    forward, back = model["sent_forward"], model["sent_back"]

    # Σ reactance × flow = 0 around each loop
    @model.constraint(
        Axis("loop", loops),
        model.periods,
        SLOT,
        unit="MW",
        says="Kirchhoff's voltage law",
        given=["reactance"],
    )
    def voltage_law(loop: str, p: int, s: Slot) -> Expression:
        drops = {name: sign * reactance[name][p] for name, sign in loops[loop].items()}
        terms = [(drop, forward[name, p, s]) for name, drop in drops.items()]
        terms += [(-drop, back[name, p, s]) for name, drop in drops.items() if not lines[name].one_way]
        return weighted_sum(terms) == 0


def _loops(lines: dict[str, Line]) -> Iterator[Loop]:
    """A line beside another makes a loop with that one."""
    if not lines:
        return
    import networkx  # Most cases are spared its import.

    graph = networkx.Graph()

    def step(start: str, end: str) -> Loop:
        name = graph.edges[start, end]["line"]
        return {name: 1 if lines[name].from_ == start else -1}

    for name, line in lines.items():
        if graph.has_edge(line.from_, line.to):
            yield step(line.to, line.from_) | {name: 1}
        else:
            graph.add_edge(line.from_, line.to, line=name)
    for zones in networkx.cycle_basis(graph):
        yield {name: sign for ends in pairwise([*zones, zones[0]]) for name, sign in step(*ends).items()}
