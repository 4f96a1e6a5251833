"""How numbers, dates and people's text are written on every page."""

import re
from datetime import UTC, date, datetime
from decimal import Decimal

import nh3
from django import template
from django.template.defaultfilters import stringfilter
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe
from markdown_it import MarkdownIt

from calculations.definitions.words import Setting
from governance.audit.models import Job
from governance.catalogue.differences import IndexDifference, Passage
from governance.oversight.kinds.data import ListLine

register = template.Library()
_NONE = "–"
_WORK = {
    "announcements.mail_subscribers": "Mail to subscribers",
    "marketdata.process": "Reading an upload",
    "oversight.study": "Study for a proposal",
    "publication.close": "Closing levels",
    "publication.correct": "Check for corrections",
    "publication.wake_all": "Check for new data",
}
# One that is part of a name, such as a file's, stays as it is.
_ISO_DATE = re.compile(r"(?<![\w/.=-])\d{4}-\d\d-\d\d(T[\d:.]+(Z|\+00:00))?(?![\w/-]|\.\w)")
# No pictures, which would let a text's author see who reads it.
_markdown = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")


@register.filter
def level(published: str) -> str:
    return f"{Decimal(published):,f}" if published else _NONE


@register.filter
def amount(value: float | None, digits: int = 8) -> str:
    """To that many significant digits, and never with an exponent."""
    return f"{Decimal(f'{value:.{digits}g}'):,f}" if isinstance(value, int | float) else _NONE


@register.filter
def percent(fraction: float | None, decimals: int = 2) -> str:
    return f"{fraction:z,.{decimals}%}".replace("-", "−") if isinstance(fraction, int | float) else _NONE


@register.filter
def change(fraction: float | None, decimals: int = 2) -> str:
    if not isinstance(fraction, int | float) or not round(fraction * 100, decimals):
        return percent(fraction, decimals)
    tone, sign = ("up", "+") if fraction > 0 else ("down", "")
    return format_html('<span class="{}">{}{}</span>', tone, sign, percent(fraction, decimals))


@register.filter
def over(new: str, old: str) -> float | None:
    """The relative difference between two published levels."""
    return float(new) / float(old) - 1 if new and old and float(old) else None


@register.filter
def day(value: date | str | None) -> str:
    if not value:
        return _NONE
    value = date.fromisoformat(value) if isinstance(value, str) else value
    return format_html('<time datetime="{}">{}</time>', f"{value:%Y-%m-%d}", _day_text(value))


@register.filter
def moment(value: datetime | None) -> str:
    if not value:
        return _NONE
    value = value.astimezone(UTC)
    return format_html('<time datetime="{}">{}</time>', value.isoformat(timespec="seconds"), _moment_text(value))


@register.filter(is_safe=True)
@stringfilter
def dated(sentence: str) -> str:
    """The engine and the records write dates for a terminal. On a page they read as all the others do."""

    def rewrite(found: re.Match[str]) -> str:
        try:
            return (_moment_text if found[1] else _day_text)(datetime.fromisoformat(found[0]))
        except ValueError:
            return found[0]

    return _ISO_DATE.sub(rewrite, sentence)


def _day_text(value: date) -> str:
    return f"{value.day} {value:%b %Y}"


def _moment_text(value: datetime) -> str:
    return f"{_day_text(value)}, {value:%H:%M} UTC"


@register.filter
def markdown(text: str) -> SafeString:
    """Headings come out two levels down, below those of the page."""
    tokens = _markdown.parse(text)
    for token in (token for token in tokens if token.type.startswith("heading_")):
        token.tag = f"h{min(int(token.tag[1]) + 2, 6)}"
    return mark_safe(nh3.clean(_markdown.renderer.render(tokens, _markdown.options, {})))


@register.filter
def words(key: str) -> str:
    return key.replace("_", " ")


@register.filter
def changed_alike(indices: list[IndexDifference]) -> list[list[IndexDifference]]:
    """A family's variants mostly change in the same words, which need reading only once."""
    groups: dict[tuple[Passage, ...], list[IndexDifference]] = {}
    for index in (index for index in indices if index.changes):
        groups.setdefault(tuple(index.changes), []).append(index)
    return list(groups.values())


@register.filter
def as_passage(setting: Setting) -> Passage:
    """With a choice such as keep_level in words."""
    return Passage(*(words(text) if re.fullmatch("[a-z_]+", text) else text for text in (setting.old, setting.new)))


@register.filter
def have_weights(lines: list[ListLine]) -> bool:
    return any(line.old_weight or line.new_weight for line in lines)


@register.filter
def work(job: Job) -> str:
    return _WORK.get(job.name, job.title)
