from typing import Annotated, Literal

import pytest
from django.core.exceptions import BadRequest
from pydantic import Field

from calculations.blocks.fields import Day, Rule, Weight
from calculations.definitions.files import built_in, parse_definition
from governance.catalogue.editing import TEMPLATES, copy_of
from governance.catalogue.editing.drawing import Drawing
from governance.catalogue.editing.shapes import group_of
from tests.governance.catalogue.editing.support import Form

BASKET, TARGET = TEMPLATES["fixed-basket"].text, TEMPLATES["volatility-target"].text
STACKED = BASKET + "  TOP: {like: NEW-BASKET, name: Top, base: {block: index, index: NEW-BASKET}}\n"
COMPONENTS, OVERLAY = "indices-0-base-selection-components", "indices-0-overlays-0"


def saved_index(form):
    return next(iter(form.save().rulebook.indices.values()))


@pytest.mark.parametrize(("typed", "fraction"), [("12", 0.12), ("12%", 0.12), (" 7.5 % ", 0.075), (".5", 0.005)])
def test_a_percentage_is_typed_with_or_without_its_sign(typed, fraction):
    form = Form(TARGET)
    assert form[f"{OVERLAY}-target"] == "10"
    form[f"{OVERLAY}-target"] = typed
    assert saved_index(form).overlays[0].target == fraction


def test_every_error_stands_by_its_field_and_what_was_typed_is_kept():
    form = Form(TARGET)
    typed = {
        "indices-0-code": "small",
        "indices-0-name": "",
        "indices-0-start-date": "soon",
        f"{OVERLAY}-target": "12,5",
        f"{OVERLAY}-windows": "20, 1",
        f"{OVERLAY}-fee": "101",
    }
    for field, value in typed.items():
        form[field] = value
    assert not form.save().is_valid()
    assert {field: form[field] for field in typed} == typed
    assert form.errors.keys() == typed.keys()
    assert all(form.tag(field)["aria-invalid"] for field in typed)
    assert form.errors["indices-0-name"] == "Name is missing."
    assert form.errors[f"{OVERLAY}-target"] == "Target must be a number such as 12 or 0.5."
    assert form.errors[f"{OVERLAY}-windows"] == "Windows: each must be at least 2, not '1'."
    assert form.errors[f"{OVERLAY}-fee"] == "Fee must be at least 0% and at most 100%."


def test_a_folded_part_opens_where_it_has_an_error():
    form = Form(STACKED)
    assert "open" not in form.tag("indices-1--item")
    form["indices-1-close-zone"] = "Europe/Berlim"
    form.save()
    assert "open" in form.tag("indices-1--item")
    assert "Did you mean Europe/Berlin?" in form.errors["indices-1-close-zone"]


def test_a_rare_setting_is_folded_away_only_at_its_default():
    def first_labels(text):
        (indices,) = [part for part in Form(text).editor.drawing.root.parts if part.label == "Indices"]
        (overlay,) = [part for part in indices.walk() if part.label == "Overlay 1"]
        return [part.label for part in overlay.parts]

    assert first_labels(TARGET) == ["Kind", "Target", "Max exposure", "Windows", "Financing", "Cash"]
    assert "Lag" in first_labels(TARGET.replace("target: 10%", "target: 10%, lag: 2"))


def test_components_are_typed_or_pasted_a_line_each():
    form = Form(BASKET)
    form[COMPONENTS] = "A, 50\r\n\r\nB, Inc\t30%\r\nindex: WORLD, 20\r\n"
    components = saved_index(form).base.selection.components
    assert [(each.instrument, each.index, each.weight) for each in components] == [
        ("A", None, 0.5),
        ("B, Inc", None, 0.3),
        (None, "WORLD", 0.2),
    ]


@pytest.mark.parametrize(
    ("typed", "field", "message"),
    [
        ("A, 50%\nB, 49,5", COMPONENTS, "Line 2 has too many values."),
        ("A, 50%\nB, 150%", COMPONENTS, "Line 2: the weight must be above 0% and at most 100%"),
        ("A, 50%\nB, 40%", "indices-0-base-selection--errors", "Selection has weights that add up to 90%"),
        ("", COMPONENTS, "Components can't be empty."),
    ],
)
def test_faulty_components_are_named(typed, field, message):
    form = Form(BASKET)
    form[COMPONENTS] = typed
    form.save()
    assert form.errors[field].startswith(message)
    assert form[COMPONENTS] == typed


def test_no_month_ticked_is_an_error_and_not_every_month():
    form = Form(BASKET)
    form["indices-0-base-rebalance-review-months"] = []
    form.save()
    assert form.errors == {"indices-0-base-rebalance-review-months": "Months can't be empty."}


def test_an_optional_rule_is_added_and_removed():
    form = Form(TARGET)
    form.press(f"add {OVERLAY}-cash")
    assert form.focus == f"{OVERLAY}-cash-rate"
    form[f"{OVERLAY}-cash-rate"] = "SOFR"
    assert saved_index(form).overlays[0].cash.rate == "SOFR"
    form.press(f"remove {OVERLAY}-cash")
    assert form.focus == f"add {OVERLAY}-cash"
    assert saved_index(form).overlays[0].cash is None


