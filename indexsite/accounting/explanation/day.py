from dataclasses import dataclass
from functools import cached_property

from calculations.blocks.underlying import OutsideIndex, OwnIndex
from calculations.definitions.schema import IndexRules
from calculations.working import Composition
from governance.catalogue.models import Index, Scope
from governance.catalogue.visibility import Viewer
from governance.publication.holdings import composition_on
from governance.publication.models import Level
from indexsite.tracking.files import may_see_prices


@dataclass(frozen=True)
class Day:
    """A level with what is stored around it, and what one reader may see of that."""

    viewer: Viewer
    index: Index
    level: Level

    @cached_property
    def previous(self) -> Level | None:
        return self.index.levels.filter(day__lt=self.level.day).latest_revisions().last()

    def rules_of(self, level: Level) -> IndexRules:
        return self.index.family.versions.get(number=level.version).rulebook.indices[self.index.code]

    @cached_property
    def rules(self) -> IndexRules:
        return self.rules_of(self.level)

    @cached_property
    def held(self) -> Composition:
        held = composition_on(self.index, self.level.day, before_rebalance=True)
        assert held is not None
        return held

    @cached_property
    def ours(self) -> dict[str, Index]:
        return {other.code: other for other in self.index.built_on.all()}

    @property
    def follows_one_series(self) -> bool:
        return isinstance(self.rules.base, OutsideIndex | OwnIndex)

    @cached_property
    def sees_names(self) -> bool:
        """A single underlying is named in the methodology."""
        return self.follows_one_series or self.sees_prices or self.viewer.may(self.index, Scope.WEIGHTS)

    @cached_property
    def sees_prices(self) -> bool:
        return may_see_prices(self.viewer, self.index, self.held.instruments)

    @cached_property
    def sees_underlying(self) -> bool:
        """Whether the level of what lies under the overlays may be shown."""
        if isinstance(self.rules.base, OwnIndex):
            return self.viewer.may(self.ours[self.rules.base.index], Scope.LEVELS)
        return self.sees_prices or not self.follows_one_series
