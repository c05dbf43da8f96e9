"""How the time outside the solver grows with ten times the slots, zones, sectors, samples and scenarios."""

import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.harness import BIN, ROOT, Comparison, Measured, measure, measure_command

ABOUT_LINEAR = 13


def compare() -> Iterator[Comparison]:
    for work, size in ((slots, 336), (zones, 10), (zones, 30), (sectors, 40), (samples, 10)):
        yield _growth(work.__name__, size, measure(work, size), measure(work, 10 * size))
    yield _growth("scenarios, whole run", 2, _scenarios(2), _scenarios(20))


def _growth(what: str, size: int, small: Measured, large: Measured) -> Comparison:
    met = large.seconds <= ABOUT_LINEAR * small.seconds
    return Comparison(f"{size} {what}", small, f"{10 * size} {what}", large, "about 10x at most", met)


def slots(count: int) -> dict[str, Any]:
    import numpy as np

    random = np.random.default_rng(1)
    series = {"load": random.uniform(50, 100, count).round(1), "wind": random.random(count).round(3)}
    technologies = {
        "gas": "dispatchable",
        "wind": {"kind": "variable", "series": "wind"},
        "battery": "storage",
    }
    rows = {"gas.investment": 1e6, "gas.variable_cost": 200, "wind.investment": 3e5}
    rows |= {"battery.investment": 2e5, "battery.duration": 2}
    with tempfile.TemporaryDirectory() as folder:
        return _outside_solver(
            _support().write_case(folder, technologies, rows, series, periods=[2030, 2035], end=2039)
        )


def zones(count: int) -> dict[str, Any]:
    """A ladder with Kirchhoff's law and two series in each zone, from its files to the matrix, in CPU time."""
    import numpy as np
    import pandas as pd
    import yaml

    import mixplan
    from mixplan.model.build import build

    def seconds(count: int, folder: str) -> float:
        names, random = [f"z{number}" for number in range(count)], np.random.default_rng(1)
        pairs = [*zip(names, names[2:], strict=False), *zip(names[::2], names[1::2], strict=True)]
        lines = {f"{start}_{end}": {"from": start, "to": end} for start, end in pairs}
        technologies = {
            "gas": "dispatchable",
            "wind": {"kind": "variable", "series": "wind"},
            "battery": "storage",
        }
        rows = {"gas.investment": 1e6, "gas.variable_cost": 200, "wind.investment": 3e5}
        rows |= {"battery.investment": 2e5, "battery.duration": 2, "system.reserve_margin": 0.1}
        for name in lines:
            rows |= {f"{name}.existing": 50, f"{name}.reactance": 0.1, f"{name}.investment": 1e5}
        keys = {
            "zones": names,
            "lines": lines,
            "periods": [2030, 2035],
            "end": 2039,
            "time": {"mode": "full"},
        }
        case = _support().write_case(folder, technologies, rows, **keys)
        series = {name: {"file": f"{name}.csv", "column": "{zone}"} for name in ("load", "wind")}
        case.write_text(case.read_text() + yaml.safe_dump({"series": series}))
        for entry in series.values():
            hours = pd.date_range("2021-01-01", periods=336, freq="h")
            pd.DataFrame(random.random((336, count)).round(3), hours, names).to_csv(
                Path(folder, entry["file"])
            )
        started = time.process_time()
        build(mixplan.load_case(case))
        return time.process_time() - started

    with tempfile.TemporaryDirectory() as folder:
        seconds(4, folder)  # pays for the imports
        return {"seconds": seconds(count, folder)}


def sectors(count: int) -> dict[str, Any]:
    """The table itself has a hundred times the cells."""
    import numpy as np
    import pandas as pd

    names = [f"sector {number}" for number in range(count)]
    flows = pd.DataFrame(
        np.random.default_rng(1).uniform(1, 50, (count, count)).round(2) * 10 / count, names, names
    )
    economy = {"table": "io.csv", "unit": "million USD", "output": "Output", "electricity": names[0]}
    rows = {"gas.investment": 1e6, "gas.base_generation": 1e7} | {
        f"{name}.base_co2": 1e5 for name in names[1:]
    }
    with tempfile.TemporaryDirectory() as folder:
        flows.assign(Output=1000).to_csv(Path(folder, "io.csv"), index_label="Sector")
        keys = {"economy": economy, "periods": {"start": 2020}, "end": 2050}
        return _outside_solver(_support().write_case(folder, {"gas": "dispatchable"}, rows, **keys))


def samples(count: int) -> dict[str, Any]:
    settings = {"approaches": ["stochastic"], "co2_cuts": [0], "samples": count, "budget_share": 2}
    return _outside_solver(ROOT / "resources/economy/case.yaml", "robust", settings)


def _scenarios(count: int) -> Measured:
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(ROOT / "resources/fuzzy", Path(scratch, "case"))
        scenarios = ", ".join(
            f"s{number}: {{scale: {{gas.price: {1 + number / 10}}}}}" for number in range(count)
        )
        study = f"studies: {{a: {{case: case/case.yaml, method: least_cost, scenarios: {{{scenarios}}}}}}}"
        folder = _support().write_config(Path(scratch), study)
        return measure_command([BIN / "mixplan", "run", "--cores", "2"], folder)


def _outside_solver(
    case: Path, method: str = "least_cost", settings: dict[str, Any] | None = None
) -> dict[str, Any]:
    """From files to tables. The first run pays for the imports, and is not counted."""
    import mixplan
    from mixplan.solve.highs import Highs

    run, in_solver = Highs.run, []

    def timed(self: Highs, **options: bool) -> Any:
        started = time.perf_counter()
        outcome = run(self, **options)
        in_solver.append(time.perf_counter() - started)
        return outcome

    Highs.run = timed
    mixplan.run(ROOT / "resources/economy/case.yaml", "robust", {"co2_cuts": [0], "samples": 1})
    in_solver.clear()
    started = time.perf_counter()
    mixplan.run(case, method, settings)
    return {"seconds": time.perf_counter() - started - sum(in_solver)}


def _support() -> Any:
    sys.path.insert(0, str(ROOT / "tests"))
    from support import cases

    return cases
