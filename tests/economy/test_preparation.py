"""Aggregation, the inventory and the split of the electricity sector."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.cases import by
from support.economies import TECHNOLOGIES, write_economy
from support.public import REPOSITORY, public

import mixplan
from mixplan.case.case_file import read_case
from mixplan.economy.prepare import read_economy
from mixplan.errors import InputError

GROUPS = "sector,group\nMining,Industry\nworks,industry\nPower,Power\n"
INVENTORY = "Emissions,,\n,Coal,All fuels\n,kt,kt\nTotal,9,{}\nFactories ,1,2.6\nStations,8,8\nHomes,0,1\n"
LINES = "line,sector\nFactories,Mining\nFactories,Works\nStations,Power\nHomes,\n"
MAPPED = {"inventory": {"file": "co2.csv", "column": "All fuels", "unit": "kt", "concordance": "lines.csv"}}


def table_of(folder, economy, **files):
    case = write_economy(folder, economy=economy)
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text)
    return read_economy(read_case(case).economy, "USD")


def purchases(case, column):
    return by(mixplan.load_case(case).economy["purchases"], column, "technology", "supplier")


def test_aggregation(tmp_path):
    table = table_of(tmp_path, {"concordance": "groups.csv"}, groups=GROUPS)
    assert table.sectors == ["Industry", "Power"]
    assert table.flows.tolist() == [[60000, 44000], [46000, 7000]]
    assert table.final_demand.tolist() == [156000, 47000]


def test_a_concordance_lists_each_sector_once(tmp_path):
    with pytest.raises(InputError) as raised:
        table_of(
            tmp_path, {"concordance": "groups.csv"}, groups=GROUPS.replace("Mining", "Minig") + "Works,X\n"
        )
    assert "row 2: unknown sector 'Minig'; did you mean 'Mining'" in str(raised.value)
    assert "row 5: 'Works' is in a group already, in row 3" in str(raised.value)
    assert "'Mining' is in no group" in str(raised.value)


def test_an_inventorys_line_is_shared_by_output(tmp_path, caplog):
    table = table_of(tmp_path, MAPPED, co2=INVENTORY.format(11.6), lines=LINES)
    assert table.co2 == pytest.approx([600, 2000, 8000])
    assert not caplog.records
    table_of(tmp_path, MAPPED, co2=INVENTORY.format(13), lines=LINES)
    assert "stated as 13,000, but is 11,600" in caplog.text


def test_no_line_of_an_inventory_is_lost(tmp_path):
    with pytest.raises(InputError, match=r"co2.csv, row 7: 'Homes' is not in"):
        table_of(tmp_path, MAPPED, co2=INVENTORY.format(11.6), lines=LINES.replace("Homes,\n", ""))
    unmapped = {"inventory": {"file": "co2.csv", "column": "co2"}}
    assert table_of(tmp_path, unmapped, co2="sector,co2\nWorks,5\n").co2.tolist() == [0, 5, 0]
    with pytest.raises(InputError, match=r"(?s)row 2: unknown sector 'Homes'.*`concordance`"):
        table_of(tmp_path, unmapped, co2="sector,co2\nHomes,5\n")


def test_a_line_without_a_figure_is_told(tmp_path, caplog):
    unmapped = {"inventory": {"file": "co2.csv", "column": "co2"}}
    table_of(tmp_path, unmapped, co2="sector,co2\nMining,-\nWorks,5\nSource: made up,\n")
    assert not caplog.records
    table_of(tmp_path, unmapped, co2="sector,co2\nMining,\nWorks,5\nPower,n/a\n")
    assert "row 2: no figure, so no CO2, for 'Mining', 'Power'" in caplog.text


def test_a_group_with_a_stray_full_stop_is_no_new_group(tmp_path):
    with pytest.raises(InputError, match=r"row 3: the group 'industry\.' is spelt 'Industry' above"):
        table_of(tmp_path, {"concordance": "groups.csv"}, groups=GROUPS.replace("industry", "industry."))


def test_the_split_by_hand(tmp_path):
    """Coal has 80,000 - 30,000 left and wind 20,000, so they share the other inputs 5 to 2."""
    assert purchases(write_economy(tmp_path), "flow") == pytest.approx(
        {
            ("coal", "Mining"): 30000,
            ("coal", "Works"): 10000,
            ("coal", "Power"): 5000,
            ("wind", "Mining"): 0,
            ("wind", "Works"): 4000,
            ("wind", "Power"): 2000,
        }
    )


def test_new_plants_buy_the_averages_and_storage_nothing(tmp_path):
    more = {"capture": "dispatchable", "solar": "variable", "battery": "storage", "grid": "import"}
    rows = {f"{name}.capacity_limit": 1 for name in more} | {"battery.duration": 2}
    case = write_economy(
        tmp_path, rows, {"inputs": {"Mining": ["coal", "capture"]}}, technologies=TECHNOLOGIES | more
    )
    bought = purchases(case, "per_mwh")
    found = {name: [bought[name, sector] for sector in ("Mining", "Works", "Power")] for name in more}
    assert found == {"capture": [37.5, 14, 7], "solar": [0, 14, 7], "battery": [0, 0, 0], "grid": [0, 0, 0]}


@given(st.floats(500, 5000), st.floats(1, 500), st.floats(50, 200), st.floats(10, 100))
def test_the_split_adds_up_and_gives_back_the_table(tmp_path, coal, wind, coal_price, wind_price):
    rows = {"coal.base_generation": coal, "wind.base_generation": wind}
    rows |= {"coal.base_price": coal_price, "wind.base_price": wind_price}
    tables = mixplan.load_case(write_economy(tmp_path, rows)).economy
    assert by(tables["purchases"], "flow", "supplier") == pytest.approx(
        {"Mining": 3e4, "Works": 1.4e4, "Power": 7e3}
    )
    output, remainder = tables["technologies"][["output", "remainder"]].to_numpy().T
    assert output[0] / output[1] == pytest.approx(coal * coal_price / (wind * wind_price))
    assert remainder.sum() == pytest.approx(49000) and remainder.min() >= 0
    assert np.allclose(tables["balance"]["stated"], tables["balance"]["found"])


def test_a_scenario_that_excludes_a_technology_keeps_the_split(tmp_path):
    case = write_economy(tmp_path)
    whole, without = mixplan.load_case(case).economy, mixplan.load_case(case, exclude=["coal"]).economy
    assert all(whole[name].equals(without[name]) for name in whole)


@pytest.mark.parametrize(
    ("rows", "economy", "message"),
    [
        (
            {},
            {"inputs": {"Mining": ["wind"]}},
            "wind would buy 30,000 USD/yr of 'Mining', more than its output of 20,000",
        ),
        ({"coal.base_generation": None}, {}, "no technology listed for it has a base_generation"),
        (
            {"coal.base_generation": None, "wind.base_generation": None},
            {},
            "give the plants their base_generation",
        ),
        ({"coal.base_price": 50}, {}, "but not for wind"),
        ({}, {"electricity": "Powers"}, "economy.electricity: unknown sector 'Powers'; did you mean 'Power'"),
        ({}, {"capital": {"wind": {"Work": 1}}}, "economy.capital.wind: unknown sector 'Work'"),
        ({}, {"capital": {"wind": {"Works": 70, "Mining": 30}}}, "the shares add up to 100"),
        (
            {"Minig.demand_index": 1},
            {},
            "parameters.csv, row 12: unknown sector 'Minig'; did you mean 'Mining'",
        ),
        ({"works.base_co2": 1}, {}, "row 12: 'works' is the sector called 'Works' in .*row 11"),
    ],
)
def test_faults(tmp_path, rows, economy, message):
    with pytest.raises(InputError, match=message):
        mixplan.load_case(write_economy(tmp_path, rows, economy))


def test_the_example_china_keeps_the_published_totals(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("MIXPLAN_DATA", str(public("data/io")))
    monkeypatch.chdir(tmp_path)
    table = read_economy(read_case(REPOSITORY / "resources/china/case.yaml").economy, "CNY")
    assert len(table.sectors) == 45
    assert table.value_added.sum() == pytest.approx(101.6422e12)
    assert table.co2.sum() == pytest.approx((9794.8 - 271.7 - 154.5) * 1e6, rel=1e-4)  # less households
    assert table.co2[table.position("Iron and steel")] == pytest.approx(1853.1e6, rel=1e-4)
    assert not caplog.records
