"""RTS-GMLC in its three areas and on its 73 buses."""

from pathlib import Path

import pytest
from support.public import REPOSITORY, public
from support.rts_buses import differences, operate_buses

import mixplan


def test_on_the_buses_cost_flows_and_prices_equal_pypsas(tmp_path):
    """The file is PyPSA 1.4's result, from `benchmarks/pypsa_buses_peer.py FOLDER_OF_DATA 733 rts_buses_pypsa.csv`."""
    public("data/reliability")
    _, flows, prices = ours = operate_buses(tmp_path, public("data/systems/rts").resolve().parents[1], 733)
    assert flows.shape == (121, 12) and prices.shape == (73, 12)
    assert (prices.max() - prices.min() > 1).sum() >= 4, "some hours must be congested"
    cost, flow, price = differences(ours, Path(__file__).with_name("rts_buses_pypsa.csv"))
    assert cost < 1e-7 and flow < 1e-3 and price < 1e-3


def test_the_three_areas_add_up_to_the_one_node(tmp_path, monkeypatch):
    monkeypatch.setenv("MIXPLAN_DATA", str(public("data/reliability").resolve()))
    monkeypatch.chdir(tmp_path)
    whole, areas = (
        mixplan.load_case(REPOSITORY / f"resources/rts/{name}.yaml", overrides={"time": {"mode": "full"}})
        for name in ("case", "areas")
    )
    assert areas.demand() == pytest.approx(whole.demand(), rel=1e-4)
    for name in whole.system.plants:
        parts = [asset for asset, item in areas.system.assets.items() if item.technology == name]
        most = sum(areas.values(asset, "existing")[:, None] * areas.capacity_factor(asset) for asset in parts)
        expected = whole.values(name, "existing")[:, None] * whole.capacity_factor(name)
        assert abs(most - expected).max() < 0.1, name
