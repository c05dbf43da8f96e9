"""Puts rows of the model into the user's words."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mixplan.case.areas import SYSTEM, name_and_area
from mixplan.case.vocabulary import VOCABULARY
from mixplan.solve.program import NONE, Family, Program

MOST_PERIODS_LISTED = 4


@dataclass(frozen=True)
class Finding:
    role: str
    """`shortfall`, `limit`, `remedy` or `cause`."""
    text: str
    name: str = SYSTEM
    parameters: str = ""
    """The inputs behind it, separated by spaces."""
    periods: str = ""
    amount: float = np.nan
    unit: str = ""


def describe(program: Program, rows: pd.DataFrame, role: str, fuel_units: dict[str, str]) -> list[Finding]:
    """A finding for each family and name among these rows, which have an `amount`."""
    groups = rows.groupby(["family", "name"], observed=True)
    return [_finding(program, role, family, name, group, fuel_units) for (family, name), group in groups]


def _placed(program: Program, name: str) -> tuple[str, str]:
    """`wind@north` as `wind`, and ` in north`."""
    bare, area = name_and_area(name)
    is_zoned = area != SYSTEM and not (program.columns["zone"] == SYSTEM).any()
    return (bare, f" in {area}") if is_zoned else (name, "")


def _finding(
    program: Program, role: str, family: str, name: str, rows: pd.DataFrame, fuel_units: dict[str, str]
) -> Finding:
    meaning, most = program.constraints[family], rows.groupby("period")["amount"].max()
    unit = meaning.unit.replace("fuel", fuel_units.get(name, "fuel"))
    periods = [program.periods[period] for period in most.index if period != NONE]
    (bare, where), amount = _placed(program, name), f"{_number(most.max())} {unit}"
    says = meaning.says + where if bare == SYSTEM else f"{bare}{where}: {meaning.says}"
    if role == "limit":
        span = amount if most.min() == most.max() else f"{_number(most.min())} to {amount}"
        text = f"in the way: {says}" + (f" ({span})" if most.any() else "")
    else:
        amount = f"up to {amount}" if rows["amount"].nunique() > 1 else amount
        if role == "remedy":
            text = f"a way out: {_easing(meaning, bare, where, amount)}"
        else:
            is_floor = meaning.role == "need" or np.isinf(rows["upper"]).all()
            text = f"{says} {'falls short' if is_floor else 'is exceeded'} by {amount}"
    return Finding(
        role, text + _when(periods), name, " ".join(meaning.given), " ".join(periods), most.max(), unit
    )


def _easing(family: Family, name: str, where: str, amount: str) -> str:
    """The amount is in the row's unit, which a lead time or a share does not have."""
    what = family.says if name == SYSTEM else " or ".join(f"{name}.{given}" for given in family.given)
    if all(given in VOCABULARY and VOCABULARY[given].unit == family.unit for given in family.given):
        return f"ease {what or f'{name}: {family.says}'}{where} by {amount}"
    return f"ease {what}{where} enough to allow {amount} more"


def _when(periods: list[str]) -> str:
    if len(periods) > MOST_PERIODS_LISTED:
        return f" in {len(periods)} periods from {periods[0]} to {periods[-1]}"
    return f" in {', '.join(periods)}" if periods else ""


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
