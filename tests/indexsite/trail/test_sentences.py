import ast
import re
from pathlib import Path

from indexsite.trail.wording import sentences

ROOT = Path(__file__).parents[3]


def patterns(name):
    """What an action's name can be, as regular expressions: an f-string stands for several."""
    match name:
        case ast.Constant(value=text):
            return [re.escape(text)]
        case ast.IfExp():
            return patterns(name.body) + patterns(name.orelse)
        case ast.JoinedStr(values=parts):
            return ["".join(re.escape(part.value) if isinstance(part, ast.Constant) else r"\w+" for part in parts)]
    return []


def recorded_actions():
    for file in (file for package in ("governance", "indexsite") for file in (ROOT / package).rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_text())):
            match node:
                case ast.Call(func=ast.Name(id="record") | ast.Attribute(attr="record"), args=[name, *_]):
                    yield from patterns(name)


def test_every_action_that_is_recorded_has_a_sentence():
    recorded = set(recorded_actions())
    assert r"person\.added" in recorded
    assert sorted(name for name in recorded if not any(re.fullmatch(name, known) for known in sentences())) == []


def test_a_sentence_names_nothing_but_its_subject_and_that_once():
    assert [words for words in sentences().values() if "{" in words.replace("{subject}", "", 1)] == []
