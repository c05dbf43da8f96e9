"""How the time of a search grows: with typical days on all of China's provinces, and with weather years on three."""

import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import mixplan
from benchmarks.harness import Comparison, measure
from benchmarks.provinces import CASE, EAST, compile_the_search, copied, cut_down
from mixplan.methods.least_cost.settings import Settings
from mixplan.methods.least_cost.weather_years import WeatherYears
from mixplan.model.build import build
from mixplan.solve.interior.search import interior_search
from mixplan.solve.solver import Context
from mixplan.solve.spec import SolverSpec

GAP, TIMES = 0.01, 4


def compare() -> Iterator[Comparison]:
    compile_the_search()
    with TemporaryDirectory() as scratch:
        yield growth(copied(Path(scratch, "all")), {"mode": "typical"}, "days", 12)
        three = cut_down(copied(Path(scratch, "three")), EAST[:3], 2050)
        yield growth(three, {"mode": "years", "weather": "generated"}, "years", 2)


def growth(folder: Path, keys: dict[str, Any], key: str, count: int) -> Comparison:
    case = str(folder / CASE / "case.yaml")
    short, long = (measure(search, case, keys | {key: size}) for size in (count, TIMES * count))
    is_met = long.seconds <= 1.25 * TIMES * short.seconds
    gaps = f"gaps of {short.answer:.2%} and {long.answer:.2%}"
    return Comparison(f"{key}: {count}", short, f"{TIMES * count}", long, "about linear", is_met, gaps)


def search(case: str, keys: dict[str, Any]) -> dict[str, Any]:
    """In CPU time."""
    problem = mixplan.load_case(case, overrides={"time": keys})
    program = build(problem)
    program = WeatherYears(problem, program, Settings()).program if "years" in keys else program
    started = time.process_time()
    found = interior_search(program, Context(SolverSpec(gap=GAP)), GAP)
    assert found
    return {"seconds": time.process_time() - started, "answer": found.gap}
