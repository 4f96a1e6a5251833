"""The definitions that we ship, against their guidelines' figures and against the schema."""

import math
import re
from datetime import date
from pathlib import Path

import numpy as np
import pytest
import yaml
from jsonschema import Draft202012Validator

import calculations
from calculations.definitions.dependencies import by_code
from calculations.definitions.files import BUILT_IN, built_in, definition_text, parse_definition, read_definition
from calculations.definitions.json_schema import json_schema
from calculations.engine import calculate_all
from tests.support.markets import amendment, assert_levels, assert_stops, day, definition, index, market, underlying

ROOT = Path(calculations.__file__).parent.parent
FILES = [*sorted(BUILT_IN.glob("*.yaml")), *sorted(Path(__file__).parents[3].glob("docs/examples/*.yaml"))]
every_file = pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)


@pytest.fixture(scope="module")
def validator():
    schema = json_schema()
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema)


class EditorsLoader(yaml.SafeLoader):
    """Editors read YAML 1.2, in which a date is text."""


EditorsLoader.add_constructor("tag:yaml.org,2002:timestamp", EditorsLoader.construct_scalar)


def schema_faults(validator, text):
    return [error.message for error in validator.iter_errors(yaml.load(text, EditorsLoader))]


@every_file
def test_a_shipped_file_is_valid_and_each_version_survives_being_written_out(validator, path):
    assert schema_faults(validator, path.read_text(encoding="utf-8")) == []
    for version in read_definition(path).versions:
        text = definition_text(version.rulebook)
        assert parse_definition(text).versions[0].rulebook == version.rulebook
        assert schema_faults(validator, text) == []
        for rules in version.rulebook.indices.values():
            sentences = [*rules.sentences(), *(line for block in rules.blocks for line in block.sentences())]
            assert [line for line in sentences if not line.endswith(".") or "None" in line] == []
            assert all("None" not in formula for block in rules.blocks for formula in block.formulas())


@pytest.mark.parametrize(
    "wrong",
    [
        definition(index(underlying(), curency="USD")),
        definition(index({"block": "baskit"})),
        definition(index(underlying(), {"block": "decrement", "fee": 0.02})),
        definition(index(underlying()), amendment("2025-01-06") | {"sumary": ""}),
    ],
)
def test_the_schema_finds_faults(validator, wrong):
    assert schema_faults(validator, wrong)


def test_the_engine_names_no_index():
    names = set()
    for methodology in built_in().values():
        rulebook = methodology.versions[0].rulebook
        names |= {rulebook.name, *rulebook.indices}
        names |= {need.name for need in rulebook.needs() if need.kind in ("prices", "rates")}
        names |= {
            name for rules in rulebook.indices.values() for name in (rules.name, rules.isin, rules.ticker) if name
        }
    pattern = re.compile("|".join(map(re.escape, names)), re.IGNORECASE)
    sources = [*ROOT.glob("calculations/**/*.py"), Path(__file__).parents[3] / "indexsite/commands/calculate.py"]
    assert len(sources) > 40
    assert {path.name: found for path in sources if (found := pattern.findall(path.read_text("utf-8")))} == {}


@pytest.mark.parametrize(
    ("codes", "currency", "start", "level", "decimals"),
    [
        ("SOLPPW", "USD", "2015-10-06", 100, 2),
        ("SOLPPW-NTR", "USD", "2015-07-06", 100, 2),
        ("SOH2O7RC", "EUR", "2019-02-13", 100, 2),
        ("SOLBKSCH", "CAD", "2010-03-19", 100, 2),
        ("TSWEPR TSWENTR TSWEGTR", "EUR", "2013-04-22", 2500, 3),
        ("SOASE SOASE-SHORT", "EUR", "2005-01-07", 100, 2),
        ("SOASE-EU", "EUR", "2003-10-07", 100, 2),
        ("SOASE-US", "USD", "2003-10-07", 100, 2),
    ],
)
def test_starts(codes, currency, start, level, decimals):
    for code in codes.split():
        rules = by_code(built_in().values())[code].all_rules(code)[-1]
        assert (rules.currency, str(rules.start.date), rules.start.level) == (currency, start, level)
        assert rules.decimals == decimals


def calculated(code, data):
    return calculate_all([code], by_code(built_in().values()), data)[code]


def test_post_pandemic_world_pays_libor_and_its_fee_and_stops_when_libor_ends():
    stocks = [
        need.name for need in built_in()["post-pandemic-world"].versions[0].rulebook.needs() if need.kind == "prices"
    ]
    closes = {date(2015, 7, 6): 40, date(2023, 7, 5): 40}
    data = market(dict.fromkeys(stocks, closes), start="2015-07-06", rates={"USDLIBOR3M": [2] * 2100})
    calculation = calculated("SOLPPW", data)
    assert_stops(calculation, "2023-07-03", "USDLIBOR3M ended on 2023-06-30", "amendment")
    days = np.diff(calculation.days).astype(float)
    assert_levels(calculation, [100, *(100 * np.cumprod(1 - (1.5 * 0.02 + 0.035) * days / 360))])


def test_h2o_starts_on_the_twenty_returns_from_its_baskets_first_day():
    # The first fund's jump is the basket's first return, and the only one in the window.
    prices = {"FR0013393329": [100] + [150] * 23, "FR0013393188": [100] * 23 + [101]}
    data = market(prices, start="2019-01-14", rates={"EURIBOR3M": -0.3}, listed=dict.fromkeys(prices, "EUR,,FR"))
    exposure = 0.07 / (math.sqrt(260 / 19) * math.log(1.1))
    calculation = calculated("SOH2O7RC", data)
    assert calculation.days[0] == day(22, "2019-01-14")
    assert_levels(calculation, [100, 100 * (1 + exposure * 0.008 - (1 - exposure) * 0.003 / 360 - 0.01 / 360)])


def test_sustainable_world_changes_only_its_liquidity_screen_in_2017():
    methodology = built_in()["sustainable-world"]
    for code in methodology.codes:
        old, new = (methodology.rules_on(code, date(2017, 8, number)).base.selection.screens for number in (24, 25))
        ((before, after),) = [pair for pair in zip(old, new, strict=True) if pair[0] != pair[1]]
        assert (before.rule, before.count, after.rule, after.at_least) == ("keep_highest", 1000, "range", 25e6)
