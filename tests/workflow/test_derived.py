"""Tables that a case's own scripts print."""

import json
import os
from pathlib import Path

import pandas as pd
import pytest
from support.cases import command
from support.study_folders import SUMMARY, computed, edit, write_study

from mixplan.errors import InputError
from mixplan.reading.sources import Source
from mixplan.workflow.derive import derive

TIMES_TWO = "import sys\nprint(2 * float(open(sys.argv[1]).read()))\n"
AS_A_ROW = "import sys\nprint('name,parameter,value\\ncoal_plant,existing,' + open(sys.argv[1]).read())\n"


@pytest.mark.slow
def test_the_workflow_runs_a_chain_of_scripts_and_follows_their_inputs(tmp_path):
    table = {"script": "row.py", "inputs": [{"script": "twice.py", "inputs": ["units.txt"]}]}
    write_study(tmp_path, parameters=["parameters.csv", table], time={"mode": "annual"})
    for name, text in {"twice.py": TIMES_TWO, "row.py": AS_A_ROW, "units.txt": "21"}.items():
        (tmp_path / "resources" / name).write_text(text)

    def coal():
        capacity = pd.read_parquet(tmp_path / "results/city/capacity.parquet")
        return set(capacity.loc[capacity["technology"] == "coal_plant", "capacity"].round(6))

    assert "row.py: has not run" in command(tmp_path, "check", succeeds=False).stderr
    assert not (tmp_path / "derived").exists()
    computed(tmp_path, SUMMARY)
    assert coal() == {42}

    for table in tmp_path.glob("derived/*/*.csv"):
        os.utime(table, (0, 0))  # As after an upgrade: older than the rule, which Snakemake then runs again.
    edit(tmp_path / "resources/parameters.csv", "port index", "harbour index")
    assert "parameters@base" in computed(tmp_path, SUMMARY)

    assert "row.csv  <- rule derive" in command(tmp_path, "trace", SUMMARY).stdout
    steps = json.loads(command(tmp_path, "trace", SUMMARY, "--json").stdout)["steps"]
    files = {Path(file["file"]).name: file for step in steps for file in step["files"]}
    assert files["twice.csv"]["derived_from"] == ["resources/twice.py", "resources/units.txt"]
    assert {"row.py", "twice.py", "units.txt"} <= set(files)

    edit(tmp_path / "resources/units.txt", "21", "25")
    stale = command(tmp_path, "verify", succeeds=False)
    assert "resources/units.txt has changed" in stale.stdout + stale.stderr
    assert "parameters@base" in computed(tmp_path, SUMMARY)
    assert coal() == {50}


@pytest.fixture
def printed_by(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def source(code):
        Path("make.py").write_text(code)
        return Source.model_validate({"script": "make.py"})

    return source


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("print('half'); raise SystemExit('no such province')", "failed: no such province"),
        ("pass", "printed no table"),
        ("import neighbour", "No module named 'neighbour'"),
        ("print('a'); open('make.py', 'a').write('#')", "changed during the run"),
    ],
)
def test_a_script_that_goes_wrong_leaves_no_table(printed_by, code, cause):
    Path("neighbour.py").write_text("print('a')")
    source = printed_by(code)
    with pytest.raises(InputError, match=cause):
        derive(source)
    assert not source.location.exists()


def test_an_edited_table_is_refused(printed_by):
    derive(source := printed_by("print('福建')"))
    assert source.fetch().read_text(encoding="utf-8") == "福建\n"
    source.location.write_text("other")
    with pytest.raises(InputError, match=r"is not as make\.py printed it"):
        source.fetch()


def test_a_script_is_never_downloaded():
    with pytest.raises(ValueError, match="a script is a path"):
        Source.model_validate({"script": {"url": "https://example.invalid/a.py", "sha256": "0" * 64}})
