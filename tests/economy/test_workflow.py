import pandas as pd
import pytest
from support.cases import command, write_config
from support.economies import write_economy

import mixplan


@pytest.mark.slow
def test_each_step_writes_its_table_and_a_new_source_solves_nothing(tmp_path):
    folder, results = tmp_path / "resources/case", tmp_path / "results/plan"
    economy = {"concordance": "groups.csv", "inventory": {"file": "co2.csv", "column": "co2"}}
    rows = {"Mining.base_co2": None, "Works.base_co2": {"value": 400, "source": "a guess"}}
    write_economy(folder, rows, economy)
    (folder / "groups.csv").write_text("sector,group\nWorks,Works\nPower,Power\nMining,Mining\n")
    (folder / "co2.csv").write_text("sector,co2\nMining,60\nWorks,999\n")
    write_config(tmp_path, "studies: {plan: {case: resources/case/case.yaml, method: least_cost}}")
    command(tmp_path, "run")

    for step in (
        "input_output/read",
        "input_output/aggregated",
        "input_output/with_co2",
        "scenarios/base/economy",
    ):
        balance = pd.read_parquet(results / "prepared" / step / "balance.parquet")
        assert balance["found"].tolist() == pytest.approx(balance["stated"].tolist())
    plain = mixplan.run(write_economy(tmp_path / "plain"))["co2_sources"]
    assert mixplan.read_results(results)["co2_sources"]["co2"].tolist() == pytest.approx(
        plain["co2"].tolist()
    )
    assert (results / "figures/co2_sources.png").is_file()

    split = {
        path: path.read_bytes() for path in (results / "prepared/scenarios/base/economy").glob("*.parquet")
    }
    table = folder / "parameters.csv"
    table.write_text(table.read_text().replace("a guess", "a survey"))
    ended = command(tmp_path, "run", "--", "--until", "collect")
    assert "solved 0 models" in ended.stdout + ended.stderr
    assert split and all(path.read_bytes() == content for path, content in split.items())
