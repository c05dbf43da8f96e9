import warnings

import numpy as np
import pandas as pd
import pvlib
import pytest
from pydantic import ValidationError
from support.series_files import history, stamped, written

from mixplan.errors import InputError
from mixplan.reading.sources import Source
from mixplan.series.history import read_series
from mixplan.series.spec import SeriesSpec

MIAMI = Source(package="pvlib", path="data/12839.tm2")
GREENSBORO = Source(package="pvlib", path="data/723170TYA.CSV")
TURBINE = {"type": "V112/3000", "hub_height": 100}


def test_a_profile_and_a_typical_year_join_without_a_warning(caplog):
    load = {"profile": {"h0": 0.3, "g0": 0.3, "g3": 0.4}, "year": 2019}
    weather = {"pv": {"file": MIAMI, "pv": {"tilt": 25}}, "wind": {"file": MIAMI, "turbine": TURBINE}}
    table = history("calendar", load=load, **weather)
    assert table.time.tolist() == pd.date_range("2019-01-01", periods=8760, freq="h").tolist()
    assert table.load.mean() == pytest.approx(1)
    assert table.groupby(table.time.dt.hour).pv.mean().idxmax() == 12
    assert not caplog.text
    assert ("error", None, Warning, None, 0) not in warnings.filters
    with pytest.raises(InputError, match=r"no year in wind .* calendar"):
        history(load=load, wind=weather["wind"])


def test_offices_rest_on_sundays():
    spec = SeriesSpec(profile={"g1": 1}, year=2019)
    load = read_series(spec)
    assert load["2019-06-04 10:00"] > 5 * load["2019-06-02 10:00"]
    assert not spec.has_own_level


def test_tmy2_is_read_as_pvlib_reads_it(tmp_path):
    path = written(tmp_path, MIAMI.location.read_text().splitlines()[:200], "miami.tm2")
    theirs, _ = pvlib.iotools.read_tmy2(path)
    columns = {"GHI": theirs.GHI, "DNI": theirs.DNI, "DHI": theirs.DHI}
    for column, values in (
        columns | {"Temperature": theirs.DryBulb / 10, "Wind Speed": theirs.Wspd / 10}
    ).items():
        assert read_series(SeriesSpec(file=path, column=column)).to_dict() == values.to_dict()


def test_pv_agrees_with_pvlibs_own_model_chain():
    weather, site = pvlib.iotools.read_tmy3(GREENSBORO.location, coerce_year=2001)
    weather = weather[["ghi", "dni", "dhi", "temp_air", "wind_speed"]].shift(freq="-30min")
    system = pvlib.pvsystem.PVSystem(
        surface_tilt=30,
        surface_azimuth=200,
        module_parameters={"pdc0": 1, "gamma_pdc": -0.0037},
        inverter_parameters={"pdc0": 1 / 0.96},
        temperature_model_parameters=pvlib.temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"][
            "open_rack_glass_polymer"
        ],
    )
    location = pvlib.location.Location(site["latitude"], site["longitude"])
    theirs = (
        pvlib.modelchain.ModelChain.with_pvwatts(system, location).run_model(weather).results.ac.fillna(0)
    )
    ours = read_series(SeriesSpec(file=GREENSBORO, pv={"tilt": 30, "azimuth": 200}))
    # Their chain has another model of the sky and of the cells' heat.
    assert ours.mean() == pytest.approx(theirs.mean(), rel=0.03)
    assert np.corrcoef(ours, theirs)[0, 1] > 0.999


def test_wind_follows_the_curve_at_hub_height(tmp_path):
    mast = stamped(tmp_path, "mast", "2019-01-01", [1, 4, 7, 13], label="ws25m")
    turbine = TURBINE | {"shear": 0.5, "losses": 0.1}
    # Twice the speed at four times the height. The maker gives 1,377 kW at 8 m/s, and stops at 25 m/s.
    assert history(wind=mast | {"turbine": turbine}).wind.tolist() == pytest.approx(
        [0, 0.9 * 1377 / 3075, 0.9, 0]
    )
    with pytest.raises(InputError, match="did you mean 'V112/3000'"):
        history(wind=mast | {"turbine": {"type": "V112-3000"}})


def test_the_height_of_a_wind_speed_is_not_guessed(tmp_path):
    mast = stamped(tmp_path, "mast", "2019-01-01", [5, 6], label="wind speed (m/s)")
    with pytest.raises(InputError, match="set `measured_at`"):
        history(wind=mast | {"turbine": TURBINE})


def miami_days():
    names = ("GHI", "DNI", "DHI", "Temperature", "Wind Speed")
    return pd.DataFrame({name: read_series(SeriesSpec(file=MIAMI, column=name))[:72] for name in names})


def test_epw_and_a_plain_table_give_what_tmy2_gives(tmp_path):
    weather = miami_days()
    expected = read_series(SeriesSpec(file=MIAMI, pv={}))[:72].tolist()
    lines = [
        "LOCATION,Miami,FL,USA,TMY2,722020,25.8,-80.26667,-5.0,2.0",
        "DATA PERIODS,1,1,Data,Sunday,1/1,1/3",
    ]
    for time, (ghi, dni, dhi, heat, wind) in weather.iterrows():
        stamp = f"{time.year},{time.month},{time.day},{time.hour + 1},60,?"
        lines.append(f"{stamp},{heat},0,0,0,0,0,0,{ghi},{dni},{dhi},0,0,0,0,0,{wind},0,0")
    epw = SeriesSpec(file=written(tmp_path, lines, "miami.epw"), pv={})
    assert read_series(epw).tolist() == pytest.approx(expected, abs=1e-5)

    lines = weather.tz_localize(None).to_csv().splitlines()
    plain = {"file": written(tmp_path, lines), "pv": {"latitude": 25.8, "longitude": -80.26667}}
    assert read_series(SeriesSpec(**plain, time_zone="UTC-5")).tolist() == pytest.approx(expected, abs=1e-5)
    with pytest.raises(InputError, match="while the sun is down"):
        read_series(SeriesSpec(**plain, time_zone="UTC"))
    with pytest.raises(InputError, match="set `time_zone`"):
        read_series(SeriesSpec(**plain))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"file": "a.csv"}, "needs the column"),
        ({"column": "load"}, "needs a file"),
        ({"profile": {"h0": 0.5}}, "add up to 0.5"),
        ({"profile": {"h0": 1}, "file": "a.csv"}, "profile cannot be combined with file"),
        ({"file": "a.csv", "pv": {}, "capacity": "1 MW"}, "pv cannot be combined with capacity"),
        ({"file": "a.csv", "column": "load", "time_zone": "Asia/Shangai"}, "did you mean 'Asia/Shanghai'"),
    ],
)
def test_settings_that_do_not_fit(settings, cause):
    with pytest.raises(ValidationError, match=cause):
        SeriesSpec(**settings)
