"""The editor of one version of a definition, as a form or as YAML."""

from collections.abc import Iterator
from contextlib import suppress

from django.core.files.uploadedfile import UploadedFile
from django.http import QueryDict
from django.utils.datastructures import MultiValueDict

from calculations.blocks.fields import listed
from calculations.definitions.document import MAX_CHARACTERS, parse
from calculations.definitions.files import decoded, definition_text, parse_definition
from calculations.definitions.schema import Rulebook
from calculations.problems import InputError, Problem
from governance.catalogue.editing import drafts
from governance.catalogue.editing.drafts import Draft, Faults, Path
from governance.catalogue.editing.drawing import LOCKED, Drawing
from governance.catalogue.editing.reading import Reader, name_of
from governance.catalogue.editing.shapes import CODE, family_shape

_MOST_BYTES = 4 * MAX_CHARACTERS


class DefinitionEditor:
    """Used like a Django form, and drawn by `editing/editor.html`. Its fields' names begin with `rules-`.

    `locked` keeps what an amendment can't change as it is in `text`. To submit YAML, post it as `rules-yaml`.
    """

    def __init__(
        self,
        text: str,
        data: QueryDict | None = None,
        files: "MultiValueDict[str, UploadedFile] | None" = None,
        *,
        locked: bool = False,
    ) -> None:
        self.locked = locked
        self.button = data.get("rules-do", "") if data else ""
        self.is_redraw = bool(self.button)
        # The form, or else the YAML and what is wrong with it.
        self.drawing: Drawing | None = None
        self.yaml = text
        self.problems: list[Problem] = []
        self.notice = ""
        self._original = _valid_or_none(text) if locked else None
        self._rulebook: Rulebook | None = None
        if data is None:
            self._show_as_form()
        elif name_of(()) in data:
            self._read_form(data)
        else:
            self.yaml = data.get("rules-yaml", text).replace("\r\n", "\n")
            self._read_yaml(files.get("rules-file") if files else None)

    def is_valid(self) -> bool:
        return self._rulebook is not None and not self.is_redraw

    @property
    def rulebook(self) -> Rulebook:
        if self._rulebook is None or self.is_redraw:
            raise ValueError("The editor has a rulebook only when it is valid.")
        return self._rulebook

    @property
    def text(self) -> str:
        return definition_text(self.rulebook)

    @property
    def problem_lines(self) -> list[tuple[Problem, str]]:
        """Each problem with the text of its line, since a text area numbers none."""
        lines = dict(enumerate(self.yaml.split("\n"), start=1))
        return [(problem, lines.get(problem.line or 0, "").strip()[:120]) for problem in self.problems]

    def _read_form(self, data: QueryDict) -> None:
        reader = Reader(data)
        draft = reader.read(family_shape(), ())
        self.is_redraw = self.is_redraw or reader.focus is not None
        if self.button == "yaml":
            self._show_as_yaml(draft)
        elif self.is_redraw:
            self._draw(draft, [], reader.focus)
        else:
            self._rulebook, faults = self._checked(draft)
            self._draw(draft, faults)

    def _checked(self, draft: Draft) -> tuple[Rulebook | None, Faults]:
        rulebook, faults = drafts.validated(draft)
        if rulebook is None:
            return None, faults
        try:
            # A file has limits of its own, and this text has to be read again.
            rulebook = _one_version(definition_text(rulebook))
        except InputError as error:
            return None, [((), f"can't be saved. {problem.cause}") for problem in error.problems]
        faults = list(self._locked_faults(rulebook))
        return None if faults else rulebook, faults

    def _read_yaml(self, upload: UploadedFile | None) -> None:
        try:
            if upload:
                self.yaml = _text_of(upload)
            if self.button == "form":
                self._show_as_form()
                return
            rulebook = _one_version(self.yaml)
        except InputError as error:
            self.problems = list(error.problems)
            return
        for path, cause in self._locked_faults(rulebook):
            self.problems.append(self._on_its_line(rulebook, path, cause))
        self._rulebook = None if self.problems else rulebook

    def _locked_faults(self, rulebook: Rulebook) -> Iterator[tuple[Path, str]]:
        if self._original is None:
            return
        before = self._original.indices
        if before.keys() != rulebook.indices.keys():
            yield ("indices",), f"must stay {listed(before)}. An amendment can't add, remove or rename an index."
            return
        for place, (code, rules) in enumerate(rulebook.indices.items()):
            for key in LOCKED:
                if key != CODE and getattr(rules, key) != getattr(before[code], key):
                    yield ("indices", place, key), "can't be amended, because past levels rest on it."

    def _on_its_line(self, rulebook: Rulebook, path: Path, cause: str) -> Problem:
        document = parse(self.yaml, "")
        if len(path) == 1:
            return Problem(f"indices {cause}", line=document.lines["indices"])
        code, key = list(rulebook.indices)[int(path[1])], path[2]
        index = document["indices"][code]
        return Problem(f"indices.{code}.{key} {cause}", line=index.lines.get(key, index.line))

    def _show_as_form(self) -> None:
        text, problems, draft = self.yaml, [], None
        try:
            text = definition_text(_one_version(text))
        except InputError as error:
            problems = list(error.problems)
        with suppress(InputError):
            draft = drafts.draft_of(parse(text, "")) if text.strip() else {"indices": [{}]}
        if draft is not None:
            self._draw(draft, [])
        elif problems:
            self.problems, self.notice = problems, "The form can show this definition once the errors are corrected."
        else:
            self.notice = "The form can't show this definition exactly, so it is edited as YAML."

    def _show_as_yaml(self, draft: Draft) -> None:
        rulebook, faults = drafts.validated(draft)
        codes = drafts.codes_of(draft)
        if len(set(codes)) < len(codes):
            self.notice = "In YAML, each index needs a code of its own."
            self.drawing = self._drawing(draft, [fault for fault in faults if fault[0][2:] == (CODE,)])
        else:
            self.yaml = definition_text(rulebook) if rulebook else drafts.yaml_of(draft)

    def _draw(self, draft: Draft, faults: Faults, focus: Path | None = None) -> None:
        self.drawing = self._drawing(draft, faults, focus)
        if self.drawing.is_too_large:
            self.drawing, self.notice = None, "An index has too many settings for the form, so it is edited as YAML."
            self._show_as_yaml(draft)

    def _drawing(self, draft: Draft, faults: Faults, focus: Path | None = None) -> Drawing:
        return Drawing(family_shape(), draft, faults, focus, locked=self.locked)


def _one_version(text: str) -> Rulebook:
    first, *amendments = parse_definition(text).versions
    if amendments:
        cause = "This definition has amendments, and only one version is edited here. Remove the amendments section."
        raise InputError(Problem(cause, line=parse(text, "").lines["amendments"]))
    return first.rulebook


def _valid_or_none(text: str) -> Rulebook | None:
    with suppress(InputError):
        return parse_definition(text).versions[0].rulebook
    return None


def _text_of(upload: UploadedFile) -> str:
    content = upload.read(_MOST_BYTES + 1)
    try:
        text = decoded(content) if len(content) <= _MOST_BYTES else None
    except InputError:
        raise InputError(Problem(f"{upload.name} is not UTF-8 text. Choose a YAML file, saved as UTF-8.")) from None
    if text is None or len(text) > MAX_CHARACTERS:
        raise InputError(Problem(f"{upload.name} is too long. A definition has at most {MAX_CHARACTERS:,} characters."))
    return text.replace("\r\n", "\n")
