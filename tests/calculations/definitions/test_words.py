from pathlib import Path

import pytest

from calculations.definitions.files import BUILT_IN, parse_definition, read_definition
from calculations.definitions.words import changed_settings, sections
from tests.support.indices import DOUBLE, PAIR

FILES = [*BUILT_IN.glob("*.yaml"), *(Path(__file__).parents[3] / "docs/examples").glob("*.yaml")]


def rulebook(text):
    return parse_definition(text).versions[0].rulebook


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_every_block_states_its_rule_in_whole_sentences(file):
    for version in read_definition(file).versions:
        for rules in version.rulebook.indices.values():
            for section in sections(rules):
                assert section.sentences
                assert [text for text in section.sentences if not text.endswith(".") or "None" in text] == []


def test_a_ranking_without_a_count_takes_all():
    named = PAIR.split("selection: ")[1].splitlines()[0]
    rules = rulebook(PAIR.replace(named, "{method: ranked, rank_by: size}")).indices["PAIR"]
    assert sections(rules)[1].sentences[0] == "All names that pass are selected."


def test_a_setting_that_no_sentence_states_still_shows_as_changed():
    new = rulebook(DOUBLE.replace("access: public", "access: restricted").replace("factor: 2", "factor: 3"))
    assert changed_settings(rulebook(DOUBLE), new) == [
        ("DOUBLE › Access", "public", "restricted"),
        ("DOUBLE › Overlays 1 › Factor", "2.0", "3.0"),
    ]
