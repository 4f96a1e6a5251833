"""Sending files, checking how they were read, and accepting them."""

import re
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from calculations.market.reading import KINDS, ReadOptions, limits
from calculations.market.reading.options import heading_pair
from calculations.problems import Problem
from governance.access.permissions import INSIDERS
from governance.access.views import actor, for_roles, outcome_shown, refusals_on
from governance.marketdata import sources, uploads
from governance.marketdata.folder import inbox_folder
from governance.marketdata.models import Series, SeriesKind, Source, Upload, UploadFile
from governance.marketdata.names import undescribed
from governance.marketdata.pages.forms import unknown_forms
from governance.marketdata.pages.frame import page, paged

_KIND_LABELS = {kind: kind.replace("_", " ").capitalize() for kind in KINDS} | dict(SeriesKind.choices)
_KINDS = [("", "As the file's name says"), *(pair for pair in _KIND_LABELS.items() if pair[0] != "adjustments")]


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = FilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        return [forms.FileField.clean(self, file) for file in data or [None]]


class SendForm(forms.Form):
    sent = FilesField(
        label="Files",
        help_text=f"CSV, Excel, gzip or zip. Up to {uploads.MOST_FILES} files, taken whole or not at all.",
    )
    kind = forms.ChoiceField(
        label="Kind of data",
        choices=_KINDS,
        required=False,
        help_text="For vendors' files. One with a name such as prices-2024.csv keeps its own kind.",
    )


class SettingsForm(forms.Form):
    kind = forms.ChoiceField(label="Kind of data", choices=_KINDS, required=False)
    name = forms.CharField(label="Name of the series", max_length=200, required=False, help_text="If it has just one.")
    column = forms.CharField(label="Column of values", max_length=200, required=False, help_text="Its heading.")
    base = forms.CharField(label="Base currency", max_length=3, required=False, help_text="With EUR, USD is EURUSD.")
    date_order = forms.ChoiceField(
        choices=[("", "Work it out"), ("dmy", "Day first"), ("mdy", "Month first")], required=False
    )
    decimal = forms.ChoiceField(
        label="Decimal mark", choices=[("", "Work it out"), (".", "Point"), (",", "Comma")], required=False
    )
    encoding = forms.CharField(max_length=40, required=False, help_text="Such as cp1251.")
    headings = forms.CharField(
        label="Other headings",
        max_length=2000,
        required=False,
        widget=forms.Textarea({"rows": 1}),
        help_text="One to a line, as in Ticker=instrument.",
    )
    remember = forms.BooleanField(required=False)

    def __init__(self, data: Any, file: UploadFile) -> None:
        headings = "\n".join("=".join(pair) for pair in file.options.get("headings", []))
        is_kept = file.will_be_remembered or file.is_as_remembered or not file.options
        initial = file.options | {"headings": headings, "remember": is_kept}
        super().__init__(data, prefix=f"file{file.pk}", initial=initial)
        self.file, self.pattern = file, sources.pattern_of(file.name)

    def clean_headings(self) -> list[tuple[str, str]]:
        try:
            return [heading_pair(line) for line in self.cleaned_data["headings"].splitlines() if line.strip()]
        except ValueError as error:
            raise ValidationError(f"{error}.") from error

    def suggest_name(self) -> None:
        """Vendors end a file's name with the ticker, as in yahoo_SAP.DE.csv."""
        if ticker := re.search(r"(?:^|[_ ])([A-Z0-9][A-Z0-9.-]*[A-Z])\.[a-z]+$", self.file.name):
            self.initial = {**self.initial, "name": ticker[1]}
            self.fields["name"].help_text = "Guessed from the file's name."

    def ask_for(self, problems: list[str]) -> None:
        """The settings that those problems name come first, with the name, which is mostly the next question."""
        named = {name for name in self.fields if any(f"--{name.replace('_', '-')}" in each for each in problems)}
        self.asked = [field for field in self if field.name in named or (named and field.name == "name")]
        self.others = [field for field in self if field not in self.asked and field.name != "remember"]

    def chosen(self) -> tuple[ReadOptions, bool]:
        given = {name: value for name, value in self.cleaned_data.items() if value and name != "remember"}
        return ReadOptions(**given), self.cleaned_data["remember"]

    def opening(self) -> str:
        """The first lines of a text file, for the person who has to say what is in it."""
        try:
            with self.file.content.open() as content:
                start: bytes = content.read(50_000)
        except OSError:
            return ""
        lines = [] if b"\0" in start else start.decode("utf-8-sig", "replace").splitlines()
        return "\n".join(line[:160] for line in lines[:5])


class DisputeForm(forms.Form):
    undo = forms.TypedChoiceField(
        label="Which values count?",
        choices=[(False, "The stored ones: leave these out, and take the rest"), (True, "Those in the files")],
        coerce=lambda chosen: chosen == "True",
        widget=forms.RadioSelect,
        error_messages={"required": "Say which values count."},
    )


