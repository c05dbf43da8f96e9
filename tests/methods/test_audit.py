"""Every method on small random cases, with each plan audited from its tables alone."""

import numpy as np
import pytest
from support.audit import audit
from support.cases import write_case

import mixplan

SETTINGS = {
    "least_cost": {},
    "robust": {"co2_cuts": [0, 0.1], "samples": 3, "budget_share": 1.2, "demand_sweep": [1]},
    "frontier": {"objectives": ["co2", "diversity", "risk"], "steps": 2},
    "portfolio": {"steps": 2},
    "fuzzy": {"levels": [0.3, 0.8]},
    "stress": {"studies": ["least_cost", "fuzzy"], "draws": 2},
    "two_layer": {"rounds": 6},
}


def random_case(seed):
    random = np.random.default_rng(seed)

    def ranged(value, width=0.3):
        middle = value * random.uniform(0.7, 1.3)
        return middle * (1 - width * random.random()), middle, middle * (1 + width * random.random())

    hours, size = np.arange(72), 10 ** random.uniform(1, 4)
    load = size * (0.7 + 0.2 * np.sin(hours * np.pi / 12) + random.uniform(0, 0.1, 72))
    wind = np.clip(0.5 + random.normal(0, 0.15, 72).cumsum(), 0.02, 1).round(3)
    technologies = {"coal_plant": {"kind": "dispatchable", "fuel": "coal"}, "nuclear": "dispatchable"}
    technologies |= {"wind": {"kind": "variable", "series": "wind"}, "battery": "storage", "grid": "import"}
    rows = {
        "system.demand": ranged(6000 * size, 0.1),
        "coal.price": ranged(12),
        "coal_plant.fuel_use": 2.5,
        "coal_plant.co2": 0.9,
        "coal_plant.existing": 0.5 * size,
        "coal_plant.investment": ranged(1.2e6),
        "nuclear.investment": ranged(5e6),
        "nuclear.variable_cost": ranged(10),
        "nuclear.fixed_cost": 9e4,
        "wind.existing": random.choice([0, 2]) * size,
        "wind.investment": ranged(1.2e6),
        "battery.existing": 0.2 * size,
        "battery.investment": ranged(4e5),
        "battery.capacity_limit": size,
        "battery.duration": 3,
        "battery.efficiency": random.uniform(0.6, 1),
        "grid.variable_cost": ranged(90),
        "grid.capacity_limit": ranged(0.2 * size),
        "grid.efficiency": 0.95,
        "grid.co2": 0.4,
    } | {f"{name}.lifetime": int(random.integers(3, 30)) for name in technologies if name != "grid"}
    optional = {
        "system.lost_load_cost": random.choice([150, 3000]),
        "system.co2_cap": ranged(1500 * size),
        "system.co2_budget": 2500 * size,
        "coal.supply_limit": ranged(4000 * size),
        "coal_plant.utilisation": 0.5,
        "coal_plant.ramp": 0.2,
        "coal_plant.availability": ranged(0.7, 0.05),
        "wind.build_limit": ranged(0.3 * size),
        "wind.lead_time": 1,
        "wind.variable_cost": -5,
        "battery.min_level": 0.1,
    }
    rows |= {key: value for key, value in optional.items() if random.random() < 0.35}
    return {
        "technologies": technologies,
        "rows": rows,
        "series": {"load": load, "wind": wind},
        "periods": [2030, 2031],
        "end": 2031,
        "discount_rate": float(random.choice([0, 0.07])),
        "investment": "annuity",
        "time": [{"mode": "full"}, {"days": 1}][seed % 2],
    }


@pytest.mark.parametrize("seed", range(6))
def test_every_plan_of_every_method_keeps_the_rules(tmp_path, seed):
    case = random_case(seed)
    problem, studies = mixplan.load_case(write_case(tmp_path, **case)), {}
    for method, settings in SETTINGS.items():
        studies[method] = tables = mixplan.run(problem, method, settings, studies=studies)
        assert audit(case, tables) == [], method
        headline = tables["summary"].query("headline")
        assert len(headline) and (headline["operated"] == "every hour").all(), method
        assert (
            headline[["unserved", "operated_cost", "operated_co2", "operated_unserved"]]
            .notna()
            .all(axis=None)
        )


@pytest.mark.parametrize(
    ("table", "where", "column", "rule"),
    [
        ("dispatch", "technology == 'wind'", "output", "balance"),
        ("dispatch", "technology == 'battery' and slot == 3", "level", "stored energy"),
        ("dispatch", "technology == 'battery'", "charge", "at once"),
        ("capacity", "technology == 'nuclear'", "capacity", "capacity of nuclear"),
        ("capacity", "technology == 'battery'", "new", "investment cost"),
        ("generation", "technology == 'coal_plant'", "generation", "CO2 adds up"),
        ("prices", "slot == 1", "unserved", "more is shed"),
        ("costs", "kind == 'fuel'", "cost", "costs add up"),
    ],
)
def test_the_audit_finds_a_table_that_was_spoilt(tmp_path, table, where, column, rule):
    case = random_case(2)
    case["rows"].pop("wind.variable_cost", None)
    tables = mixplan.run(write_case(tmp_path, **case))
    tables[table].loc[tables[table].eval(where), column] += 1e6
    assert any(rule in text for text in audit(case, tables))
