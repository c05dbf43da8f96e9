"""How large an input may be. Each limit is far above real use, and is checked before the work it bounds."""

from mixplan.errors import InputError, Place

MEGABYTE = 1_000_000

TABLE_BYTES = 200 * MEGABYTE
UNPACKED_BYTES = 500 * MEGABYTE
ROWS = 2_000_000
CELLS = 20_000_000

YAML_BYTES = 2 * MEGABYTE
YAML_DEPTH = 40
YAML_VALUES = 200_000
"""Counted with every alias written out."""


def check_unpacked(size: int, place: Place) -> None:
    if size > UNPACKED_BYTES:
        cause = f"it unpacks to {size // MEGABYTE:,} MB, and the limit is {UNPACKED_BYTES // MEGABYTE} MB"
        raise InputError(cause, place)
