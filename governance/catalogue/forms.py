from typing import Any

from django import forms
from django.db.models import QuerySet

from governance.catalogue.models import Index


class IndexField(forms.ModelChoiceField):  # type: ignore[type-arg]
    """A choice of one index, by its name and its code."""

    def __init__(self, indices: QuerySet[Index], **options: Any) -> None:
        super().__init__(indices, to_field_name="code", **options)

    def label_from_instance(self, index: Index) -> str:
        return f"{index.name} ({index.code})"
