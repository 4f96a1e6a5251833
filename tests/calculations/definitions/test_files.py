"""Definition files: what they mean, and what a wrong one is told."""

import contextlib
import json
from datetime import date
from functools import cache

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from calculations.definitions.files import BUILT_IN, definition_text, parse_definition, read_definition
from calculations.problems import InputError
from tests.support.markets import amendment, basket, definition, family, index, underlying

TEXT = """\
format: 1
name: Nordic Café
indices:
  NORDIC:
    name: Nordic
    currency: NOK
    start: {date: 2024-03-04, level: 100}
    calendar: {closed_on: [12-24]}
    base:
      block: basket
      formula: divisor
      return_type: price
      selection:
        method: ranked
        rank_by: size
        screens:
          - {name: Home, rule: one_of, attribute: country, values: [NO, 007]}
          - {name: Large, rule: range, attribute: size, at_least: 5}
      weighting: {method: equal, cap: 12.5%}
      rebalance:
        review: {day: friday, nth: 3, months: [6, 12]}
    overlays:
      - block: decrement
        fee: 2%
"""
VARIANT = "  NET:\n    like: NORDIC\n    name: Net\n    base: {return_type: net}\n"
AMENDED = f"""{TEXT}{VARIANT}amendments:
  - effective: 2025-01-06
    summary: Larger names, and no cap.
    changes:
      indices:
        NORDIC:
          base:
            selection: {{screens: {{Large: {{at_least: 9}}}}}}
            weighting: {{cap: null}}
"""


def problems(text):
    with pytest.raises(InputError) as refused:
        parse_definition(text, "own.yaml")
    assert {problem.file for problem in refused.value.problems} == {"own.yaml"}
    return refused.value.problems


def test_values_stay_text_until_the_schema_says_what_they_are():
    rules = parse_definition(TEXT).all_rules("NORDIC")[0]
    assert rules.base.selection.screens[0].values == ("NO", "007")
    assert (rules.base.weighting.cap, rules.start.date) == (0.125, date(2024, 3, 4))


def test_an_amendment_changes_only_what_it_names_in_the_index_and_those_like_it():
    methodology = parse_definition(AMENDED)
    old, new = (methodology.rules_on("NET", date(2025, 1, number)).base for number in (5, 6))
    assert (old.selection.screens[1].at_least, old.weighting.cap, old.return_type) == (5, 0.125, "net")
    assert (new.selection.screens[1].at_least, new.weighting.cap, new.return_type) == (9, None, "net")
    assert new.selection.screens[0] == old.selection.screens[0]


