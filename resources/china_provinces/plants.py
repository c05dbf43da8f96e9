"""CHEER-Power's fleet of 2020 as a list of plants, each a technology's five years of building in a province."""

import sys

import pandas as pd

built, projects, names = map(pd.read_csv, sys.argv[1:])
technologies = names.set_index("cheer")["technology"].drop("Coal")  # Coal is listed unit by unit.
plants = built.merge(projects, on="GENERATION_PROJECT", validate="many_to_one")
plants = plants[plants["gen_tech"].isin(technologies.index) & (plants["build_gen_predetermined"] > 0)]
table = pd.DataFrame(
    {
        "plant": plants["GENERATION_PROJECT"],
        "technology": plants["gen_tech"].map(technologies),
        "zone": plants["gen_load_zone"].str.replace(r".*_Inner_", "Inner", regex=True),
        "commissioned": plants["build_year"],
        "capacity": plants["build_gen_predetermined"].round(1),
    }
)
print(table.to_csv(index=False), end="")
