"""Runs a case's own script, and keeps the table that it prints."""

import subprocess
import sys

from mixplan.errors import InputError
from mixplan.files import checksum, replacing, write_text
from mixplan.reading.sources import Source
from mixplan.workflow.messages import say

# -P: a module beside the script would be an input that nothing tracks.
PYTHON = (sys.executable, "-P", "-X", "utf8")


def derive(source: Source) -> None:
    place = source.made_from[0].place
    say(f"derive {source.label}")
    paths = [part.fetch().absolute() for part in source.made_from]
    ended = subprocess.run([*PYTHON, *paths], capture_output=True, check=False)
    said = ended.stderr.decode(errors="replace").strip()
    if ended.returncode:
        raise InputError(f"failed: {said or f'exit code {ended.returncode}'}", place)
    if not ended.stdout.strip():
        raise InputError("printed no table", place)
    if not source.digest().startswith(source.location.parent.name):
        raise InputError("or one of its inputs was changed during the run; run again", place)
    if said:
        say(f"{place}: {said}")
    with replacing(source.location) as draft:
        draft.write_bytes(ended.stdout)
        write_text(source.seal, checksum(draft))
