"""Warns when records are read that no longer describe the folder."""

import logging
from contextlib import chdir

from mixplan.errors import InputError
from mixplan.inspection.verify import describe, faults_of
from mixplan.lineage.checksums import Checksums
from mixplan.lineage.trace import Lineage, Step
from mixplan.workflow.config import read_studies

log = logging.getLogger(__name__)


def warn_if_out_of_date(lineage: Lineage, last: Step) -> None:
    with chdir(lineage.root):
        try:
            studies = read_studies()
        except InputError:
            studies = {}
        checksums = Checksums()
        faults = [
            fault
            for step in last.walk()
            if step.record.study
            for fault in faults_of(step.record, lineage, studies, checksums)
            if fault.kind == "stale" or fault.subject in step.outputs
        ]
    for line in describe(faults):
        log.warning(line)
    if faults:
        log.warning("this describes each step as it last ran; `mixplan run` brings them up to date")
