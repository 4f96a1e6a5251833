import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import QueryDict

from governance.catalogue.editing import TEMPLATES, DefinitionEditor
from tests.governance.catalogue.editing.support import Form

BASKET, TARGET = TEMPLATES["fixed-basket"].text, TEMPLATES["volatility-target"].text
AMENDED = TARGET + "amendments:\n  - {effective: 2025-01-02, summary: Renamed, changes: {name: Other}}\n"


def in_yaml(text, *, locked=False):
    form = Form(TARGET, locked=locked)
    form.press("yaml")
    form["yaml"] = text
    return form


def test_an_editor_that_was_sent_nothing_is_not_valid():
    editor = DefinitionEditor(TARGET)
    assert (editor.is_valid(), editor.is_redraw) == (False, False)


def test_yaml_is_all_that_a_request_needs():
    data = QueryDict(mutable=True)
    data["rules-yaml"] = BASKET
    assert DefinitionEditor(TARGET, data).rulebook.name == "New Basket"


def test_an_error_is_shown_with_its_line():
    text = TARGET.replace("target: 10%", "target: 0.1")
    form = in_yaml(text)
    assert not form.save().is_valid()
    assert "Line 10</a>: indices.NEW-TARGET.overlays[1].target must be a percentage" in form.html
    assert form["yaml"] == text


def test_faulty_values_survive_a_switch_both_ways():
    form = Form(TARGET)
    form["indices-0-overlays-0-target"], form["indices-0-name"], form["indices-0-start-date"] = "lots", "", "soon"
    form.press("add indices-0-overlays")
    before = form.fields
    form.press("yaml")
    assert "target: lots%" in form["yaml"]
    form.press("form")
    assert form.fields == before


@pytest.mark.parametrize(
    "text",
    [
        TARGET.replace("10%", "0.1"),
        TARGET.replace("windows", "window"),
        TARGET.replace("volatility_control", "volatility"),
        TARGET.replace("[20, 60]", "20"),
        TARGET.replace("format: 1", "format: 2"),
        TARGET + "  [",
        AMENDED,
    ],
)
def test_what_the_form_would_lose_or_misread_stays_in_yaml(text):
    form = in_yaml(text)
    form.press("form")
    assert form["yaml"] == text
    assert form.editor.problems


def test_amendments_are_refused():
    form = Form(AMENDED)
    assert not form.save().is_valid()
    assert "only one version is edited here" in form.html


def test_an_amendment_in_yaml_keeps_what_past_levels_rest_on():
    form = in_yaml(TARGET.replace("USD", "EUR"), locked=True)
    editor = form.save()
    assert not editor.is_valid()
    assert [(problem.line, problem.cause.split()[0]) for problem in editor.problems] == [
        (6, "indices.NEW-TARGET.currency")
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_replaces_the_text(encoding):
    form = in_yaml(TARGET)
    form.press("load", SimpleUploadedFile("basket.yaml", BASKET.encode(encoding)))
    assert form["yaml"] == BASKET
    assert form.save().rulebook.name == "New Basket"


@pytest.mark.parametrize(("content", "cause"), [(b"\xe9", "is not UTF-8"), (b"#" * 1_000_001, "is too long")], ids=len)
def test_a_file_that_cannot_be_read_leaves_the_text(content, cause):
    form = in_yaml(TARGET)
    assert not form.save(SimpleUploadedFile("rules.yaml", content)).is_valid()
    assert f"rules.yaml {cause}" in form.html
    assert form["yaml"] == TARGET
