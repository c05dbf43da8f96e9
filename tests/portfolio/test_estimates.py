"""Spreads and correlations from histories of prices and of output."""

import numpy as np
import pandas as pd
import pytest
from support.cases import by, command, write_case, write_config
from support.portfolios import portfolio, write_plan
from support.public import public

from mixplan.errors import InputError
from mixplan.methods.portfolio.output_spread import yearly_spread
from mixplan.methods.portfolio.price_history import yearly_prices
from mixplan.methods.portfolio.settings import PriceHistory

TECHNOLOGIES = dict.fromkeys("abc", "dispatchable")
ROWS = {"a.variable_cost": {"value": 50, "sd": 99}, "b.variable_cost": 30, "c.variable_cost": 10}
PLAN = [(name, 2030, 1000, 1) for name in "abc"]
PRICES = "Prices\nyear,first,second\n2001,8,30\n2002,10,10\n2003,12,20\n"


def written(folder, text):
    (folder / "prices.csv").write_text(text, encoding="utf-8")
    return str(folder / "prices.csv")


def test_a_history_replaces_the_spreads_and_correlations_of_the_case(tmp_path):
    file = written(tmp_path, PRICES)
    history = {
        "a.variable_cost": {"file": file, "column": "first"},
        "b.variable_cost": {"file": file, "column": "Second"},
    }
    stated = [["b.variable_cost", "a.variable_cost", 0.9]]
    tables = portfolio(tmp_path, TECHNOLOGIES, ROWS, PLAN, {"price_history": history}, correlations=stated)
    assert tables["estimated_spreads"]["spread"].tolist() == pytest.approx([0.2, 0.5])
    assert tables["estimated_correlations"]["correlation"].item() == pytest.approx(-0.5)
    assert by(tables["covariance"], "covariance", "first", "second")["a", "b"] == pytest.approx(
        -0.5 * 10 * 15
    )


def test_changes_are_taken_only_between_neighbouring_years(tmp_path):
    file = written(tmp_path, "year,price\n2001,1\n2002,2\n2003,1\n2004,\n2005,50\n2006,50\n")
    settings = {"price_history": {"a.variable_cost": file}, "estimate_from": "changes"}
    spreads = portfolio(tmp_path, TECHNOLOGIES, ROWS, PLAN, settings)["estimated_spreads"]
    assert spreads["spread"].item() == pytest.approx(np.log(2))


@pytest.mark.parametrize(
    "form", ["{y}-{m:02}-01", "{y}M{m:02}", "01/{m:02}/{y}", "{y}年{m}月", "{y}{m:02}", "{m}.{y}"]
)
def test_months_give_the_means_of_whole_years(tmp_path, form):
    months = [(2020, m) for m in range(1, 13)] + [(2021, m) for m in range(1, 13)] + [(2022, 1)]
    text = "date,price\n" + "".join(f"{form.format(y=y, m=m)},{y - 2000 + m}\n" for y, m in months)
    assert yearly_prices(PriceHistory(file=written(tmp_path, text)))[0].to_dict() == {2020: 26.5, 2021: 27.5}


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        (PRICES, {}, "set `column` to one of: first; second"),
        (PRICES, {"column": "frist"}, "did you mean 'first'"),
        (PRICES, {"column": "first", "first_year": 2002}, "needs 3 yearly levels, not 2"),
        (PRICES + "2003,1,1\n", {"column": "first"}, "row 6: 2003 is there twice"),
        (PRICES + "2OO4,1,1\n2005,1,1\n", {"column": "first"}, "row 6: '2OO4' is not a year"),
        (PRICES + "2004,0,1\n", {"column": "first"}, "in 2004 is not above 0"),
        ("name,price\ncoal,3\n", {}, "no row starts with a year"),
    ],
)
def test_a_history_that_cannot_be_used_is_refused(tmp_path, text, keys, cause):
    history = {"a.variable_cost": {"file": written(tmp_path, text)} | keys}
    with pytest.raises(InputError, match=cause):
        portfolio(tmp_path, TECHNOLOGIES, ROWS, PLAN, {"price_history": history})


