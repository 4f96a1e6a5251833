from collections.abc import Iterator

from django.urls import reverse

from governance.access.duties import Duty
from governance.access.models import Policy, Role, User
from governance.announcements.markup import in_words
from governance.publication.models import Correction, Standing


def duties_of(person: User) -> Iterator[Duty]:
    if Role.STAFF not in person.roles:
        return
    stuck = Standing.objects.filter(state__in=[Standing.State.HELD, Standing.State.FAILED]).select_related("index")
    for standing in stuck[:50]:
        title = f"{standing.index.name}: {standing.get_state_display().lower()}"
        yield Duty("Levels that are not out", title, reverse("operations"), standing.obstacles[0]["message"])
    for correction in Correction.objects.filter(state__in=[Correction.State.OPEN, Correction.State.PROPOSED]):
        if (
            correction.proposed_by != person
            or correction.state == Correction.State.OPEN
            or Policy.current().one_person_mode
        ):
            title = f"{', '.join(map(str, correction.indices.all()))}: {correction.get_state_display().lower()}"
            yield Duty("Corrections", title, correction.get_absolute_url(), correction.get_cause_display())
    for correction in Correction.objects.filter(state=Correction.State.REFERRED):
        title = f"{', '.join(map(str, correction.indices.all()))}, from {in_words(correction.first_day)}"
        detail = "The committee decides whether to restate. Until then, the closes go on from the published levels."
        yield Duty("Corrections with the committee", title, correction.get_absolute_url(), detail)
