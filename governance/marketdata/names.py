"""The ids that the site knows, so that one instrument never becomes two series."""

from collections import defaultdict

from django.db.models import QuerySet

from governance.marketdata.models import Alias, Instrument, Series
from governance.marketdata.store import current_dataset


class KnownNames:
    """The reader's `Naming` for this site. `used` collects the aliases that it has applied."""

    def __init__(self) -> None:
        self.used: dict[str, str] = {}
        self._aliases = dict(Alias.objects.values_list("name", "instrument"))
        self._by_isin: defaultdict[str, list[str]] = defaultdict(list)
        data = current_dataset()
        self._ids = {
            "instrument": {*data.prices.names, *data.instruments["instrument"], *self._aliases},
            "rate": set(data.rates.names),
            "list": set(data.components["list"]),
        }
        self._folded = {what: {name.casefold(): name for name in names} for what, names in self._ids.items()}
        for isin, code in Instrument.objects.exclude(isin="").values_list("isin", "code"):
            self._by_isin[isin].append(code)

    def __call__(self, what: str, name: str) -> str:
        if what == "instrument" and (code := self._instrument_behind(name)):
            self.used[name] = code
            return code
        if len(name) > 200:
            raise ValueError(f"the id {name[:30]!r}... is longer than 200 characters")
        if name not in self._ids[what] and (stored := self._folded[what].get(name.casefold())):
            advice = "spell them alike, or add it as an alias" if what == "instrument" else "spell them alike"
            raise ValueError(f"{name!r} differs only in letter case from the stored {what} {stored!r}: {advice}")
        return name

    def _instrument_behind(self, name: str) -> str | None:
        if name in self._ids["instrument"]:
            return self._aliases.get(name)
        codes = self._by_isin.get(name.upper(), [])
        if len(codes) > 1:
            raise ValueError(
                f"{name} is the ISIN of {' and '.join(codes)}: add it as an alias of the one that is meant"
            )
        return codes[0] if codes else None


def undescribed() -> QuerySet[Series]:
    """The series of prices that belong to no instrument."""
    prices = Series.objects.filter(kind="prices")
    return prices.exclude(name__in=Instrument.objects.values("code")).exclude(name__in=Alias.objects.values("name"))
