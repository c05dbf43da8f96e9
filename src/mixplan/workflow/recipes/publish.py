from typing import Any

from mixplan.workflow.config import Studies, Study


def figures(study: Study) -> dict[str, Any]:
    return {
        "method": study.entry.method,
        "kinds": [(name, technology.kind) for name, technology in study.case.technologies.items()],
        "colours": study.case.colours,
        "currency": study.case.currency,
        "zones": [
            (name, None if zone.latitude is None else (zone.latitude, zone.longitude))
            for name, zone in study.case.zones.items()
        ],
        "modules": [f"mixplan.report.figures.{study.entry.method}"],
    }


def report(study: Study) -> dict[str, Any]:
    return {
        "question": study.question,
        "method": study.entry.method,
        "title": study.case.title or study.case_path,
        "notes": study.case.notes,
    }


def index(studies: Studies) -> dict[str, Any]:
    return {"studies": list(studies)}


RULES = (figures, report, index)
