"""Series from NetCDF, in its HDF5 format and its classic one."""

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy.io import netcdf_file
from support.cases import by
from support.grids import HOURS, grid_case, plant
from support.public import public

import mixplan
from mixplan.errors import InputError
from mixplan.series.history import read_history, read_series
from mixplan.series.spec import SeriesSpec

TIME = (["time"], [0, 1, 2], {"units": "hours since 2021-03-01 06:00:00"})
BUS = (["bus"], [b"north", b"south"], {})
SHARES = np.array([[0.1, 0.6], [0.2, 0.7], [0.3, 0.8]])
PROFILE = (["time", "bus"], SHARES, {})


def write_hdf(path, variables):
    with h5py.File(path, "w") as file:
        for name, (_, values, attributes) in variables.items():
            file.create_dataset(name, data=values).attrs.update(attributes)
        for name, (dimensions, _, _) in variables.items():
            for position, axis in enumerate(dimensions if dimensions != [name] else ()):
                file[axis].make_scale(axis)
                file[name].dims[position].attach_scale(file[axis])


def write_classic(path, variables):
    with netcdf_file(path, "w") as file:
        for name, (dimensions, values, attributes) in variables.items():
            values = np.array(values)
            if values.dtype.kind == "S":
                dimensions, values = (
                    [*dimensions, f"{name}_letter"],
                    values.view("S1").reshape(len(values), -1),
                )
            for axis, size in zip(dimensions, values.shape, strict=True):
                if axis not in file.dimensions:
                    file.createDimension(axis, size)
            stored = file.createVariable(name, "i" if values.dtype == np.int64 else values.dtype, dimensions)
            stored[:] = values
            for attribute, value in attributes.items():
                setattr(stored, attribute, value)


@pytest.fixture(params=[write_hdf, write_classic], ids=["hdf", "classic"])
def netcdf(request, tmp_path):
    def written(**variables):
        request.param(tmp_path / "series.nc", {"time": TIME, "bus": BUS} | variables)
        return tmp_path / "series.nc"

    return written


def read(file, **keys):
    return read_series(SeriesSpec(file=file, **{"column": "south"} | keys))


def test_each_zone_takes_its_member_of_the_dimension(netcdf, tmp_path):
    netcdf(profile=PROFILE, most=(["bus"], [5.0, 6], {}))
    rows = plant("wind", "north", 100) | plant("wind", "south", 100) | {"gas.variable_cost": 10}
    technologies = {"gas": "dispatchable", "wind": {"kind": "variable", "series": "wind"}}
    case = grid_case(tmp_path, {"south": 100, "north": 100}, rows, technologies, time={"mode": "full"})
    case.write_text(case.read_text() + "series: {wind: {file: series.nc, column: '{zone}'}}\n")
    made = by(mixplan.run(case)["generation"].query("technology == 'wind'"), "generation", "zone")
    assert made == pytest.approx({"north": 20 * HOURS, "south": 70 * HOURS})


def test_dimensions_in_any_order_with_the_further_ones_picked(netcdf):
    values = np.stack([SHARES.T / 2, SHARES.T])[np.newaxis]
    further = {"level": (["level"], [0], {}), "height": (["height"], np.float32([10, 80.1]), {})}
    file = netcdf(**further, profile=(["level", "height", "bus", "time"], values, {}), other=PROFILE)
    found = read(file, variable="profile", where={"height": "80.1"})
    assert found.to_dict() == dict(
        zip(pd.date_range("2021-03-01 06:00", periods=3, freq="h"), SHARES[:, 1], strict=True)
    )
    with pytest.raises(InputError, match="runs over height, bus besides the time"):
        read(file, variable="profile")
    with pytest.raises(InputError, match="where: unknown height '50'"):
        read(file, variable="profile", where={"height": "50"})


def test_packed_values_with_a_gap_and_a_unit(netcdf):
    packing = {"scale_factor": 0.5, "add_offset": 1000.0, "_FillValue": np.int16(-7), "units": "kW"}
    file = netcdf(load=(["time", "bus"], np.int16([[0, 2000], [0, -7], [0, 6000]]), packing))
    history = read_history({"load": SeriesSpec(file=file, column="south", fill="1 h")})
    assert history["load"].tolist() == pytest.approx([2, 3, 4])


def test_variables_over_time_alone_are_columns(netcdf):
    file = netcdf(wind=(["time"], SHARES[:, 0], {}), solar=(["time"], SHARES[:, 1], {}))
    assert read(file, column="solar").tolist() == [0.6, 0.7, 0.8]


@pytest.mark.parametrize(
    ("units", "counts", "first", "is_doubted"),
    [
        ("days since 2021-3-1", [0.25, 0.5, 0.75], "2021-03-01 06:00", True),
        ("seconds since 1970-01-01T00:00:00Z", [3600, 7200, 10800], "1970-01-01 01:00+00:00", False),
        ("minutes since 2021-03-01 00:00:0.0 +8:00", [0, 15, 30], "2021-03-01 00:00+08:00", False),
    ],
)
def test_times_and_their_zone(netcdf, caplog, units, counts, first, is_doubted):
    found = read(netcdf(time=(["time"], counts, {"units": units}), profile=PROFILE))
    assert str(found.index[0]) == str(pd.Timestamp(first))
    assert ("often UTC" in caplog.text) == is_doubted


@pytest.mark.parametrize(
    ("variables", "keys", "said"),
    [
        ({"other": PROFILE}, {}, "set `variable` to one of (other, profile|profile, other)"),
        ({}, {"variable": "profil"}, "unknown variable over time 'profil'; did you mean 'profile'"),
        ({}, {"column": "west"}, "unknown column 'west'"),
        ({}, {"where": {"site": "a"}}, "unknown dimension 'site'"),
        ({}, {"sheet": "profile"}, "takes `variable`"),
        ({"time": (*TIME[:2], {})}, {}, "no variable runs over a time"),
        ({"time": (*TIME[:2], TIME[2] | {"calendar": "360_day"})}, {}, "the calendar 360_day is not read"),
        (
            {"time": (*TIME[:2], {"units": "months since 2021-01-01"})},
            {},
            "'months since 2021-01-01', which is not",
        ),
    ],
)
def test_what_is_unclear_is_refused(netcdf, variables, keys, said):
    with pytest.raises(InputError, match=f"series.nc.*{said}"):
        read(netcdf(profile=PROFILE, **variables), **keys)


def test_a_file_that_is_cut_short(netcdf):
    file = netcdf(profile=PROFILE)
    file.write_bytes(file.read_bytes()[:-30])
    with pytest.raises(InputError, match="the NetCDF file is damaged"):
        read(file)


def test_atlites_profiles_equal_the_table_that_was_made_of_them():
    table = pd.read_csv(public("data/china/derived/offwind_cf_2020.csv"), index_col=0)
    file = public("data/china/profiles/profile_offwind.nc")
    history = read_history({f"wind@{zone}": SeriesSpec(file=file, column=zone) for zone in table})
    assert history["time"].tolist() == pd.date_range("2020-01-01", periods=8784, freq="h").tolist()
    assert np.abs(history.drop(columns="time").to_numpy() - table.to_numpy()).max() < 0.00051
