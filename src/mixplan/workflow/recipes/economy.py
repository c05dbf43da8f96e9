from typing import Any

from mixplan.economy.spec import EconomySpec
from mixplan.workflow.config import Study


def io_table(study: Study) -> dict[str, Any]:
    return {"spec": _spec(study).reading, "unit": _spec(study).unit, "currency": study.case.money}


def io_aggregate(study: Study) -> dict[str, Any]:
    return {"concordance": _spec(study).concordance}


def io_inventory(study: Study) -> dict[str, Any]:
    return {"inventory": _spec(study).inventory}


def economy(study: Study, scenario: str) -> dict[str, Any]:
    return {"split": _spec(study).split, "file": _spec(study).table.label}


def _spec(study: Study) -> EconomySpec:
    assert study.case.economy, "these rules run only for a case with an economy"
    return study.case.economy


RULES = (io_table, io_aggregate, io_inventory, economy)