@pytest.mark.parametrize(("sheet", "header"), [("Annual Prices (Real)", 6), ("Annual Prices (Nominal)", 0)])
def test_published_prices_give_what_pandas_finds(tmp_path, sheet, header):
    workbook, monthly = (
        public("data/costs/worldbank_commodity_annual.xlsx"),
        public("data/costs/uranium_monthly.csv"),
    )
    columns = {"a": "Coal, Australian", "b": "Natural gas, Europe"}
    history = {
        f"{name}.variable_cost": {"file": str(workbook), "sheet": sheet, "column": column}
        for name, column in columns.items()
    }
    tables = portfolio(
        tmp_path, TECHNOLOGIES, ROWS, PLAN, {"price_history": history | {"c.variable_cost": str(monthly)}}
    )

    published = pd.read_excel(workbook, sheet, header=header, index_col=0, engine="calamine").iloc[1:]
    prices = published[list(columns.values())].apply(pd.to_numeric, errors="coerce").rename(index=int)
    uranium = pd.read_csv(monthly, parse_dates=["DATE"]).query("DATE < '2023'")
    prices["uranium"] = uranium.groupby(uranium["DATE"].dt.year)["PURANUSDM"].mean()
    assert tables["estimated_spreads"]["spread"].tolist() == pytest.approx(
        (prices.std() / prices.mean()).tolist()
    )
    expected = prices.dropna().corr().to_numpy()[np.triu_indices(3, 1)]
    assert tables["estimated_correlations"]["correlation"].tolist() == pytest.approx(expected)
    assert tables["estimated_correlations"]["years"].tolist() == [33] * 3


def test_several_years_of_output_give_the_spread_of_their_means(tmp_path):
    technologies = {"wind": {"kind": "variable", "series": "wind"}, "gas": "dispatchable"}
    series = {"wind": np.repeat([0.27, 0.3, 0.33], 365 * 24)}
    plan = [("wind", 2030, 2000, 1), ("gas", 2030, 1000, 1)]
    rows, keys = (
        {"wind.fixed_cost": 1e5, "gas.variable_cost": 70},
        {"start": "2021-01-01", "time": {"mode": "annual"}},
    )
    tables = portfolio(tmp_path, technologies, rows, plan, {"backup": ["gas"]}, series=series, **keys)
    assert tables["estimated_spreads"][["spread", "years"]].iloc[0].tolist() == pytest.approx([0.1, 3])
    assert by(tables["unit_costs"], "sd", "component")["intermittency"] == pytest.approx(7)


def test_one_year_of_output_foretells_the_spread_of_many_without_counting_the_seasons():
    days = pd.date_range("2001-01-01", periods=365)
    seasons = 0.3 + 0.15 * np.cos(2 * np.pi * np.arange(365) / 365)
    years = seasons + np.random.default_rng(1).normal(0, 0.05, (40, 365))
    estimates = [yearly_spread(pd.Series(year, days))[0] for year in years]
    assert np.mean(estimates) == pytest.approx(0.05 / np.sqrt(365) / 0.3, rel=0.05)


@pytest.mark.slow
def test_a_figure_traces_to_the_plan_and_the_history(tmp_path):
    write_case(tmp_path, TECHNOLOGIES, ROWS)
    write_plan(tmp_path, PLAN)
    written(tmp_path, PRICES)
    settings = "{plan: plan.csv, price_history: {a.variable_cost: {file: prices.csv, column: first}}}"
    write_config(
        tmp_path, f"studies:\n  risk: {{case: case.yaml, method: portfolio, settings: {settings}}}\n"
    )
    command(tmp_path, "run", "--cores", 1)
    traced = command(tmp_path, "trace", "results/risk/figures/frontier.png").stdout
    assert "prices.csv" in traced
    assert "plan.csv" in traced
    assert "Spreads estimated from history" in (tmp_path / "results/risk/report.html").read_text(
        encoding="utf-8"
    )
