"""Reads and writes definition files. A file holds a family's first rulebook and its amendments."""

import codecs
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

import yaml
from pydantic import BaseModel, ValidationError

from calculations.blocks.fields import Day, Rule, WholeNumber
from calculations.definitions.document import MAX_CHARACTERS, Mapping, merged, parse
from calculations.definitions.errors import faults_in
from calculations.definitions.schema import FORMAT, Methodology, Rulebook, Text, Version
from calculations.problems import InputError, Problem, suggestion

BUILT_IN = Path(__file__).with_name("builtin")
_NOT_INHERITED = ("name", "isin", "ticker")

Model = TypeVar("Model", bound=BaseModel)


class Amendment(Rule):
    """A later version, given as its changes to the one before."""

    effective: Day
    """The first day whose level it makes."""
    summary: Text
    """What changes, in a sentence."""
    rebalance: bool = False
    """Whether baskets are reviewed at that day's close. Otherwise new selection rules wait for the next review."""
    changes: dict[str, Any]
    """The keys that change, nested as in the file. Null removes one, and a mapping changes a list's items by name."""


class Envelope(Rule):
    """What a file has beside its first rulebook."""

    format: Annotated[Literal[1], WholeNumber]
    """The version of the file format, which is 1."""
    amendments: tuple[Amendment, ...] = ()
    """The later versions, oldest first."""


def read_definition(path: Path) -> Methodology:
    try:
        with path.open("rb") as file:
            content = file.read(4 * MAX_CHARACTERS + 4)
    except OSError as error:
        raise InputError(Problem(f"It can't be read: {error.strerror}.", str(path))) from None
    if len(content) > 4 * MAX_CHARACTERS:
        raise InputError(Problem(f"A definition may have at most {MAX_CHARACTERS:,} characters.", str(path)))
    return parse_definition(decoded(content, str(path)), str(path))


def decoded(content: bytes, file: str = "") -> str:
    """YAML is UTF-8 or UTF-16. A guessed code page could change a value that a screen compares, without a sign."""
    encoding = "utf-16" if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8"
    try:
        return content.decode(encoding).removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding).count("\n") + 1
        raise InputError(Problem("This is not UTF-8 text. Save the file as UTF-8.", file, line)) from None


def parse_definition(text: str, file: str = "", *, is_trusted: bool = False) -> Methodology:
    document = parse(text, file, is_trusted=is_trusted)
    rules = document.without(*Envelope.model_fields)
    for key in rules.keys() - Rulebook.model_fields.keys():
        if hint := suggestion(key, Envelope.model_fields):
            raise InputError(Problem(f"{key} is not a known key.{hint}", file, rules.lines[key]))
    amendments = _validated(Envelope, document.without(*rules), file).amendments
    versions = [Version(1, _rulebook(rules, file))]
    for place, amendment in enumerate(amendments):
        written, earlier = document["amendments"][place], versions[-1]
        rules = merged(rules, written["changes"], file)
        rulebook = _rulebook(rules, file)
        faults = list(rulebook.faults_as_amendment_of(earlier.rulebook))
        if earlier.effective and amendment.effective <= earlier.effective:
            faults.append(f"An amendment must take effect after the one before it, of {earlier.effective}.")
        if faults:
            raise InputError(Problem(fault, file, written.line) for fault in faults)
        versions.append(Version(place + 2, rulebook, amendment.effective, amendment.summary, amendment.rebalance))
    return Methodology(tuple(versions))


def definition_text(rulebook: Rulebook) -> str:
    """A file of that one version. Every default is written out, so a later release can't read it differently."""
    document = {"format": FORMAT} | rulebook.model_dump(mode="json", exclude_none=True)
    return yaml.dump(document, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=110)


class _Dumper(yaml.SafeDumper):
    def represent_list(self, data: Iterable[Any]) -> yaml.SequenceNode:
        items = list(data)
        is_short = all(not isinstance(item, dict) and len(str(item)) < 30 for item in items)
        return self.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=is_short)


_Dumper.add_representer(list, _Dumper.represent_list)


@cache
def built_in() -> dict[str, Methodology]:
    """The built-in families, by the stem of their file."""
    return {
        path.stem: parse_definition(path.read_text("utf-8"), str(path), is_trusted=True)
        for path in sorted(BUILT_IN.glob("*.yaml"))
    }


def _rulebook(rules: Mapping, file: str) -> Rulebook:
    if isinstance(indices := rules.get("indices"), Mapping):
        resolved = Mapping(indices.line)
        for code, index in indices.items():
            resolved.put(code, _inheriting(index, resolved, file), indices.lines[code])
        rules = rules.without()
        rules["indices"] = resolved
    return _validated(Rulebook, rules, file)


def _inheriting(index: Any, earlier: Mapping, file: str) -> Any:
    if not isinstance(index, Mapping) or "like" not in index:
        return index
    if not isinstance(parent := earlier.get(str(index["like"])), Mapping):
        cause = f"like must be the code of an index further up in this file.{suggestion(str(index['like']), earlier)}"
        raise InputError(Problem(cause, file, index.lines["like"]))
    return merged(parent.without(*_NOT_INHERITED), index.without("like"), file)


def _validated(model: type[Model], document: Mapping, file: str) -> Model:
    try:
        return model.model_validate(document)
    except ValidationError as error:
        # An index that is `like` another repeats its faults, on the same lines.
        faults = {
            (fault.line, fault.path[-1:], fault.cause): fault for fault in faults_in(error, model, document)[::-1]
        }
        raise InputError(fault.problem(file) for fault in sorted(faults.values(), key=lambda f: f.line or 0)) from None
