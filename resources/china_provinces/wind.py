"""Modelled onshore wind, scaled to assumed full-load hours by one factor a province, and cut off at 1."""

import sys

import pandas as pd
from scipy.optimize import brentq

from mixplan.reading.netcdf import read_netcdf
from mixplan.reading.sources import Source

LARGEST_FACTOR = 100

header, *rows = read_netcdf(Source(path=sys.argv[1]), "profile", {}).rows
modelled = pd.DataFrame(rows, columns=header).set_index("time")
hours = pd.read_csv(sys.argv[2], index_col="zone")["assumed_hours"]


def scaled(profile):
    def excess(factor):
        return 8760 * (factor * profile).clip(upper=1).mean() - hours[profile.name]

    if profile.name not in hours or not excess(0) < 0 < excess(LARGEST_FACTOR):
        sys.exit(f"give {profile.name} full-load hours that its wind can be scaled to")
    return (brentq(excess, 0, LARGEST_FACTOR) * profile).clip(upper=1)


print(modelled.apply(scaled).round(4).to_csv(), end="")
