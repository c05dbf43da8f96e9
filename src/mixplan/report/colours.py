"""One colour for each technology, the same in every figure of a case."""

from itertools import chain, cycle

# By the first word found in a name, with further shades for its namesakes.
_CUSTOMARY = (
    (("capture", "ccs", "捕集"), ("#8c7a6b", "#b3a394")),
    (("pump", "phes", "抽"), ("#c36fb0", "#8f4a82")),
    (("hydrogen", "h2", "氢"), ("#86c5e8", "#5aa2cc")),
    (("export", "sale", "外送"), ("#5d6f87", "#c9bfae")),
    (("batter", "stor", "储"), ("#e58fb8", "#b5527f", "#f2bdd6")),
    (("coal", "lignite", "煤"), ("#3f3f46", "#6e5a4b", "#71717a")),
    (("oil", "diesel", "油"), ("#8a3324", "#b5604f")),
    (("gas", "ccgt", "ocgt", "气"), ("#e8793a", "#f4ad7c", "#b5541c")),
    (("nuclear", "uranium", "核"), ("#7c5cc4", "#ab95de")),
    (("hydro", "water", "水"), ("#2b6cb8", "#6f9fd8")),
    (("wind", "shore", "风"), ("#3bb3a9", "#1f7f78", "#8fd6d0")),
    (("solar", "pv", "sun", "光"), ("#f2c230", "#f7df8a", "#c99a0e")),
    (("bio", "waste", "wood", "生物", "垃圾"), ("#5c9a3c", "#97c47c")),
    (("grid", "import", "外"), ("#a9b4c2", "#7d8a9b")),
)
_BY_KIND = {"storage": "storage", "import": "import", "export": "export", "reservoir": "water"}
NEUTRAL = (
    "#2563a8",
    "#d9622b",
    "#2f9e6e",
    "#b8467f",
    "#c9a227",
    "#6b5bbd",
    "#4aa3c7",
    "#8a6a4f",
    "#667085",
    "#a3b83b",
    "#7a2e3a",
    "#1f6f6b",
    "#e0a3a3",
    "#2b3a67",
)


def technology_colours(kinds: dict[str, str], chosen: dict[str, str]) -> dict[str, str]:
    colours = dict(chosen)
    spare = cycle(NEUTRAL)
    for name, kind in kinds.items():
        text = f"{name.casefold()} {_BY_KIND.get(kind, '')}"
        shades = next((shades for words, shades in _CUSTOMARY if any(word in text for word in words)), ())
        unused = (colour for colour in chain(shades, NEUTRAL) if colour not in colours.values())
        colours.setdefault(name, next(unused, None) or next(spare))
    return {name: colours[name] for name in kinds}


def neutral_colours(names: list[str]) -> dict[str, str]:
    """For things that are no technology: kinds of cost, approaches, scenarios."""
    return dict(zip(names, cycle(NEUTRAL), strict=False))
