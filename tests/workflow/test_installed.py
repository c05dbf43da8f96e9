"""The examples at full size, and the package as it is installed elsewhere."""

import os
import subprocess
import sys

import pytest
from support.cases import command
from support.public import REPOSITORY, public

import mixplan


@pytest.mark.slow
@pytest.mark.parametrize("source", [str(REPOSITORY), f"git+{REPOSITORY.as_uri()}"], ids=["path", "git"])
def test_an_installed_package_makes_a_folder_that_plain_snakemake_runs(tmp_path, source):
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "env"], check=True)
    tools = tmp_path / "env/bin"
    subprocess.run([tools / "pip", "install", "--quiet", source], check=True)
    subprocess.run([tools / "mixplan", "init", "city"], cwd=tmp_path, check=True)
    subprocess.run([tools / "snakemake", "--cores", "2"], cwd=tmp_path / "city", check=True)
    assert "Xiamen" in (tmp_path / "city/results/xiamen/report.html").read_text(encoding="utf-8")


def test_the_first_example_runs_offline_under_plain_snakemake(tmp_path):
    command(tmp_path, "init", "city")
    command(tmp_path / "city", "--cores", 2, program="snakemake")
    tables = mixplan.read_results(tmp_path / "city/results/xiamen")
    assert tables["summary"]["status"].item() == "optimal"
    assert tables["prices"].groupby("year").size().to_dict() == dict.fromkeys(range(2010, 2031), 576 + 24)
    assert tables["costs"]["cost"].sum() == pytest.approx(tables["summary"]["cost"].item())
    assert tables["capacity"].attrs["units"].items() >= {"capacity": "MW", "new": "MW"}.items()
    assert "stand in for Xiamen" in (tmp_path / "city/results/xiamen/report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_on_rts_a_refined_plan_holds_over_the_whole_year(tmp_path):
    data = {**os.environ, "MIXPLAN_DATA": str(public("data/reliability"))}
    command(tmp_path, "init", "rts", "--example", "rts")
    command(tmp_path / "rts", "run", "rts", "rts_whole_year", env=data)
    last = mixplan.read_results(tmp_path / "rts/results/rts")["refinement"].iloc[-1]
    whole_year = mixplan.read_results(tmp_path / "rts/results/rts_whole_year")["summary"]["cost"].item()
    assert whole_year <= last["operated_cost"] <= 1.01 * whole_year
    assert last["unserved"] < 1e-4
