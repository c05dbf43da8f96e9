"""From weather to output per MW: PV through pvlib, and wind through a turbine's power curve."""

import re
from dataclasses import replace
from pathlib import Path

import pandas as pd

from mixplan.errors import InputError, Place, unknown
from mixplan.series.quality import oddities, warn_of_oddities, without_gaps
from mixplan.series.reading.series_file import SeriesFile
from mixplan.series.reading.table import folded
from mixplan.series.record import HOUR, Record, in_words
from mixplan.series.spec import PvSpec, TurbineSpec

_LABELS = {
    "ghi": r"ghi|g\(h\)|(global( horizontal)?|total) (ir)?radia\w+|总辐[射照]\w*",
    "dni": r"dni|gb\(n\)|direct normal (ir)?radia\w+",
    "dhi": r"dhi|gd\(h\)|diffuse horizontal (ir)?radia\w+",
    "temperature": r"(air[ _])?temperature|temp_air|t2m|dry-bulb|[气温][温度]",
    "wind_speed": r"wind[ _]?speed([ _]?\d+ ?m)?|wspd|ws\d+m|(\d+ ?m)?风速",
}
_PLAUSIBLE = {"temperature": (-90, 60, "°C"), "wind_speed": (0, 120, "m/s")}
_PLAUSIBLE_SUN = (-50, 2000, "W/m²")
STEEPEST_DEFAULT_TILT = 40
POWER_PER_DEGREE = -0.0037
"""What crystalline silicon gains for each °C above 25."""
INVERTER_EFFICIENCY = 0.96
MOST_LIGHT_AT_NIGHT = 0.02
ASSUMED_WIND_SPEED = 1.0
"""In m/s, for the cooling of modules where a file has none."""


def pv_output(file: SeriesFile, pv: PvSpec) -> Record:
    """AC output per MW of the modules' rating, with an inverter of the same size."""
    import pvlib

    ghi = _measured(file, "ghi")
    latitude, longitude = _position(file, pv, ghi)
    weather = pd.DataFrame({"ghi": ghi.values} | _others(file)).dropna()
    sampled_after = file.site.sampled_after if file.site else None
    times = weather.index
    moments = times + (ghi.step / 2 if sampled_after is None else sampled_after)
    weather = weather.set_axis(moments)
    sun = pvlib.solarposition.get_solarposition(moments, latitude, longitude)
    _check_daylight(weather.ghi, sun.zenith, ghi.origin)
    if not {"dni", "dhi"} <= set(weather):
        weather[["dni", "dhi"]] = pvlib.irradiance.erbs(weather.ghi, sun.zenith, moments)[["dni", "dhi"]]

    tilt = min(abs(latitude), STEEPEST_DEFAULT_TILT) if pv.tilt is None else pv.tilt
    azimuth = (180 if latitude >= 0 else 0) if pv.azimuth is None else pv.azimuth
    geometry = (tilt, azimuth, sun.apparent_zenith, sun.azimuth)
    plane = pvlib.irradiance.get_total_irradiance(
        *geometry,
        *(weather[name].clip(lower=0) for name in ("dni", "ghi", "dhi")),
        dni_extra=pvlib.irradiance.get_extra_radiation(moments),
        model="haydavies",
    )
    absorbed = plane.poa_direct * pvlib.iam.physical(pvlib.irradiance.aoi(*geometry)) + plane.poa_diffuse
    wind_speed = weather.get("wind_speed", ASSUMED_WIND_SPEED)
    cells = pvlib.temperature.faiman(plane.poa_global, weather.temperature, wind_speed)
    direct_current = pvlib.pvsystem.pvwatts_dc(absorbed, cells, 1, POWER_PER_DEGREE) * (1 - pv.losses)
    output = pvlib.inverter.pvwatts(direct_current, 1 / INVERTER_EFFICIENCY, INVERTER_EFFICIENCY)
    return _as_output(ghi, output.set_axis(times), file)


def _others(file: SeriesFile) -> dict[str, pd.Series]:
    optional = [name for name in ("dni", "dhi", "wind_speed") if file.table.labelled(_LABELS[name])]
    return {name: _measured(file, name).values for name in ("temperature", *optional)}


