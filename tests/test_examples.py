"""The manual's examples, tutorial and schema do what it says."""

import json
import re
import shlex
import shutil
from datetime import date
from pathlib import Path

import jsonschema
import pytest
import yaml

from calculations.definitions.dependencies import by_code
from calculations.definitions.files import read_definition
from calculations.engine import calculate_all
from calculations.market.market import Market
from indexsite.cli import main
from indexsite.demo.market import simulate

DOCS = Path(__file__).parents[1] / "docs"
EXAMPLES = sorted((DOCS / "examples").glob("*.yaml"))
ON_OUTSIDE_DATA = {"decrement", "price-weighted", "risk-control"}
END = date(2013, 1, 31)


@pytest.fixture(scope="module")
def market():
    return Market(simulate(END))


@pytest.mark.parametrize("path", [path for path in EXAMPLES if path.stem not in ON_OUTSIDE_DATA], ids=lambda p: p.stem)
def test_an_example_calculates_on_simulated_data(path, market):
    family = read_definition(path)
    results = calculate_all(family.codes, by_code([family]), market).values()
    for result in results:
        assert (result.stop, result.as_of, result.findings) == (None, END, []), result.code
    # Each index of a file is there to show a rule that makes a difference.
    assert len({(len(result.days), result.unrounded[-1]) for result in results}) == len(family.codes)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_is_in_the_manual_and_passes_an_editors_check(path):
    assert f"(examples/{path.name})" in (DOCS / "definitions.md").read_text("utf-8")
    read_definition(path)
    as_an_editor_sees_it = json.loads(json.dumps(yaml.safe_load(path.read_text("utf-8")), default=str))
    schema = json.loads((DOCS / "definition.schema.json").read_text("utf-8"))
    jsonschema.Draft202012Validator(schema).validate(as_an_editor_sees_it)


def test_the_published_schema_is_current(capsys):
    assert main(["schema"]) == 0
    published = json.loads((DOCS / "definition.schema.json").read_text("utf-8"))
    assert published == json.loads(capsys.readouterr().out), "run: indexsite schema > docs/definition.schema.json"


@pytest.mark.parametrize("page", ["definitions.md", "calculation.md", "tutorial.md"])
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", (DOCS / page).read_text("utf-8")):
        path = DOCS / (target or page)
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def shown_by(command, capsys):
    """What a terminal would show. The few shell commands are played here, so that this runs on any system."""
    command, _, target = command.partition(" > ")
    match shlex.split(command):
        case ["indexsite", *arguments]:
            assert main(arguments) == 0
            out, err = capsys.readouterr()
            if target:
                Path(target).write_text(out, "utf-8")
            return err if target else err + out
        case ["cat", file]:
            return Path(file).read_text("utf-8")
        case ["cut", "-d,", "-f1,2", file]:
            return "".join(",".join(line.split(",")[:2]) + "\n" for line in Path(file).read_text("utf-8").splitlines())
        case ["mkdir", folder]:
            Path(folder).mkdir()
        case ["cp", file, folder]:
            shutil.copy(file, folder)
        case _:
            pytest.fail(f"The tutorial has a command that this test can't follow: {command}")
    return ""


def test_the_tutorial_gives_what_it_says(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(DOCS / "examples" / "tutorial", tmp_path / "tutorial"))
    transcript = "".join(re.findall(r"```console\n(.*?)```", (DOCS / "tutorial.md").read_text("utf-8"), re.DOTALL))
    for step in re.split(r"^\$ ", transcript, flags=re.MULTILINE)[1:]:
        command, _, expected = step.partition("\n")
        assert shown_by(command, capsys) == expected, command

    rows = [line.split(",") for line in Path("out/THREE/levels.csv").read_text("utf-8").splitlines()[1:]]
    levels = {row[0]: float(row[2]) for row in rows}
    assert levels["2024-01-30"] == pytest.approx(510 + 294 + 208.06, rel=1e-12)
    at_reset = 500 * 52 / 50 + 300 * 198 / 200 + 200 * (81.6 * 1.105) / (80 * 1.1)
    since = 0.5 * 52.4 / (52 - 0.5) + 0.3 * 102.5 / (198 / 2) + 0.2 * (83.2 * 1.102) / (81.6 * 1.105)
    assert levels["2024-02-02"] == pytest.approx(at_reset * since, rel=1e-12)