def test_an_index_does_not_inherit_the_identifiers_of_the_one_that_it_is_like():
    methodology = family(index(underlying(), isin="US0378331005", ticker="T"), Y={"like": "X", "name": "Y"})
    assert (methodology.all_rules("Y")[0].isin, methodology.all_rules("Y")[0].ticker) == (None, None)


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        (
            "currency:",
            "curency:",
            6,
            "indices.NORDIC.curency is not a known key. Did you mean currency? Allowed here: ",
        ),
        ("    name: Nordic\n", "", 4, "indices.NORDIC.name is missing. Its full name."),
        ("NOK", "nok", 6, "currency must be a currency code in capitals, such as USD, not 'nok'"),
        ("2024-03-04", "04/03/2024", 7, "start.date must be a date written as 2024-12-31"),
        ("2024-03-04", "2024-02-30", 7, "start.date must be a date"),
        ("level: 100", "level: 0", 7, "start.level must be above 0"),
        ("level: 100", "level: .nan", 7, "start.level must be a number"),
        ("level: 100", "level: '1,000'", 7, "with a point for decimals and no other marks"),
        ("level: 100", "level: 100,5", 7, "start.5 is not a known key"),
        ("12-24", "24-12", 8, "closed_on[1] must be a date such as 2024-12-24, or 12-24"),
        ("12-24", "20241224", 8, "closed_on[1] must be a date such as"),
        ("block: basket", "block: baskit", 10, "must be basket, fund_basket, instrument or index, not 'baskit'. Did"),
        (
            "formula: divisor",
            "formula: diviser",
            11,
            "must be standard or divisor, not 'diviser'. Did you mean divisor?",
        ),
        (
            "        method: ranked\n",
            "",
            13,
            "selection.method is missing. It must be fixed, list, ranked or optimised",
        ),
        ("[NO, 007]", "[]", 17, "screens[1].values can't be empty"),
        ("[NO, 007]", "NO", 17, "screens[1].values must be a list"),
        (", at_least: 5", "", 18, "screens[2] needs at_least, at_most or both"),
        ("name: Large", "name: Home", 13, "has two screens of one name"),
        ("12.5%", "0.125", 19, "weighting.cap must be a percentage with its sign, such as 12%, not '0.125'"),
        ("12.5%", "125%", 19, "cap must be above 0% and at most 100%"),
        ("nth: 3", "nth: 5", 21, "review.nth must be 1, 2, 3, 4 or last"),
        ("[6, 12]", "[6, 13]", 21, "months[2] must be at most 12"),
        ("fee: 2%", "fees: 2%", 24, "overlays[1].fees is not a known key. Did you mean fee?"),
        ("fee: 2%", "fee: 2%\n        points: 5", 23, "overlays[1] takes either fee or points"),
        ("fee: 2%", "fee: 2%\n        fee: 3%", 25, "fee is given twice, first on line 24"),
        ("        fee", "\tfee", 24, "Indent with spaces, not tabs"),
        ("{method: equal, cap: 12.5%}", "[equal]", 19, "weighting must be a mapping of keys to values"),
        ("{method: equal, cap: 12.5%}", "equal", 19, "weighting must be a mapping of keys to values"),
        ("name: Nordic Café", "name:", 2, "name has no value"),
        ("format: 1", "format:\xa01", 2, "no-break spaces"),
        ("format: 1", "format: 2", 1, "format must be 1"),
        ("amendments:", "amendmants:", 29, "Did you mean amendments?"),
        ("like: NORDIC", "like: NORDIK", 26, "further up in this file. Did you mean NORDIC?"),
        ("{Large: {", "{Larg: {", 36, "0 items called Larg, not one. Did you mean Large?"),
        ("at_least: 9", "at_least: nine", 36, "at_least must be a number"),
        ("summary: Larger names, and no cap.", 'summary: "\\0"', 31, "no printable character"),
    ],
)
def test_a_fault_is_told_once_with_its_line_its_field_and_what_is_allowed(old, new, line, words):
    assert AMENDED.count(old) == 1
    (problem,) = problems(AMENDED.replace(old, new))
    assert words in problem.cause
    assert problem.line == line


def test_all_faults_are_told_together_in_the_order_of_the_file():
    assert [problem.line for problem in problems(TEXT.replace("2%", "2").replace("NOK", "kr"))] == [6, 24]


def fixed(*weights):
    components = [{"instrument": f"N{place}", "weight": weight} for place, weight in enumerate(weights)]
    return {"method": "fixed", "components": components}


MONTHLY = {"review": {"day": "last"}}
RANKED = {"method": "ranked", "rank_by": "size", "screens": [{"name": "Clean", "rule": "is_yes", "attribute": "ok"}]}


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        (index(basket("A", "A")), "names a component twice"),
        (index(basket(selection=fixed("60%", "30%"), weighting={"method": "given"})), "add up to 90%, not 100%"),
        (index(basket(selection=fixed("60%", "40%"))), "and for none if not"),
        (index(basket("A", weighting={"method": "price"})), "needs formula: divisor"),
        (index(basket("A", currency="EUR")), "no overlay that takes it into USD"),
        (index(basket("A", rebalance=MONTHLY | {"adopt_on": {"day": "first"}, "adopt_after_days": 1})), "not both"),
        (index(basket("A", replacements={"schedule": MONTHLY, "leave_on": ["Clean"]})), "need a ranked selection"),
        (index(basket(selection=RANKED, replacements={"schedule": MONTHLY, "leave_on": ["Clen"]})), "mean Clean?"),
        (index({"block": "fund_basket", "funds": [{"instrument": "F", "weight": "99%"}]}), "add up to 99%"),
        (index(underlying(), {"block": "leverage", "factor": 2, "borrowing_fee": "1%"}), "only a negative factor"),
        (index(underlying(), isin="US0378331006"), "right check digit"),
        (index(underlying(), close={"zone": "Europe/Berln"}), "Did you mean Europe/Berlin?"),
    ],
)
def test_rules_that_do_not_fit_together(rules, words):
    assert words in problems(definition(rules))[0].cause


