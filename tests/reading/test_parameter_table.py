import csv
import io

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.table_files import text_file, workbook_file, xls_file

from mixplan.case.parameter_table import describe_rows, read_rows
from mixplan.case.vocabulary import VOCABULARY
from mixplan.errors import Faults, InputError
from mixplan.reading.spec import TableFile

HEADER = "name,parameter,year,value,low,high,sd,growth,unit,source\n"
LONG = "name,parameter,value,unit\n"
BODY = "coal,investment,3500,CNY/kW\ncoal,fixed_cost,120.5,CNY/kW/yr\n风电,investment,6200,CNY/kW\n"
UNDERSTOOD = (
    f"{HEADER}coal,investment,,3500,,,,,CNY/kW,\ncoal,fixed_cost,,120.5,,,,,CNY/kW/yr,\n"
    "风电,investment,,6200,,,,,CNY/kW,\n"
)
TWINS = {
    "clean": LONG + BODY,
    "its own description": UNDERSTOOD,
    "titles and footers": f"Costs, 2025\n\n# draft\n{LONG}\nThermal\n{BODY}\nSource: own, 2024\n注：不含税\n",
    "commented header": f"# {LONG}{BODY}#solar,investment,1,CNY/kW\n",
    "repeated header": LONG + BODY.replace("风电", f"{LONG}风电"),
    "German": " NAME ;Parameter;Value;Unit;Note\ncoal;Investment;3.500;cny/KW;see 3.1\n"
    "coal;Fixed Cost;120,50;CNY/kW/yr\n风电;CAPEX;6.200;CNY/kW",
    "Chinese": "序号,名称,参数,数值,单位\n1,coal,单位投资,3500,CNY/kW\n2,coal,固定成本,120.5,CNY/kW/yr\n"
    "3,风电,投资（CNY/kW）,６２００,",
    "row numbers": f",{LONG}" + "".join(f"{n},{line}\n" for n, line in enumerate(BODY.splitlines())),
    "wide": "Technology,Fixed cost [CNY/kW/yr],Investment (CNY/kW)\ncoal,120.5,3500\n风电,-,6200\n",
    "a row of units": "Plant,Investment,Fixed O&M\n,CNY/kW,(CNY/kW/yr)\ncoal,3500,120.5\n风电,6200,\n",
    "wide with a blank corner": ",Investment (CNY/kW),Fixed cost (CNY/kW/yr)\ncoal,3500,120.5\n风电,6200,\n",
    "a column per technology": "Parameter,Unit,coal\nInvestment,CNY/kW,3500\nFixed cost,CNY/kW/yr,120.5\n\n"
    "Technology,Investment (CNY/kW)\n风电,6200\n",
}


def lines_of(table):
    return describe_rows(table).splitlines()[1:]


@pytest.mark.parametrize("form", TWINS)
def test_each_form_gives_the_result_of_its_clean_twin(tmp_path, caplog, form):
    assert describe_rows(text_file(tmp_path, TWINS[form])) == UNDERSTOOD
    assert not caplog.text


def test_workbooks_and_parquet_give_the_same(tmp_path, caplog):
    frame = pd.read_csv(io.StringIO(LONG + BODY))
    frame.to_parquet(tmp_path / "table.parquet")
    sheets = {"Read me": [["Costs of 2025"]], "Costs": [list(frame), *frame.to_numpy().tolist()]}
    assert describe_rows(TableFile(file=str(tmp_path / "table.parquet"))) == UNDERSTOOD
    assert describe_rows(workbook_file(tmp_path, sheets)) == UNDERSTOOD
    assert "sheet Costs: only this sheet is read" in caplog.text


def test_a_column_per_year_points_at_its_cells(tmp_path):
    table = text_file(
        tmp_path, "Title\nname,parameter,2025,2030年,2035,growth (%)\nsystem,demand,36,40,,2.5\n"
    )
    found = [(r.place.row, r.column, r.year, r.value, r.growth) for r in read_rows(table, Faults())]
    assert found == [(3, "2025", 2025, 36, None), (3, "2030年", 2030, 40, 0.025)]