@for_roles(*INSIDERS)
def data(request: HttpRequest) -> HttpResponse:
    initial = {} if Series.objects.exists() else {"kind": SeriesKind.PRICES}
    form = SendForm(request.POST, request.FILES) if request.method == "POST" else SendForm(initial=initial)
    if form.is_valid():
        with refusals_on(form):
            files, options = form.cleaned_data["sent"], ReadOptions(form.cleaned_data["kind"] or None)
            return redirect(uploads.receive(actor(request), files, options, Upload.Channel.PAGE, at_once=False))
    listed = Upload.objects.select_related("sent_by").defer("preview")
    context = {
        "form": form,
        "page": paged(request, listed, 15),
        "stored": [
            (kind, count, series.latest("last_day").last_day)
            for kind in SeriesKind
            if (count := (series := Series.objects.filter(kind=kind)).count())
        ],
        "undescribed": undescribed().count(),
        "folder": inbox_folder(),
        "limits": limits,
    }
    return page(request, "data", "send", context)


@for_roles(*INSIDERS)
def upload(request: HttpRequest, number: int) -> HttpResponse:
    found = get_object_or_404(Upload, pk=number)
    context: dict[str, Any] = {"upload": found, "job": found.job()}
    if request.headers.get("HX-Request"):
        return render(request, "data/progress.html", context) if found.is_busy else HttpResponseClientRefresh()
    step = request.POST.get("step")
    settings = [SettingsForm(request.POST if step == "correct" else None, file) for file in found.files.all()]
    has_rows = step in ("describe", "accept") and "unknown-TOTAL_FORMS" in request.POST
    unknown = unknown_forms(request.POST if has_rows else None, found.preview.get("unknown", []))
    choice = DisputeForm(request.POST if step == "accept" else None) if found.preview.get("disputed") else None
    if step and _take_step(request, found, settings, unknown, choice):
        return redirect(found)
    problems = [Problem(**problem) for problem in found.problems]
    for form in settings:
        if any(each.file == form.file.name and "--name" in str(each) for each in problems):
            form.suggest_name()
        form.ask_for([str(each) for each in problems if each.file.startswith(form.file.name)])
    context |= {
        "preview": found.preview,
        "tables": [table | {"kind": _KIND_LABELS[table["kind"]]} for table in found.preview.get("tables", [])],
        "differences": [each | {"kind": _KIND_LABELS[each["kind"]]} for each in found.preview.get("differences", [])],
        "problems": [_in_words_of_form(str(problem)) for problem in problems],
        "settings": [
            (
                form,
                bool(form.errors)
                or len(settings) == 1
                or any(each.file.startswith(form.file.name) for each in problems),
            )
            for form in settings
        ],
        "unknown": unknown,
        "choice": choice,
        "step": step,
    }
    return page(request, "data", "upload", context)


def _take_step(
    request: HttpRequest, upload: Upload, settings: list[SettingsForm], unknown: Any, choice: DisputeForm | None
) -> bool:
    """Whether the step is over. If not, its forms have errors to show."""
    step, person = request.POST["step"], actor(request)
    if (step == "correct" and any(form.errors for form in settings)) or (choice and choice.errors):
        return False
    if (step == "describe" or (unknown.is_bound and unknown.is_filled_in())) and not unknown.save(person):
        return False
    with outcome_shown(request):
        if step == "accept" and not (unknown.is_bound and unknown.has_aliases()):
            revision = request.POST.get("revision", "")
            number = int(revision) if re.fullmatch("[0-9]{1,9}", revision) else -1
            uploads.accept(person, upload, number, **choice.cleaned_data if choice else {})
        elif step == "discard":
            uploads.discard(person, upload)
        else:
            uploads.correct(person, upload, {form.file.pk: form.chosen() for form in settings if form.is_bound})
            if step == "accept":
                messages.warning(request, "Not accepted yet: the new aliases change what the files say. Look again.")
    return True


def _in_words_of_form(message: str) -> str:
    """The reader's messages name the options of the command line."""
    message = re.sub(
        r", line \d+: nothing says whose values these are: .*",
        " doesn’t say whose values these are: give --name",
        message,
    )
    message = message.replace("--date-order dmy or mdy", "--date-order").replace(
        "--decimal . or --decimal ,", "--decimal"
    )
    for name, field in SettingsForm.base_fields.items():
        message = message.replace(
            f"--{name.replace('_', '-')}", f"“{field.label or name.replace('_', ' ').capitalize()}”"
        )
    return message


@for_roles(*INSIDERS)
def original(request: HttpRequest, number: int, file: int) -> FileResponse:
    kept = UploadFile.objects.exclude(upload__state=Upload.State.DISCARDED)
    found = get_object_or_404(kept, upload=number, pk=file)
    return FileResponse(
        found.content.open(), as_attachment=True, filename=found.name, content_type="application/octet-stream"
    )


@for_roles(*INSIDERS)
def source_list(request: HttpRequest) -> HttpResponse:
    listed = paged(request, Source.objects.all())
    return page(request, "data_sources", "sources", {"page": listed})


@require_POST
@for_roles(*uploads.SENDERS)
def forget_source(request: HttpRequest, number: int) -> HttpResponse:
    with outcome_shown(request, "The settings are forgotten."):
        sources.forget(actor(request), get_object_or_404(Source, pk=number))
    return redirect("data_sources")