@pytest.mark.parametrize(
    ("amendments", "words"),
    [
        ([amendment("2025-01-06", currency="EUR")], "can't change the currency of X"),
        ([amendment("2025-01-06", start={"level": 5})], "can't change the start of X"),
        (
            [amendment("2025-01-06", overlays=[{"block": "volatility_control", "target": "5%", "windows": [9]}])],
            "add a",
        ),
        ([amendment("2025-01-06") | {"changes": {"indices": {"Y": index(underlying())}}}], "add or remove an index"),
        ([amendment("2025-01-06"), amendment("2025-01-06")], "after the one before it"),
    ],
)
def test_what_an_amendment_cannot_do(amendments, words):
    assert words in problems(definition(index(underlying()), *amendments))[0].cause


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}, *a{n - 1}]\n" for n in range(1, 25))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        pytest.param("", "is a YAML mapping", id="empty"),
        pytest.param("- a", "is a YAML mapping", id="a list"),
        pytest.param("a: 1\n---\nb: 2", "not valid YAML", id="two documents"),
        pytest.param("[a]: 1", "key must be plain text", id="a list as a key"),
        pytest.param("#" * 1_000_001, "at most 1,000,000 characters", id="too long"),
        pytest.param(LAUGHS, "at most 100,000 values", id="aliases that multiply"),
        pytest.param("a: &a [*a]", "30 levels", id="an alias inside itself"),
        pytest.param("a: " + "[" * 40 + "]" * 40, "30 levels", id="deep"),
        pytest.param("a:\n" + "- " * 2000, "nested too deeply", id="deeper than the parser goes"),
        pytest.param("format: 1\nname: !!python/name:os.sep\nindices: {}", "can't be empty", id="a Python tag"),
    ],
)
def test_the_limits_of_yaml(text, words):
    assert words in problems(text)[0].cause


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_file_as_editors_save_it(tmp_path, encoding, newline):
    (tmp_path / "own.yaml").write_text(TEXT, encoding=encoding, newline=newline)
    assert read_definition(tmp_path / "own.yaml") == parse_definition(TEXT)


def test_a_code_page_is_not_guessed(tmp_path):
    (tmp_path / "own.yaml").write_text(TEXT, encoding="cp1252")
    with pytest.raises(InputError, match=r"own\.yaml, line 2: This is not UTF-8"):
        read_definition(tmp_path / "own.yaml")


def test_a_file_that_is_not_there(tmp_path):
    with pytest.raises(InputError, match=r"absent\.yaml: It can't be read"):
        read_definition(tmp_path / "absent.yaml")


@pytest.mark.parametrize("text", ["null", "~", "yes", "007", "a: b", "# c", "two\nlines", "1e3", "<<", "é€"])
def test_any_text_survives_being_written_out(text):
    rulebook = family(index(underlying(text), name=text)).versions[0].rulebook
    assert parse_definition(definition_text(rulebook)).versions[0].rulebook == rulebook


fuzz = settings(derandomize=True, database=None, deadline=None, max_examples=150)
SCRAPS = st.sampled_from(
    [*"[]{}:,-&*!|>%#'\"\n\t\0", "null", "[]", "{}", ": ", "\n  ", "1e999", "-1", "9" * 5000, "0%", "like", "&a ", "*a"]
)
WORDS = st.sampled_from(["block", "name", "like", "indices", "basket", "NORDIC", "last", "1", "5%", "2024-03-04", ""])
VALUES = st.recursive(
    st.none() | WORDS,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(WORDS, inner, max_size=2),
    max_leaves=4,
)


def result_or_refusal(text):
    with contextlib.suppress(InputError):
        parse_definition(text)


@fuzz
@given(st.text() | st.lists(SCRAPS | WORDS).map("".join))
def test_any_text_gives_a_result_or_a_refusal(text):
    result_or_refusal(text)


@fuzz
@given(st.integers(0, len(AMENDED)), st.integers(0, 12), SCRAPS)
def test_a_damaged_file_gives_a_result_or_a_refusal(place, length, scrap):
    result_or_refusal(AMENDED[:place] + scrap + AMENDED[place + length :])


def slots(node):
    for key in node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ():
        yield node, key
        yield from slots(node[key])


@cache
def as_json(text):
    return json.dumps(yaml.load(text, yaml.BaseLoader))


@fuzz
@given(st.sampled_from([AMENDED, (BUILT_IN / "h2o-fixed-income.yaml").read_text()]), st.integers(0, 999), VALUES)
def test_any_value_in_any_place_gives_a_result_or_a_refusal(text, place, value):
    document = json.loads(as_json(text).replace('"null"', "null"))
    places = list(slots(document))
    node, key = places[place % len(places)]
    node[key] = value
    result_or_refusal(json.dumps(document))
