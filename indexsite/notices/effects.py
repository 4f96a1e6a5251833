from governance.announcements.preview import Preview
from governance.catalogue.models import Index
from governance.publication.effects import Effect, effect_on


def effects_of(preview: Preview) -> list[Effect]:
    """Of its event or, in a withdrawal, of the one that it cancels."""
    if not preview.changes_data or not (event := preview.event or preview.replaces):
        return []
    indices = Index.objects.filter(code__in=preview.index_codes).select_related("family")
    return [effect_on(index, preview.market, event, preview.replaces) for index in indices]
