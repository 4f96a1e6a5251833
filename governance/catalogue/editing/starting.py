"""What a new index starts from: a template, or a copy of a family."""

from pathlib import Path
from typing import NamedTuple

from calculations.definitions.files import definition_text
from calculations.definitions.schema import Rulebook
from governance.catalogue.editing.drafts import IDENTIFIERS, with_codes
from governance.catalogue.editing.shapes import CODE, family_shape

_LONGEST_CODE, _LONGEST_NAME = 40, 200


class Template(NamedTuple):
    title: str
    description: str
    text: str


def _template(file: Path) -> Template:
    """Its first two lines are comments, with its title and description."""
    title, description, text = file.read_text(encoding="utf-8").split("\n", 2)
    return Template(title.removeprefix("# "), description.removeprefix("# "), text)


# A file's number gives its place in the list.
TEMPLATES = {
    file.stem.partition("-")[2]: _template(file)
    for file in sorted(Path(__file__).with_name("starting_points").glob("*.yaml"))
}


def copy_of(rulebook: Rulebook) -> str:
    """The same rules under new codes and names, without what belongs to the original alone."""
    codes: dict[str, str] = {}
    for code in rulebook.indices:
        codes[code] = _new_code(code, {*rulebook.indices, *codes.values()})
    family = rulebook.model_dump(mode="json", exclude_none=True)
    family["indices"] = [{CODE: code, **rules} for code, rules in family["indices"].items()]
    family = with_codes(family_shape(), family, codes)
    for named in (family, *family["indices"]):
        named["name"] = f"Copy of {named['name']}"[:_LONGEST_NAME]
    family["indices"] = {
        index[CODE]: {key: value for key, value in index.items() if key not in (CODE, *IDENTIFIERS, "live")}
        for index in family["indices"]
    }
    return definition_text(Rulebook.model_validate(family))


def _new_code(code: str, taken: set[str]) -> str:
    endings = ("-COPY", *(f"-COPY{number}" for number in range(2, len(taken) + 2)))
    return next(new for ending in endings if (new := code[: _LONGEST_CODE - len(ending)] + ending) not in taken)