def test_wide_headers_may_hold_years_ranges_and_pollutants(tmp_path):
    header = "name,Investment 2030 (USD/kW),Investment 2030 low,Investment (2040),Min output,PM2.5 (g/MWh)\n"
    assert lines_of(text_file(tmp_path, header + "#1 unit,900,800,7e5,40%,12\n")) == [
        "#1 unit,investment,2030,900,800,,,,USD/kW,",
        "#1 unit,investment,2040,700000,,,,,,",
        "#1 unit,min_output,,0.4,,,,,,",
        "#1 unit,pm2.5,,12,,,,,g/MWh,",
    ]


def test_a_percentage_is_applied_once_and_merged_cells_hold_for_all_their_rows(tmp_path):
    def format_and_merge(sheet):
        sheet["C2"].number_format = sheet["C3"].number_format = "0%"
        sheet.merge_cells("A2:A4")

    rows = [["name", "parameter", "value", "unit"], ["hydro", "utilisation", 0.42, "%"]]
    rows += [[None, "credit", 0.9], [None, "availability", "95%", "%"]]
    assert lines_of(workbook_file(tmp_path, {"Costs": rows}, format_and_merge)) == [
        "hydro,utilisation,,42,,,,,%,",
        "hydro,credit,,0.9,,,,,,",
        "hydro,availability,,95,,,,,%,",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,parameter,vlaue\ncoal,co2,1", "row 1: unknown column 'vlaue'; did you mean 'value'"),
        ("name,paramter,value\ncoal,co2,1", "unknown column 'paramter'; did you mean 'parameter'"),
        ("name,parameter,value,Value\ncoal,co2,1,2", "says the same as another"),
        ("name,Investment,Owner\ncoal,1,North", "unknown column 'Owner'"),
        ("name,unit,Investment,Lifetime\ncoal,USD/kW,1,2", "cannot serve several"),
        ("coal,co2,1\ngas,co2,2", "no header found"),
        (f"coal,co2,1\n{LONG}gas,co2,2", "row 1: this row looks like data"),
        (f"{LONG}{BODY}\ngas,co2,tbd", "row 6: column 'value': 'tbd' is not a number"),
        (f"{LONG}{BODY}\ngas,co2", "row 6: the value is missing"),
        (f"{LONG}{BODY}gas;co2;0.4;t/MWh", "row 5: the parameter is missing"),
        (f"{LONG}{BODY},co2,1", "row 5: the name is missing"),
        (f"{LONG}gas,co2,0,4,", "if 0,4 is one number, quote it"),
        (f"{LONG}gas,co2,1,t/MWh,old", "'old' has no header"),
        (f'{LONG}gas,co2,1,"\ncoal,co2,2,"\n', "row 2: a quotation mark opens a cell"),
        (f'{LONG}gas,investment,"1,234",', "`decimal`"),
        (f"{LONG}gas,investment (USD/kW),1,USD/MW", "two units"),
        ("name,parameter,value,sd\ngas,price,8,10%", "10% is a percentage"),
        ("name,parameter,year,value\ngas,price,2025-2030,8", "not a year"),
        ("name,parameter,low,high\ngas,price,8,", "needs a value, or both low and high"),
        ("name,Investment,Lifetime\ncoal,1,30\ngas,#N/A,30", "row 3: column 'Investment'.*#N/A"),
        ("name,Investment\ncoal,1\n\ngas,900 USD", "row 4: column 'Investment'"),
    ],
)
def test_faults_name_their_row_and_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        describe_rows(text_file(tmp_path, text))


