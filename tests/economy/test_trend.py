import numpy as np
import pytest
from support.cases import write_case
from support.economies import write_economy

import mixplan
from mixplan.case.case_file import read_case
from mixplan.case.resolve import resolve
from mixplan.economy.trend import predict
from mixplan.errors import InputError

# The line is 104 + 10 (year - 2022) with residuals 1, -2, 2, -2, 1, so their variance is 14 / 3.
HISTORY = "Sales of power,\nYear,Sales\n2020,85\n2021,92\n2022,106\n2023,112\n2024,125\nSource: made up,\n"
SD_IN_2030 = np.sqrt(14 / 3 * (1 + 1 / 5 + 64 / 10))
STUDENT = 3.182446  # 97.5%, with 3 degrees of freedom
DEMAND = {"name": "system", "parameter": "demand", "file": "history.csv", "column": "Sales", "unit": "GWh/yr"}


def case_with(folder, history=HISTORY, **trend):
    case = write_case(folder, {"gas": "dispatchable"}, {"gas.investment": 1e5}, trends=[DEMAND | trend])
    (folder / "history.csv").write_text(history)
    return case


def test_demand_is_the_prediction_interval(tmp_path):
    problem = mixplan.load_case(case_with(tmp_path))
    found = [problem.values("system", "demand", which)[0] / 1000 for which in ("low", "value", "high", "sd")]
    assert found == pytest.approx([184 - STUDENT * SD_IN_2030, 184, 184 + STUDENT * SD_IN_2030, SD_IN_2030])
    assert mixplan.run(problem)["generation"]["generation"][0] == pytest.approx(184000)


def test_years_as_pandas_writes_them(tmp_path):
    history = "Year,Sales\n2020.0,10\n2021.0,11\n2022.0,\n2023.0,13\n"
    assert mixplan.load_case(case_with(tmp_path, history)).demand() == pytest.approx([20000])


def test_a_trend_is_traced_to_its_history(tmp_path):
    case = read_case(case_with(tmp_path, since=2021, coverage=0.8))
    cell = resolve(case.system(), case.tables, {}).cells.query("parameter == 'demand'").iloc[0]
    assert (cell["file"], cell["row"], cell["column"]) == (str(tmp_path / "history.csv"), 2, "Sales")
    assert cell["source"] == "80% prediction interval of the line through 4 years, 2021 to 2024"


@pytest.mark.parametrize("name", ["economy", "Works"])
def test_an_index_is_over_its_base_year(tmp_path, name):
    trend = DEMAND | {"name": name, "parameter": "demand_index", "unit": "", "base_year": 2024}
    case = write_economy(tmp_path, trends=[trend])
    (tmp_path / "history.csv").write_text(HISTORY)
    high = mixplan.load_case(case).values(name, "demand_index", "high")
    assert high == pytest.approx([(184 + STUDENT * SD_IN_2030) / 125])


def test_the_interval_covers_what_it_says():
    random, years = np.random.default_rng(1), np.arange(6.0)
    covered = 0
    for _ in range(2000):
        fit = predict(years, 3 * years + random.normal(size=6), np.array([20.0]), 0.8)
        covered += abs(60 + random.normal() - fit.value[0]) <= fit.margin[0]
    assert covered / 2000 == pytest.approx(0.8, abs=0.025)


@pytest.mark.parametrize(
    ("history", "trend", "message"),
    [
        (HISTORY, {"column": "Sale"}, "unknown column 'Sale'; did you mean 'Sales'"),
        (HISTORY, {"since": 2023}, "needs 3 years or more"),
        (HISTORY, {"base_year": 2010}, "no figure above 0 for 2010"),
        (HISTORY.replace("2021", "2020"), {}, "row 4: 2020 is given twice"),
        (HISTORY.replace("2021", "2O21"), {}, "row 4: this row has no year"),
        (HISTORY.replace("2024", "2024p"), {}, "row 7: this row has no year"),
        (HISTORY.replace("125", "5"), {}, "reaches 0 in 2030"),
        (HISTORY, {"name": "sistem"}, "history.csv, row 2: unknown name 'sistem'"),
    ],
)
def test_faults(tmp_path, history, trend, message):
    with pytest.raises(InputError, match=message):
        mixplan.load_case(case_with(tmp_path, history, **trend))


def test_a_learning_rate_moves_the_whole_range(tmp_path):
    cost = {"year": 2030, "low": 8e5, "value": 1e6, "high": 1.5e6, "growth": -0.1}
    problem = mixplan.load_case(
        write_economy(tmp_path, {"wind.investment": cost}, periods=[2030, 2032], end=2032)
    )
    later = [problem.values("wind", "investment", which)[1] for which in ("low", "value", "high")]
    assert later == pytest.approx([648e3, 810e3, 1215e3])