def _position(file: SeriesFile, pv: PvSpec, ghi: Record) -> tuple[float, float]:
    place = file.table.grid.place()
    latitude = file.site.latitude if file.site and pv.latitude is None else pv.latitude
    longitude = file.site.longitude if file.site and pv.longitude is None else pv.longitude
    if latitude is None or longitude is None:
        raise InputError(
            "the file does not say where it is; set `latitude` and `longitude` under `pv`", place
        )
    if ghi.values.index.tz is None:
        raise InputError("the sun's position needs the zone of the stamps; set `time_zone`", place)
    if ghi.step > HOUR:
        raise InputError(f"PV needs weather for every hour, not steps of {in_words(ghi.step)}", place)
    return latitude, longitude


def _check_daylight(ghi: pd.Series, zenith: pd.Series, origin: str) -> None:
    """A wrong zone or longitude would otherwise only lower the yield."""
    if (in_the_dark := ghi[zenith > 95].sum()) > MOST_LIGHT_AT_NIGHT * ghi.sum() > 0:
        raise InputError(
            f"{in_the_dark / ghi.sum():.0%} of the sunshine comes while the sun is down; "
            "check `time_zone`, `stamps` and the longitude",
            Place(origin),
        )


def wind_output(file: SeriesFile, turbine: TurbineSpec) -> Record:
    """Output as a share of the top of the power curve."""
    from windpowerlib import power_output, wind_speed

    curve = _power_curve(turbine.type, file.table.grid.place())
    speed = _checked(file.named(), "wind_speed", file) if file.spec.column else _measured(file, "wind_speed")
    warn_of_oddities({"wind": oddities(speed)})
    height = turbine.measured_at or _height(file, speed)
    at_hub = wind_speed.hellman(speed.values, height, turbine.hub_height, hellman_exponent=turbine.shear)
    output = power_output.power_curve(at_hub, curve["wind_speed"], curve["value"]) / curve["value"].max()
    return _as_output(speed, output * (1 - turbine.losses), file)


def _power_curve(name: str, place: Place) -> pd.DataFrame:
    import windpowerlib
    from windpowerlib.wind_turbine import get_turbine_data_from_file

    curves = Path(windpowerlib.__file__).parent / "oedb" / "power_curves.csv"
    known = {folded(each): each for each in pd.read_csv(curves, usecols=["turbine_type"])["turbine_type"]}
    if folded(name) not in known:
        raise InputError(unknown("turbine type", name, known.values()), place)
    return get_turbine_data_from_file(known[folded(name)], str(curves)).astype(float)


def _height(file: SeriesFile, speed: Record) -> float:
    label = speed.origin.removeprefix(str(file.table.grid.place()))
    if found := re.search(r"(?i)([1-9]\d*) ?m(?![a-z/])", label):
        return float(found[1])
    if file.site:
        return file.site.wind_height
    cause = "the height of this wind speed is not given; set `measured_at` under `turbine`"
    raise InputError(cause, Place(speed.origin))


def _measured(file: SeriesFile, quantity: str) -> Record:
    table = file.table
    if not (columns := table.labelled(_LABELS[quantity])):
        raise InputError(f"this weather file has no column named {quantity}", table.header_place)
    if len(columns) > 1 and file.spec.turbine:
        labels = " and ".join(table.labels[column] for column in columns)
        raise InputError(f"there are wind speeds in {labels}; choose one with `column`", table.header_place)
    return _checked(file.record(columns[:1]), quantity, file)


def _checked(record: Record, quantity: str, file: SeriesFile) -> Record:
    low, high, unit = _PLAUSIBLE.get(quantity, _PLAUSIBLE_SUN)
    if (is_wrong := (record.values < low) | (record.values > high)).any():
        time = is_wrong.idxmax()
        cause = f"{record.values[time]:g} at {record.at(time)} is not from {low} to {high} {unit}"
        raise InputError(cause, Place(record.origin))
    return without_gaps(record, file.spec.fill)


def _as_output(weather: Record, output: pd.Series, file: SeriesFile) -> Record:
    if file.site and file.site.sampled_after is not None:
        # A sample at half past stands for the whole hour around it.
        first = output.index[0].tz_convert(file.site.zone)
        output = output.set_axis(output.index - (first - first.floor(weather.step)))
    return replace(
        weather, values=output.clip(0, 1), origin=str(file.table.grid.place()), unit="share", rows=None
    )
