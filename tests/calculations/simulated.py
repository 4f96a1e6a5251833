"""A seeded market with every kind of event, halts and gaps, and an index of every kind on it."""

from datetime import date
from functools import cache

import numpy as np

from calculations.definitions.dependencies import by_code
from calculations.engine import calculate_all
from tests.support.markets import amendment, basket, day, event, family, files, index, market_of, snapshots, underlying

LENGTH = 76
NAMES = [f"S{number:02}" for number in range(24)]
LISTINGS = ["USD,XNYS,US", "EUR,XETR,DE", "GBp,XLON,GB"]
REGIONS = ["west", "west", "east", "north"]
# The first Friday and the third Wednesday of each month.
SELECTIONS, REPLACEMENTS = [-1, 24, 44, 69], [12, 32, 52]
KINDS = [
    "split",
    "stock_dividend",
    "dividend",
    "special_dividend",
    "rights_issue",
    "buyback",
    "spin_off",
    "other_stock_dividend",
]
EXITS = ["merger", "delisting", "nationalisation", "insolvency"]
LEAD = 30  # weekdays of history before day 0


def theoretical_event(random, when, name, price, kind):
    """An event's row, the ex price by the rules' own table, and the price of the new line if there is one."""
    ratio, part = round(random.uniform(0.1, 0.5), 2), random.uniform(0.05, 0.3)
    low, high = round(price * part, 4), round(price * (1 + part), 4)
    amount, ratio, ex = {
        "split": ("", ratio * 8, price / (ratio * 8)),
        "stock_dividend": ("", ratio, price / (1 + ratio)),
        "dividend": (low, "", price - low),
        "special_dividend": (low, "", price - low),
        "rights_issue": (low, ratio, (price + low * ratio) / (1 + ratio)),
        "buyback": (high, ratio, (price - high * ratio) / (1 - ratio)),
        "spin_off": (low, ratio, price - ratio * low),
        "other_stock_dividend": (low, ratio, price - ratio * low),
    }[kind]
    other = f"{name}-{kind[0]}{when}" if kind in KINDS[-2:] else ""
    return event(when, name, kind, amount, ratio, other), ex, {other: low} if other else {}


@cache
def contents(seed):
    random = np.random.default_rng(seed)
    numbers = range(-LEAD, LENGTH)

    def walk(first, volatility, gaps=0.0):
        values = first * np.exp(np.cumsum(random.normal(0, volatility, len(numbers))))
        missing = (random.random(len(numbers)) < gaps) & (np.array(numbers) > 1)
        return [None if gap else round(value, 7) for value, gap in zip(values.tolist(), missing, strict=True)]

    prices, events, listed = {}, [], {}
    for place, name in enumerate(NAMES):
        listed[name], price, closes = LISTINGS[place % 3], 50.0, []
        exit_day = int(random.integers(2, LENGTH)) if place % 3 == 2 else LENGTH
        for number in numbers:
            if number == exit_day:
                kind = EXITS[place % 4]
                terms = {"merger": ("", 0.7, NAMES[place - 1]), "delisting": (round(price * 0.9, 2),)}.get(kind, ())
                events.append(event(number, name, kind, *terms))
            elif -LEAD < number < exit_day and random.random() < 0.04:
                row, price, lines = theoretical_event(random, number, name, price, KINDS[random.integers(len(KINDS))])
                events.append(row)
                for line, worth in lines.items():
                    listed[line], prices[line] = listed[name], {day(number + 2): worth, day(number + 5): worth * 1.1}
            price *= np.exp(random.normal(0, 0.01))
            trades = number == -LEAD or random.random() > (0.1 if number < exit_day else 0.7)
            closes.append(round(price, 7) if trades else None)
        prices[name] = closes
    prices |= {"U": walk(900, 0.015, 0.15), "F": walk(90, 0.01, 0.1), "G": walk(70, 0.01, 0.1)}
    prices["P"] = {day(number): 20 - number / 9 for number in range(6, LENGTH, 7)}
    events += [event(17, "P", "side_pocket_payout", 2), event("2024-04-06", "P", "side_pocket_payout", 3)]
    events += [event(40, "P", "side_pocket_closed", 9)]

    def row(place):
        size, score, clean = random.uniform(1, 2), random.uniform(0, 9), "yes" if random.random() < 0.8 else "no"
        return f"{size:.4f},{score:.3f},{clean},{REGIONS[place % 4]},C{place % 20}"

    dates = [day(number) for number in sorted(SELECTIONS + REPLACEMENTS)]
    universe = {when: {name: row(place) for place, name in enumerate(NAMES)} for when in dates}
    return files(
        prices,
        start=day(-LEAD),
        listed=listed,
        events=events,
        fx={
            "EURUSD": walk(1.1, 0.004, 0.1),
            "EURGBP": walk(0.85, 0.004, 0.1),
            "EURUSD 1M": walk(1.1, 0.004, 0.1),
        },
        rates={"R": walk(3, 0.02, 0.2), "Q": walk(1, 0.02, 0.2)},
        withholding=["US,15,", "DE,26,", "GB,0,", f"US,30,{day(20)}"],
        universe=snapshots("size,score,clean,region,company", universe),
        components=[
            f"L,{when},{name},"
            for when in (day(0), day(9), "2024-03-30", day(27))
            for name in random.choice(NAMES, 8, replace=False)
        ],
        closures=[f"XETR,{day(number)}" for number in (7, 15, 29, 30, 54)],
    )


@cache
def simulated_market(seed, until=date.max):
    """The market as it was known on a day."""

    def known(text):
        header, *rows = text.splitlines()
        names = header.split(",")
        dated = next((names.index(name) for name in ("date", "ex_date") if name in names), None)
        if dated is not None and names[0] != "exchange":  # closures are announced in advance
            rows = [row for row in rows if row.split(",")[dated] <= str(until)]
        return "\n".join([header, *rows]) + "\n"

    return market_of({name: known(text) for name, text in contents(seed).items()})


