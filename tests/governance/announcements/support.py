"""With `pair` it is Saturday 2024-01-13, PAIR holds one AAA at 53 and two BBB at 26, and Monday is a holiday."""

from datetime import date

from calculations.market.events import Event
from governance.access.actions import add_person
from governance.access.models import Organisation, Role, User
from governance.announcements import checking, drafting
from governance.announcements.events import events_on
from governance.announcements.models import Draft
from governance.announcements.preview import Preview
from governance.catalogue.licensing.actions import grant_licence
from governance.catalogue.models import Scope
from governance.marketdata.store import current_dataset
from tests.support.indices import PAIR, add_family, load

TUESDAY, WEDNESDAY, THURSDAY, FRIDAY = (date(2024, 1, day) for day in (16, 17, 18, 19))
SPLIT = Event(THURSDAY, "AAA", "split", ratio=2)


def load_events(*rows):
    return load(events="\n".join(["ex_date,instrument,type,amount,currency,ratio,other", *rows]))


def stored_events():
    return events_on(current_dataset(), [date(2024, 1, day) for day in range(1, 32)])


def add_index(code, access="public", **changes):
    """Like PAIR, with those words of its definition changed."""
    definition = (
        PAIR.replace("PAIR", code).replace("Pair", f"{code.title()} family").replace("Two Shares", code.title())
    )
    for old, new in changes.items():
        definition = definition.replace(old, new)
    return add_family(definition, access).indices.get()


def licensee(cast, index, scopes=tuple(Scope), ends_on=None):
    organisation = Organisation.objects.create(name=f"Licensee of {index}")
    email = f"{index.code.lower()}@example.com"
    person = add_person(cast.admin, email=email, name="Licensee", roles=[Role.CLIENT], password=cast.password)
    User.objects.filter(pk=person.pk).update(organisation=organisation)
    grant_licence(cast.admin, organisation, index.family, scopes, date(2024, 1, 1), ends_on)
    return User.objects.get(pk=person.pk)


def enter(actor, event=SPLIT, **more):
    draft = drafting.new_draft("corporate_action")
    drafting.write_event(draft, event, **more)
    return drafting.save_draft(actor, draft).announcement


def write(actor, title="Office move", **more):
    draft = drafting.new_draft("general")
    drafting.write_text(draft, **{"title": title, "body": "We move.", "indices": []} | more)
    return drafting.save_draft(actor, draft).announcement


def change(actor, notice, how, *arguments, instrument="", **more):
    notice.refresh_from_db()
    draft, stamp = drafting.next_draft(notice, instrument), drafting.stamp_of(notice)
    how(draft, *arguments, **more)
    drafting.save_draft(actor, draft, stamp)
    return notice


def fingerprint(notice):
    return Preview(Draft.objects.get(announcement=notice)).fingerprint


def check(actor, notice, **more):
    return checking.check(actor, notice, fingerprint(notice), **more)
