"""RTS-GMLC's fleet operated on its 73 buses, against PyPSA: the cost, and each hour's flows and prices."""

import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.against_pypsa import peer_python
from benchmarks.harness import ROOT, Comparison, measure, measure_command, public

EVERY = 25
"""Hours between two that are operated, so that every hour of the day comes up."""


def compare() -> Iterator[Comparison]:
    public("data/reliability")
    data, peer = (
        public("data/systems/rts").resolve().parents[1],
        Path(__file__).with_name("pypsa_buses_peer.py"),
    )
    with TemporaryDirectory() as scratch:
        theirs = measure_command([peer_python(), peer, data, str(EVERY), "pypsa.csv"], Path(scratch))
        ours = measure(operated, scratch, str(data))
    cost, flow, price = ours.answer
    yield Comparison(
        f"`rts` on 73 buses, every {EVERY}th hour",
        ours,
        "PyPSA",
        theirs,
        agreement=f"cost within {cost:.1e}, flows {flow:.1e} MW, prices {price:.1e} USD/MWh",
        agrees=cost < 1e-7 and max(flow, price) < 1e-2,
    )


def operated(folder: str, data: str) -> dict[str, Any]:
    sys.path.insert(0, str(ROOT / "tests"))
    from support.rts_buses import differences, operate_buses

    return {"answer": differences(operate_buses(Path(folder), Path(data), EVERY), Path(folder, "pypsa.csv"))}
