"""An accidental change would be put to the committee, so opening and saving must change nothing."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from calculations.blocks.selection.lists import Component
from calculations.definitions.files import BUILT_IN, definition_text, parse_definition, read_definition
from governance.catalogue.editing import TEMPLATES
from governance.catalogue.editing.drafts import fits
from governance.catalogue.editing.notation import read_table, read_value, read_values
from governance.catalogue.editing.shapes import Table, Value, Values, group_of
from tests.governance.catalogue.editing.support import Form

EXAMPLES = Path(__file__).parents[4] / "docs" / "examples"
BASKET = TEMPLATES["fixed-basket"].text


def canonical(text):
    return definition_text(parse_definition(text).versions[0].rulebook)


@pytest.mark.parametrize("file", sorted([*BUILT_IN.glob("*.yaml"), *EXAMPLES.rglob("*.yaml")]), ids=lambda f: f.stem)
def test_every_version_of_every_definition_comes_back_as_it_was(file):
    for version in read_definition(file).versions:
        text = definition_text(version.rulebook)
        form = Form(text, locked=version.number > 1)
        assert form.editor.drawing
        assert form.save().text == text
    form.press("yaml")
    assert form["yaml"] == text
    form.press("form")
    assert form.editor.drawing
    assert form.save().text == text


@pytest.mark.parametrize("key", TEMPLATES)
def test_a_template_is_valid_as_it_stands(key):
    assert Form(TEMPLATES[key].text).save().text == canonical(TEMPLATES[key].text)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("name: New Basket", 'name: "Two\\nlines <b> & \\"quotes\\""'),
        ("name: New Basket", 'name: "Carriage\\rreturn"'),
        ("FIRST", '"A, \\"B\\""'),
        ("FIRST", '"index: 5"'),
        ("FIRST", '"A\\tB"'),
        ("FIRST", '"A\\nB"'),
        ("instrument: FIRST", "index: FIRST"),
        ("[3, 6, 9, 12]", "[12, 3, 3]"),
        ("level: 1000", "level: 0.000012345678901234"),
        ("currency: USD", 'currency: USD\n    calendar: {priced: ["Oil, gas", "NO", "1.0", "a\\nb"]}'),
        ("format: 1", 'format: 1\nreadings: ["", "One.\\n\\nTwo."]'),
    ],
)
def test_awkward_values_come_back_as_they_were(old, new):
    text = BASKET.replace(old, new)
    assert Form(text).save().text == canonical(text)


def test_five_hundred_components_are_one_field():
    form = Form(BASKET)
    form["indices-0-base-selection-components"] = "\r\n".join(f"S{number}, 0.2" for number in range(500))
    components = form.save().rulebook.indices["NEW-BASKET"].base.selection.components
    assert [(each.instrument, each.weight) for each in components] == [(f"S{number}", 0.002) for number in range(500)]


def test_a_hundred_indices_fit_into_a_request_and_each_can_be_opened():
    text = BASKET + "".join(f"  N{number}: {{like: NEW-BASKET, name: Number {number}}}\n" for number in range(1, 100))
    form = Form(text)
    assert form.save().text == canonical(text)
    form.press("open indices-99")
    form["indices-99-name"] = "The last"
    form.press("open indices-50")
    assert form.save().text == canonical(text.replace("Number 99", "The last"))


def test_an_index_with_more_fields_than_a_request_takes_is_edited_as_yaml():
    screens = ", ".join(f"{{name: S{number}, rule: is_yes, attribute: a}}" for number in range(250))
    text = TEMPLATES["largest-capped"].text.replace("count: 30", f"count: 30, screens: [{screens}]")
    form = Form(text)
    assert "too many settings for the form" in form.html
    assert form.save().text == canonical(text)


@given(st.lists(st.sampled_from([*'A5.,"%\t\r\n ', "index:", "weight:"]), max_size=12).map("".join))
def test_whatever_is_typed_can_be_shown_again_with_the_same_meaning(typed):
    table, values, percentage = Table(group_of([Component])), Values(Value("text")), Value("percent")
    assert fits(table, read_table(table, typed))
    assert fits(values, read_values(values, typed))
    assert not typed.strip() or fits(percentage, read_value(percentage, typed))
