"""A page around the editor, and a stand-in for a browser without JavaScript."""

from html.parser import HTMLParser
from urllib.parse import urlencode

from django.http import HttpResponse, QueryDict
from django.template import engines
from django.template.loader import render_to_string
from django.urls import path
from django.utils.datastructures import MultiValueDict

from governance.catalogue.editing import TEMPLATES, DefinitionEditor

PAGE = """{% load static %}<!doctype html><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<link rel="icon" href="data:,"><link rel="stylesheet" href="{% static 'site.css' %}">
<main class="container"><form class="card" method="post" enctype="multipart/form-data">{% csrf_token %}
<p><button class="button primary">Save</button></p>{% include "editing/editor.html" %}</form></main>"""


def edit(request, template):
    editor = DefinitionEditor(TEMPLATES[template].text, request.POST or None, request.FILES or None)
    if editor.is_valid():
        return HttpResponse(editor.text, content_type="text/plain")
    return HttpResponse(engines["django"].from_string(PAGE).render({"editor": editor}, request))


urlpatterns = [path("<slug:template>/", edit), path("favicon.ico", lambda request: HttpResponse())]


class Form(HTMLParser):
    """Sends what the drawn page would. A field is named by its path, such as `indices-0-name`."""

    def __init__(self, text, *, locked=False):
        super().__init__()
        self.original, self.locked = text, locked
        self._show(DefinitionEditor(text, locked=locked))

    def _show(self, editor):
        self.editor, self.fields, self.tags, self._open = editor, {}, [], None
        self.html = render_to_string("editing/editor.html", {"editor": editor})
        self.feed(self.html)
        return editor

    def handle_starttag(self, tag, attributes):
        found = dict(attributes)
        self.tags.append(found)
        name, kind = found.get("name"), found.get("type")
        if tag == "input" and kind != "file":
            values = self.fields.setdefault(name, [])
            if kind != "checkbox" or "checked" in found:
                values.append(found["value"] if kind == "hidden" else found["value"].replace("\n", ""))
        elif tag in ("select", "textarea"):
            self._open, self.fields[name] = (tag, name), []
        elif tag == "option" and ("selected" in found or not self.fields[self._open[1]]):
            self.fields[self._open[1]] = [found["value"]]

    def handle_data(self, data):
        if self._open and self._open[0] == "textarea":
            self.fields[self._open[1]] = [data.removeprefix("\n").replace("\n", "\r\n")]

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self._open = None

    def _name(self, field):
        name = "rules-yaml" if field == "yaml" else f"rules-family-{field}"
        assert name in self.fields, f"There is no field {name}"
        return name

    def __getitem__(self, field):
        return ",".join(self.fields[self._name(field)]).replace("\r\n", "\n")

    def __setitem__(self, field, value):
        self.fields[self._name(field)] = value if isinstance(value, list) else [value]

    def tag(self, field):
        return next(tag for tag in self.tags if tag.get("id") == f"rules-family-{field}")

    @property
    def buttons(self):
        return [tag["value"].replace("rules-family-", "") for tag in self.tags if tag.get("name") == "rules-do"]

    @property
    def focus(self):
        tag = next(tag for tag in self.tags if "autofocus" in tag)
        return (tag.get("id") or tag["value"]).replace("rules-family-", "")

    @property
    def errors(self):
        return {target.removeprefix("rules-family-"): message for target, _, message in self.editor.drawing.summary}

    def save(self, upload=None, **extra):
        # QueryDict applies Django's limit on the number of fields.
        data = QueryDict(urlencode(self.fields | extra, doseq=True))
        files = MultiValueDict({"rules-file": [upload]}) if upload else None
        return self._show(DefinitionEditor(self.original, data, files, locked=self.locked))

    def press(self, button, upload=None):
        assert button in self.buttons
        editor = self.save(upload, **{"rules-do": button.replace(" ", " rules-family-")})
        assert editor.is_redraw
        assert not editor.is_valid()
