"""Writes a methodology as one definition file: its first rulebook, and each later one as its changes."""

from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise
from typing import Any

import yaml

from calculations.definitions.document import same_kind
from calculations.definitions.files import definition_text
from calculations.definitions.schema import Methodology, Rulebook


def methodology_text(methodology: Methodology) -> str:
    amendments = [
        {
            "effective": str(later.effective),
            "summary": later.summary,
            "rebalance": later.rebalance,
            "changes": _changes(_plain(earlier.rulebook), _plain(later.rulebook)),
        }
        for earlier, later in pairwise(methodology.versions)
    ]
    rest = yaml.safe_dump({"amendments": amendments}, sort_keys=False, allow_unicode=True, width=110)
    return definition_text(methodology.versions[0].rulebook) + (rest if amendments else "")


def narrowed(methodology: Methodology, codes: Collection[str]) -> Methodology:
    """Without the family's other indices."""

    def narrow(rulebook: Rulebook) -> Rulebook:
        return rulebook.model_copy(update={"indices": {c: r for c, r in rulebook.indices.items() if c in codes}})

    return Methodology(tuple(replace(version, rulebook=narrow(version.rulebook)) for version in methodology.versions))


def _plain(rulebook: Rulebook) -> dict[str, Any]:
    return rulebook.model_dump(mode="json", exclude_none=True)


def _changes(old: Any, new: Any) -> Any:
    """The reverse of `document.merged`."""
    if not (isinstance(old, dict) and isinstance(new, dict) and same_kind(old, new)):
        return new
    # A schedule that moves to another day forgets settings that are not given again.
    is_moved = old.get("day") != new.get("day")
    changed = {key: _changes(old.get(key), value) for key, value in new.items() if is_moved or old.get(key) != value}
    return changed | {key: None for key in old if key not in new}
