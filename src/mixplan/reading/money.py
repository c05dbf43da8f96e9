"""A case's money, and what other currencies and price years are worth in it."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from mixplan.errors import InputError
from mixplan.reading.strict import Strict
from mixplan.reading.text import tidy

CURRENCY_WORDS = {
    "USD": ("US$", "$", "dollars", "dollar", "美元"),
    "EUR": ("€", "euros", "euro", "欧元"),
    "GBP": ("£", "英镑"),
    "CNY": ("RMB", "yuan", "人民币", "元", "¥"),
    "JPY": ("yen", "¥", "日元"),
    "INR": ("₹", "Rs"),
    "AUD": ("A$", "AU$", "$"),
    "CAD": ("C$", "CA$", "$"),
}
PRICE_YEAR = r"(?:19|20)\d\d"
RATES = "conversion_rates"
_RATE_KEY = re.compile(rf"([^\W\d_]+)[ _]?({PRICE_YEAR})?")


class Denomination(NamedTuple):
    code: str
    year: int | None

    def __str__(self) -> str:
        return f"{self.code}{self.year or ''}"


def code_of(currency: str) -> str:
    """`CNY` for `RMB`."""
    name = tidy(currency).casefold()
    codes = (code for code, words in CURRENCY_WORDS.items() if name in map(str.casefold, (code, *words)))
    return next(codes, name.upper())


class Money(Strict):
    currency: str
    price_year: int | None = None
    rates: tuple[tuple[str, float], ...] = ()
    """What one of each, such as `USD` or `USD2020`, is worth in this money."""

    def worth(self, code: str, year: int | None) -> float:
        """Money with no price year is of the case's. In a case with none, all price years count as one."""
        wanted = self._denomination(code, year)
        if wanted == self._own:
            return 1.0
        for key, rate in self.rates:
            if self._of_key(key) == wanted:
                return rate
        prices = f", in prices of {self.price_year}" if self.price_year else ""
        raise InputError(
            f"the case's currency is {self.currency}{prices}; to convert {wanted}, say what one is worth in that, "
            f"as in `{RATES}: {{{wanted}: RATE}}`"
        )

    def spellings(self) -> dict[str, str]:
        """The code for each. A sign of several currencies is the case's own, or else the only one with a rate."""
        rated = {own.code for key, _ in self.rates if (own := self._of_key(key))}
        found: dict[str, str] = {}
        for codes in (set(CURRENCY_WORDS), rated, {self._own.code}):
            pairs = [(word, code) for code in codes for word in (code, *CURRENCY_WORDS.get(code, ()))]
            uses = Counter(word for word, _ in pairs)
            found |= {word.casefold(): code for word, code in pairs if uses[word] == 1}
        return found

    def faults(self) -> Iterator[tuple[str, str]]:
        """By the key of a rate."""
        earlier: dict[Denomination, str] = {}
        for key, _ in self.rates:
            if not (meant := self._of_key(key)):
                yield key, "write a currency's code, with or without a price year, as in USD or USD2020"
            elif key[-1].isdigit() and not self.price_year:
                yield key, "set the case's own `price_year`, to which this converts"
            elif meant == self._own:
                yield key, "this is the case's own money, which is worth 1"
            elif earlier.setdefault(meant, key) != key:
                yield key, f"this is the same money as {earlier[meant]}; keep one"

    @property
    def _own(self) -> Denomination:
        return Denomination(code_of(self.currency), None)

    def _denomination(self, code: str, year: int | None) -> Denomination:
        return Denomination(code, None if self.price_year in (None, year) else year)

    def _of_key(self, key: str) -> Denomination | None:
        found = _RATE_KEY.fullmatch(key)
        return found and self._denomination(code_of(found[1]), int(found[2]) if found[2] else None)
