"""What release 1 stored still opens, and what was written against it still works.

`1/study.tar.xz` is a made-up study folder as that release left it, less its reports and most figures.
`1/interface.yaml` lists its public names, and its answer to `why`. Neither may ever be made again.
"""

import inspect
import json
import tarfile
import typing
import zipfile
from pathlib import Path

import highspy
import pandas as pd
import pytest
import yaml
from pydantic import BaseModel
from support.cases import command
from support.study_folders import clone, edit

import mixplan
from mixplan.case.schema import Case
from mixplan.case.vocabulary import VOCABULARY
from mixplan.methods import settings_of
from mixplan.workflow.config import ConfigFile, read_studies

HERE = Path(__file__).with_name("1")
INTERFACE = yaml.safe_load((HERE / "interface.yaml").read_text(encoding="utf-8"))
STUDIES = ("cheapest", "robust", "frontier", "fuzzy", "portfolio", "two_layer", "stress", "sequences")


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """Tests only read it."""
    folder = tmp_path_factory.mktemp("release") / "study"
    with tarfile.open(HERE / "study.tar.xz") as archive:
        archive.extractall(folder, **({"filter": "data"} if hasattr(tarfile, "data_filter") else {}))
    return folder


def least_costs(folder):
    return (
        mixplan.read_results(folder / "results/cheapest")["summary"].set_index("scenario")["cost"].to_dict()
    )


@pytest.mark.parametrize("study", STUDIES)
def test_its_tables_open_whole(stored, study):
    tables = mixplan.read_results(stored / "results" / study)
    for path in (stored / "results" / study).glob("*.parquet"):
        pd.testing.assert_frame_equal(tables[path.stem], pd.read_parquet(path))
    assert study == "sequences" or tables["summary"].attrs["units"]["cost"] == "USD"


def test_it_traces(stored):
    said = command(stored, "trace", "results/cheapest/figures/capacity.png").stdout
    assert "wind.investment = 1234000" in said and "resources/series.csv" in said


def test_why_gives_the_same_answer(stored):
    cells = json.loads(command(stored, "why", "cheapest", "--json", "--top", 0).stdout)["cells"]
    effects = {
        f"{cell['name']}.{cell['parameter']} {cell['year'] or ''}".strip(): cell["effect"] for cell in cells
    }
    assert effects == pytest.approx(INTERFACE["why"], rel=1e-4, abs=0.1)


def test_it_exports_and_its_model_has_its_cost(stored, tmp_path):
    for kind in ("xlsx", "csv", "iamc", "mps"):
        command(stored, "export", kind, "cheapest", "--scenario", "base", "--to", tmp_path / kind)
    assert pd.read_csv(tmp_path / "csv/summary.csv").filter(like="cost").iloc[0, 0] == pytest.approx(
        least_costs(stored)["base"]
    )
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.readModel(str(tmp_path / "mps/cheapest.base.main.mps"))
    solver.run()
    assert solver.getInfo().objective_function_value == pytest.approx(least_costs(stored)["base"], rel=1e-6)


def test_verify_blames_the_upgrade_and_only_the_settings_that_were_changed(stored, tmp_path):
    said = command(stored, "verify", succeeds=False).stdout
    assert "mixplan 0.1.0 made this" in said and "setting" not in said
    assert all(line.startswith("stale") for line in said.splitlines())
    changed = clone(stored, tmp_path / "changed")
    edit(changed / "config/config.yaml", "gas.price: 1.5", "gas.price: 2.5")
    assert "scale.gas.price was 1.5 and is 2.5" in command(changed, "verify", succeeds=False).stdout
    assert "run cheapest again" in command(changed, "export", "archive", "cheapest", succeeds=False).stderr


def test_it_is_archived_with_the_version_that_made_it(stored, tmp_path):
    command(stored, "export", "archive", "stress", "--to", tmp_path / "old.zip")
    with zipfile.ZipFile(tmp_path / "old.zip") as archive:
        assert "mixplan 0.1.0" in archive.read("README.md").decode()
        assert (
            archive.read("results/stress/summary.parquet")
            == (stored / "results/stress/summary.parquet").read_bytes()
        )


def test_it_runs_again_in_place(stored, tmp_path):
    again = clone(stored, tmp_path / "again")
    command(again, "run", "cheapest")
    assert least_costs(again) == pytest.approx(least_costs(stored), rel=1e-9)
    assert "cost:" not in command(again, "diff", stored / "results/cheapest", "results/cheapest").stdout


@pytest.mark.parametrize("name", STUDIES)
def test_every_table_and_column_is_still_written(stored, monkeypatch, name):
    monkeypatch.chdir(stored)
    study = read_studies()[name]
    earlier = {other: mixplan.read_results(f"results/{other}") for other in study.settings.other_studies()}
    earlier = {
        other: {key: rows.query("scenario == 'base'") for key, rows in tables.items()}
        for other, tables in earlier.items()
    }
    now = mixplan.run("resources/case.yaml", study.entry.method, study.entry.settings, studies=earlier)
    before = mixplan.read_results(f"results/{name}")
    for table in set(before) - {"refinement"}:
        assert set(before[table].columns) <= set(now[table].columns), table
    if name in ("robust", "frontier"):
        same = before["summary"].query("not plan.str.startswith('stochastic')")[["plan", "cost"]]
        assert same.merge(now["summary"], on="plan")["cost_y"].to_numpy() == pytest.approx(
            same["cost"], rel=1e-6
        )


def test_its_functions_take_their_arguments():
    for name, arguments in INTERFACE["functions"].items():
        assert list(inspect.signature(getattr(mixplan, name)).parameters)[: len(arguments)] == arguments
    assert issubclass(mixplan.InputError, mixplan.MixplanError)


@pytest.mark.parametrize(("name", "flags"), INTERFACE["commands"].items())
def test_its_commands_take_their_flags(tmp_path, name, flags):
    said = command(tmp_path, name, "--help").stdout
    assert [flag for flag in flags if flag not in said] == []


def keys_of(annotation, above="", within=()):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel) and annotation not in within:
        for key, field in annotation.model_fields.items():
            yield above + key
            yield from keys_of(field.annotation, f"{above}{key}.", (*within, annotation))
    for part in typing.get_args(annotation):
        yield from keys_of(part, above, within)


def test_its_keys_and_parameters_are_known():
    assert set(INTERFACE["parameters"]) <= set(VOCABULARY)
    for name, keys in INTERFACE["keys"].items():
        assert set(keys) <= set(keys_of({"case": Case, "config": ConfigFile}.get(name) or settings_of(name)))
