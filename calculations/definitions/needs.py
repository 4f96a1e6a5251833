"""Which of the data that a definition declares is not there, as far as can be told without calculating."""

from calculations.blocks.fields import Need, Rule
from calculations.definitions.schema import Methodology
from calculations.market.market import Market


def missing_needs(rules: Rule, market: Market) -> list[Need]:
    return [need for need in sorted(rules.needs()) if not _is_met(need, market)]


def needs_to_start(methodology: Methodology, code: str, market: Market) -> list[Need]:
    """The missing data that the first version needs from its first day, which a later side pocket's NAV is not."""
    rules = methodology.rules_on(code, methodology.all_rules(code)[0].start.date)
    held = set(rules.base.instruments(market, rules.start.date, rules.start.date))
    return [need for need in missing_needs(rules, market) if need.kind != "prices" or need.name in held]


def _is_met(need: Need, market: Market) -> bool:
    dataset = market.dataset
    match need.kind:
        case "prices":
            return need.name in dataset.prices.columns
        case "rates":
            return need.name in dataset.rates.columns
        case "fx":
            return any(need.name in series and series.endswith(" 1M") for series in dataset.fx.names)
        case "withholding":
            return not dataset.withholding.empty
        case "components":
            return need.name in market.records.component_lists
        case "universe":
            return need.name in dataset.universe.columns
        case "index":
            return True  # that one has needs of its own