def test_all_faults_are_told_at_once_and_the_sound_rows_kept(tmp_path):
    faults = Faults()
    rows = read_rows(text_file(tmp_path, f"{LONG}gas,co2,x\n{BODY}oil,co2,y"), faults)
    assert (len(rows), len(faults)) == (3, 2)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("name,Existing\ncoal,5\nTotal,5", "row 3: left out"),
        ("name,Existing\ncoal,5\ngas,unknown", "row 3: left out"),
        (f"{LONG}coal,co2,1\ngas co2 0.4", "row 3: left out"),
        ("name,Existing,Lifetime\ncoal,5,n/a", "'n/a' is read as a blank"),
        ("单位：万千瓦\nname,Existing\ncoal,5", "row 1: a unit in a title"),
        ("name;Existing;co2;Fuel use\ncoal;1500;0,8;2.125", "'2.125' is read as 2125"),
        (LONG, "no values"),
    ],
)
def test_nothing_doubtful_passes_in_silence(tmp_path, caplog, text, warning):
    describe_rows(text_file(tmp_path, text))
    assert warning in caplog.text


def test_text_that_looks_like_a_formula_stays_text(tmp_path):
    assert lines_of(text_file(tmp_path, f"{LONG}=1+1,co2,-1")) == [" =1+1,co2,,-1,,,,,,"]


STATEMENTS = st.dictionaries(
    st.tuples(
        st.sampled_from(["coal", "plant", "Total", "风电", "gas, open cycle", "2020", "NA", "#2"]),
        st.sampled_from(sorted(VOCABULARY)),
    ),
    st.integers(-(10**8), 10**8).map(lambda hundredths: hundredths / 100),
    min_size=1,
    max_size=8,
)


@given(STATEMENTS, st.sampled_from(",;\t"), st.sampled_from(".,"), st.sampled_from(["long", "years", "wide"]))
def test_every_value_comes_back_from_any_layout(tmp_path, values, delimiter, decimal, layout):
    if layout == "wide":
        values = {key: value for key, value in values.items() if key[0] != "Total"} | {("a", "co2"): 1}
    texts = {key: f"{value:.2f}".replace(".", decimal) for key, value in values.items()}
    if layout == "wide":
        names, parameters = (list(dict.fromkeys(keys)) for keys in zip(*values, strict=True))
        rows = [["Technology", *(parameter.replace("_", " ").title() for parameter in parameters)]]
        rows += [[name, *(texts.get((name, parameter)) for parameter in parameters)] for name in names]
    else:
        rows = [["NAME", "Parameter", "value" if layout == "long" else 2030]]
        rows += [[*key, text] for key, text in texts.items()]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([["A title"], [], *rows, [], ["Source: assumed"]])
    table = text_file(tmp_path, text.getvalue())
    assert {(row.name, row.parameter): row.value for row in read_rows(table, Faults())} == values
    described = describe_rows(table)
    assert describe_rows(text_file(tmp_path, described)) == described


CELLS = [
    "name",
    "parameter",
    "value",
    "low",
    "year",
    "unit",
    "2030",
    "co2",
    "Price (%)",
    "",
    "-",
    "5%",
    "#",
    "x",
]


@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=4), max_size=5))
def test_any_jumble_gives_rows_or_a_message(tmp_path, rows):
    try:
        assert describe_rows(text_file(tmp_path, "\n".join(map(",".join, rows)))).startswith(HEADER)
    except InputError as error:
        assert "table.csv" in str(error)


def test_xls_is_read_with_a_warning_of_what_it_hides(tmp_path, caplog):
    frame = pd.read_csv(io.StringIO(LONG + BODY))
    assert describe_rows(xls_file(tmp_path, [list(frame), *frame.to_numpy().tolist()])) == UNDERSTOOD
    assert "save it as xlsx" in caplog.text


def test_a_unit_needs_no_brackets_and_min_may_be_minutes(tmp_path):
    text = "name;现有装机/万千瓦;Investment in USD/kW;Lifetime, yr;Min up (min)\ngas;5;900;25;30"
    assert [line.split(",")[1::7] for line in lines_of(text_file(tmp_path, text))] == [
        ["existing", "万千瓦"],
        ["investment", "USD/kW"],
        ["lifetime", "yr"],
        ["min_up", "min"],
    ]
