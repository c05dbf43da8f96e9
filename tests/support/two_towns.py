"""Two zones and a line, to be worked by hand. Each of its two hours stands for half of the year.

The hill's coal, at 10, serves its own 10 and 20 MW and sends 30 and 60 MW. In the second hour the line is full,
and the port makes the other 40 MW: 15 from its own coal, at 20, and 25 from gas, at 50.
"""

from support.cases import write_case

HALF = 4380
TECHNOLOGIES = {"coal": "dispatchable", "gas": {"kind": "dispatchable", "zones": ["port"]}}
ROWS = {
    "coal@hill.existing": 200,
    "coal@port.existing": 15,
    "coal.variable_cost": 10,
    "coal@port.variable_cost": 20,
    "coal.co2": 1,
    "coal.build_limit": 0,
    "gas.existing": 90,
    "gas.variable_cost": 50,
    "gas.build_limit": 0,
    "link.existing": 60,
    "link.build_limit": 0,
}
COST = HALF * (120 * 10 + 15 * 20 + 25 * 50)
PLACES = {"hill": {"latitude": 41, "longitude": 110}, "port": {"latitude": 31, "longitude": 121}}


def write_two_towns(folder, rows=None, technologies=None, **keys):
    case = {"zones": PLACES, "lines": {"link": {"from": "port", "to": "hill"}}}
    path = write_case(
        folder,
        TECHNOLOGIES | (technologies or {}),
        ROWS | (rows or {}),
        {"hill": [10, 20], "port": [30, 100]},
        **case | keys,
    )
    own = "series:\n  load: {file: series.csv, column: '{zone}'}\ntime:"
    head, _, tail = path.read_text(encoding="utf-8").partition("series:\n")
    path.write_text(head + own + tail.partition("time:")[2], encoding="utf-8")
    return path
