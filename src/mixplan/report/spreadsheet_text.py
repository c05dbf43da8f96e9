"""CSV in which a user's text stays text when a spreadsheet opens it."""

import pandas as pd

_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def as_csv(table: pd.DataFrame, with_header: bool = True) -> str:
    """With a byte-order mark, without which Excel garbles Chinese names."""
    texts = {
        column: table[column].astype(object).map({value: _inert(value) for value in table[column].unique()})
        for column in table.select_dtypes(["object", "string", "category"])
    }
    return "\ufeff" * with_header + table.assign(**texts).to_csv(
        index=False, header=with_header, lineterminator="\n"
    )


def _inert(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and value.startswith(_STARTS_A_FORMULA) else value
