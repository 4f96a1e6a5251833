from collections.abc import Iterable

from governance.catalogue.models import Index


def with_dependants(indices: Iterable[Index]) -> list[Index]:
    """Those indices, and all that are built on them, directly or not."""
    found = {index.pk: index for index in indices}
    while more := list(Index.objects.filter(built_on__in=list(found)).exclude(pk__in=list(found)).distinct()):
        found |= {index.pk: index for index in more}
    return sorted(found.values(), key=lambda index: index.code)