def test_overlays_are_added_moved_and_removed():
    form = Form(TARGET)
    form.press("add indices-0-overlays")
    form["indices-0-overlays-1-block"] = "leverage"
    form.press("choose indices-0-overlays-1-block")
    form["indices-0-overlays-1-factor"] = "-2"
    form.press("up indices-0-overlays-1")
    assert form.focus == f"down {OVERLAY}"
    assert [overlay.block for overlay in saved_index(form).overlays] == ["leverage", "volatility_control"]
    form.press("remove indices-0-overlays-1")
    assert [overlay.factor for overlay in saved_index(form).overlays] == [-2]


def test_another_kind_keeps_what_fits_and_the_old_kind_gets_the_rest_back():
    form = Form(TARGET)
    form[f"{OVERLAY}-fee"], form[f"{OVERLAY}-target"], form[f"{OVERLAY}-block"] = "2", "7", "decrement"
    form.press(f"choose {OVERLAY}-block")
    assert saved_index(form).overlays[0].fee == 0.02
    form[f"{OVERLAY}-fee"], form[f"{OVERLAY}-block"] = "3", "volatility_control"
    form.press(f"choose {OVERLAY}-block")
    assert (form[f"{OVERLAY}-target"], form[f"{OVERLAY}-fee"]) == ("7", "3")


def test_saving_a_kind_whose_fields_were_never_shown_only_shows_them():
    form = Form(TARGET)
    form[f"{OVERLAY}-block"] = "currency_conversion"
    editor = form.save()
    assert (editor.is_redraw, editor.is_valid()) == (True, False)
    assert form.save().is_valid()


def test_a_new_index_starts_as_the_last_one_and_needs_a_code_of_its_own():
    form = Form(BASKET)
    assert "remove indices-0" not in form.buttons
    form.press("add indices")
    assert form.focus == "indices-1-code"
    form["indices-1-code"], form["indices-1-name"], form["indices-1-base-return_type"] = "NEW-BASKET", "Net", "net"
    form.save()
    assert form.errors == {"indices-1-code": "Code is that of another index of this family."}
    form.press("yaml")
    assert "indices-1-code" in form.errors
    form["indices-1-code"] = "NET"
    indices = form.save().rulebook.indices
    assert {code: rules.base.return_type for code, rules in indices.items()} == {"NEW-BASKET": "price", "NET": "net"}


@pytest.mark.parametrize("detour", ["LOW", "", "TOP", "not a code"])
def test_what_is_built_on_a_renamed_index_follows_it(detour):
    form = Form(STACKED)
    form["indices-0-code"] = detour
    form.save()
    form["indices-0-code"] = "BOTTOM"
    assert form.save().rulebook.indices["TOP"].built_on == {"BOTTOM"}


def test_an_amendment_keeps_what_past_levels_rest_on():
    form = Form(STACKED, locked=True)
    for field in ("code", "currency", "start-date", "start-level", "live"):
        assert "readonly" in form.tag(f"indices-0-{field}")
    assert "readonly" not in form.tag("indices-0-base-currency")
    assert not {"add indices", "remove indices-1"} & set(form.buttons)
    form["indices-0-start-level"] = "100"
    assert not form.save().is_valid()
    assert "Start can't be amended" in form.errors["indices-0-start--errors"]
    form["indices-1-code"] = "OTHER"
    assert not form.save().is_valid()
    assert "must stay NEW-BASKET and TOP" in form.errors["indices--errors"]


@pytest.mark.parametrize("parked", ["{", "[]", '{"base": 5}', '{"base": {"block": []}}'])
def test_a_damaged_hidden_field_is_a_bad_request(parked):
    with pytest.raises(BadRequest):
        Form(BASKET).save(**{"rules-family-indices-0--parked": parked})


def test_a_character_that_no_file_may_hold_is_refused():
    form = Form(BASKET)
    form["name"] = "A\0B"
    assert not form.save().is_valid()
    assert "no printable character" in form.html


class Collar(Rule):
    floor_level: Weight
    """The lowest."""
    resets: Annotated[int, Field(ge=1, le=4)]
    """How often."""
    style: Literal["look_back", "fixed_strike"]
    ends: Day | None = None


def test_a_new_block_needs_no_code_here():
    floor, resets, style, ends = Drawing(group_of([Collar]), {}, [], None, locked=False).root.parts
    assert (floor.label, floor.control, floor.help) == (
        "Floor level",
        "percent",
        "The lowest. Above 0% and at most 100%.",
    )
    assert resets.help == "How often. From 1 to 4."
    assert list(style.choices.values()) == ["Choose…", "Look back", "Fixed strike"]
    assert (ends.control, ends.is_optional) == ("date", True)


def test_a_copy_has_new_codes_that_its_own_references_follow():
    held = "{selection: {components: [{index: TOP, weight: 50%}, {index: ELSEWHERE, weight: 50%}]}}"
    text = STACKED + f"  TOP-COPY: {{like: NEW-BASKET, name: Blend, base: {held}}}\n"
    copy = parse_definition(copy_of(parse_definition(text).versions[0].rulebook)).versions[0].rulebook
    assert {code: rules.built_on for code, rules in copy.indices.items()} == {
        "NEW-BASKET-COPY": set(),
        "TOP-COPY2": {"NEW-BASKET-COPY"},
        "TOP-COPY-COPY": {"TOP-COPY2", "ELSEWHERE"},
    }


def test_a_copy_keeps_the_rules_but_no_identifier_or_live_date():
    original = built_in()["h2o-fixed-income"].versions[0].rulebook
    (before,), (after,) = original.indices.values(), Form(copy_of(original)).save().rulebook.indices.values()
    assert (after.isin, after.ticker, after.live) == (None, None, None)
    assert (after.base, after.overlays) == (before.base, before.overlays)
