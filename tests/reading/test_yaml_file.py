import json

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from mixplan.case.case_file import read_case
from mixplan.errors import InputError
from mixplan.reading.yaml_file import read_yaml

CLEAN = "title: 城市\nperiods: [2025, 2030]\ntechnologies:\n  风电: {kind: variable, series: wind}\n"


def written(folder, text, encoding="utf-8"):
    (folder / "case.yaml").write_bytes(text.encode(encoding))
    return folder / "case.yaml"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((CLEAN, encoding) for encoding in ("utf-8-sig", "utf-16", "gbk")),
        (CLEAN.replace("\n", "\r\n"), "utf-8"),
        (CLEAN.replace("  ", "\t").replace(": ", ":\t"), "utf-8"),
        (CLEAN.replace(" ", "\u00a0"), "utf-8"),
        (CLEAN.replace("  ", "\u3000").replace(": ", "：").replace(", ", "，"), "utf-8"),
        (CLEAN.replace("城市", "“城市”") + "---\n", "utf-8"),
    ],
)
def test_resaved_and_retyped_files_read_alike(tmp_path, text, encoding):
    document = read_yaml(written(tmp_path, text, encoding))
    assert document.content == yaml.safe_load(CLEAN)
    assert document.place(("technologies", "风电", "fuel")).row == 4


def test_prose_is_not_mended(tmp_path):
    text = "title: 注：甲，乙\nnotes:\n  - 注：甲\n  - |\n    Note：a\n  - [电力，热力, 'a，b']\n"
    assert read_yaml(written(tmp_path, text)).content == yaml.safe_load(text)


def test_the_traps_of_yaml_1_1(tmp_path):
    text = "NO: [no, on, 1e-4, 04-15, 010, 12:30, 2030-01-01, 0x1F, TRUE, ~, '7', 7]\n2020: 1\n"
    assert read_yaml(written(tmp_path, text)).content == {
        "NO": ["no", "on", 0.0001, "04-15", "010", "12:30", "2030-01-01", "0x1F", True, None, "7", 7],
        "2020": 1,
    }


def test_the_setting_decides_what_a_word_means(tmp_path):
    text = (
        "currency: NOK\nperiods: [2025]\nend: 2030\ndiscount_rate: 5e-2\nparameters: [p.csv]\n"
        "technologies:\n  NO: {kind: variable, renewable: no}\n  2020: {kind: dispatchable, fuel: 35.10}\n"
    )
    case = read_case(written(tmp_path, text))
    assert json.dumps(case.discount_rate) == "0.05"
    assert (case.technologies["NO"].renewable, case.technologies["2020"].fuel) == (False, "35.10")


def test_anchors_and_merges_agree_with_pyyaml(tmp_path):
    text = "a: &a {x: 1, y: 2}\nb: &b {x: 3, z: 4}\nc:\n  y: 5\n  <<: [*a, *b]\nd: *a\n"
    document = read_yaml(written(tmp_path, text))
    assert document.content == yaml.safe_load(text)
    assert document.place(("c", "z")).row == 2


ALIASES = "l0: &l0 [1, 1]\n" + "".join(f"l{n + 1}: &l{n + 1} [*l{n}, *l{n}]\n" for n in range(30))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\n'a': 3", "row 3: the key 'a' is given twice; first in row 1"),
        ("a: 1\n---\nb: 2", "row 3: a second document"),
        ("a:\n  b: 1\n\tc: 2", "row 3: indented with a tab"),
        ("a: 1\nb:2\nc: 3", "row 2: .*a colon needs a space"),
        ("a: {gap: 0,5}", "'5' has no value"),
        ("a: {kind:variable}", "'kind:variable' has no value"),
        ("colour: #ff0000", 'write "#ff0000" in quotes'),
        ('file: "C:\\data\\load.csv"', "write a path with /"),
        ("a: 1\ntitle: Plan: 2030", "row 2: .*in quotes"),
        ("a: [1, 2\nb: 3", "row 1: .*brackets"),
        ("a:\n    b: 1\n  c: 2", "row 3: .*indentation"),
        ("a: !!python/name:print", "tags such as"),
        ("a: &a [*a]", "no finished &a"),
        ("a: {<<: 1}", "takes a mapping"),
        ("[1]: 2", "a key must be a word"),
        pytest.param("a: " + "[" * 5000, "limit of 40 levels", id="nesting"),
        pytest.param(ALIASES, "limit of 200,000 values", id="aliases"),
        pytest.param("#" * 2_100_000, "limit is 2 MB", id="size"),
    ],
)
def test_faults_name_their_row_and_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_yaml(written(tmp_path, text))


WORDS = st.text("ab风 :#-'\"，：", max_size=5)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers(-(10**15), 10**15) | st.floats(-1e30, 1e30) | WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=8,
)


@given(VALUES, st.booleans())
def test_what_pyyaml_writes_comes_back(tmp_path, value, in_brackets):
    text = yaml.safe_dump({"value": value}, default_flow_style=in_brackets)
    assert read_yaml(written(tmp_path, text)).content == {"value": value}


@given(st.lists(st.sampled_from([*"a:-[]{},&*!|>'\"#?%\t\n 1：\x7f", ": ", "<<", "---"])).map("".join))
def test_any_jumble_gives_a_message(tmp_path, text):
    with pytest.raises(InputError, match=r"case\.yaml"):
        read_case(written(tmp_path, text))