_MONTHLY = {"review": {"day": "friday", "nth": 1}, "adopt_after_days": 5, "fix_days_before": 5}
_CONTROL = {"block": "volatility_control", "target": "9%", "windows": [4, 9], "max_exposure": "150%", "fee": "1%"}
_HEDGE = {"block": "currency_hedge", "foreign_currency": "USD"}
_POCKET = {"instrument": "P", "split_date": day(6), "weight": "5%"}
_FUNDS = [{"instrument": "F", "weight": "30%", "side_pocket": _POCKET}, {"instrument": "G", "weight": "70%"}]
_RANKED = basket(
    formula="divisor",
    return_type="net",
    exits="freeze",
    first_review=day(-1),
    selection={
        "method": "ranked",
        "screens": [
            {"name": "Company", "rule": "one_per_company", "attribute": "size"},
            {"name": "Clean", "rule": "is_yes", "attribute": "clean"},
            {"name": "Score", "rule": "drop_lowest", "attribute": "score", "count": 1},
        ],
        "rank_by": "size",
        "count": 10,
        "buffer": {"enter_within": "80%", "stay_within": "120%"},
        "group_limit": {"attribute": "region", "at_most": 5},
    },
    rebalance=_MONTHLY | {"fix_days_before": 3, "wait_for_exchanges": True},
    replacements={
        "leave_on": ["Clean", "Score"],
        "schedule": {"review": {"day": "wednesday", "nth": 3}, "adopt_after_days": 3, "wait_for_exchanges": True},
    },
)
_REFERENCE = basket(
    return_type="price",
    first_review=day(-1),
    selection={"method": "ranked", "rank_by": "size", "count": 12},
    weighting={"method": "attribute", "attribute": "size", "cap": "10%"},
    rebalance=_MONTHLY,
)


def _optimised(take):
    limit = {"reference": "REF", "returns": 12, "first": "10%", "step": "10%", "last": "300%"}
    selection = {"method": "optimised", "maximise": "score", "max_weight": "15%", "returns": 20, "return_days": 3}
    selection |= {"volatility_limit": limit, "take": take}
    base = basket(return_type="price", first_review=day(24), adoption="unscaled", selection=selection)
    return index(base | {"rebalance": _MONTHLY}, start=day(29))


_BETA = {"index": "REF", "where": {"attribute": "region", "values": REGIONS}, "except_currencies": ["GBP"]}
_SHORT = {"rule": "large_high_beta", "size": "size", "benchmarks": [_BETA], "top": "30%", "step": "1%", "at_least": 3}
_LIST = {"method": "list", "name": "L"}
# Each is the rules of X, and then its amendments.
SHAPES = {
    "daily basket": [
        index(
            basket(*NAMES[:9], return_type="net", rebalance={"review": {"day": "every"}}),
            calendar={"exchanges": ["XNYS", "XETR"]},
            rounding={"prices": 4, "fx": 4},
        )
    ],
    "frozen exits": [
        index(basket(*NAMES, formula="divisor", exits="freeze", rebalance=_MONTHLY)),
        amendment("2024-05-04", rebalance=True, base={"return_type": "net"}),
    ],
    "price-weighted list": [index(basket(formula="divisor", selection=_LIST, weighting={"method": "price"}))],
    "inverse volatility": [
        index(basket(selection=_LIST, weighting={"method": "inverse_volatility", "returns": 15}, rebalance=_MONTHLY))
    ],
    "ranked with replacements": [
        index(_RANKED, currency="EUR"),
        amendment(day(32), base={"selection": {"screens": {"Score": {"count": 2}}}}),
    ],
    "capitalisation": [index(_REFERENCE)],
    "optimised long": [_optimised({"rule": "highest_weights", "count": 6})],
    "optimised short": [_optimised(_SHORT)],
    "funds under volatility control": [
        index(
            {"block": "fund_basket", "funds": _FUNDS},
            _CONTROL | {"skip_returns": 1, "cash": {"rate": "R"}},
            calendar={"priced": ["F", "G"]},
        )
    ],
    "index under volatility control": [
        index({"block": "index", "index": "REF"}, _CONTROL | {"financing": {"rate": "R"}}, start=day(10)),
        amendment(day(30), overlays={"volatility_control": {"financing": {"rate": "Q"}, "windows": [20]}}),
    ],
    "plain underlying": [index(underlying())],
    "daily overlays": [
        index(
            underlying(),
            {"block": "excess_return", "financing": {"rate": "R"}},
            {"block": "leverage", "factor": -2, "cash": {"rate": "Q"}},
            {"block": "currency_conversion"},
            {"block": "decrement", "points": 5},
            currency="EUR",
        ),
        amendment(day(40), overlays={"decrement": None}),
    ],
    "hedge with disruptions": [index(underlying(), _HEDGE, {"block": "decrement", "fee": "2%"}, currency="EUR")],
    "hedged basket": [index(basket(*NAMES[:6], currency="USD"), _HEDGE | {"missing_data": "carry"}, currency="EUR")],
    "basket of indices": [
        index(basket(selection={"method": "fixed", "components": [{"index": "REF"}, {"instrument": "U"}]})),
        amendment(day(30), base={"formula": "divisor"}),
    ],
}


@cache
def shape(name):
    return family(*SHAPES[name], REF=index(_REFERENCE))


@cache
def unbroken(name, seed, until=date.max):
    """X and what it is built on, in one go, from the data that was known on a day."""
    return calculate_all(["X"], by_code([shape(name)]), simulated_market(seed, until))
