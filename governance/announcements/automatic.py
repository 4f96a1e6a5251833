"""Notices that go out by themselves, so that they say what the data says."""

from collections import defaultdict
from datetime import date, timedelta

from django.db import transaction

from calculations.market.dataset import Dataset
from calculations.market.events import Event
from governance.announcements.editions import publish
from governance.announcements.events import events_in, events_on, indices_touched, is_short
from governance.announcements.markup import in_words
from governance.announcements.models import Announcement, Edition, EventWatch
from governance.announcements.terms import Announced, codes_of, described, key_of
from governance.audit import clock
from governance.audit.log import take_turn
from governance.catalogue.dependants import with_dependants
from governance.catalogue.models import Index
from governance.marketdata.models import Batch
from governance.marketdata.store import dataset_after, last_batch, market_after

# An event that comes in later than this is a gap in the history being filled. Its correction has a notice of its own.
LATE = timedelta(days=14)


def announce_events() -> None:
    today, batch = clock.today(), last_batch()
    watch = EventWatch.objects.first() or EventWatch(pk=1, batch=0, day=today)
    daily = with_dependants(Index.objects.exclude(constituents=None))
    market = market_after(batch)
    arrived, changed_days = _changes(market.dataset, watch.batch, batch, today - LATE)
    announced_days = set(Announcement.objects.exclude(ex_date=None).values_list("ex_date", flat=True))
    coming_days = {day for day in _ex_dates(market.dataset) if day >= watch.day}
    days = coming_days | (changed_days & announced_days) | {event.ex_date for event in arrived}
    events = events_on(market.dataset, days)
    # Who holds an instrument today says little about an old event, so that is looked at only when it arrives.
    touched = indices_touched(event for event in events if event.ex_date >= watch.day or event in arrived)
    by_day: dict[date, dict[Event, list[str]]] = defaultdict(dict)
    for event in events:
        codes = [index.code for index in touched.get(event, ()) if event.ex_date >= index.live_on]
        # The past of an index that has only now reached the present is its history.
        by_day[event.ex_date][event] = [code for code in codes if event.ex_date >= today or code in watch.index_codes]
    for day in sorted(day for day in days if day in announced_days or any(by_day[day].values())):
        # Before the transaction, since it can take seconds to build a calendar.
        short = {event for event in by_day[day] if (by_day[day][event] or day <= today) and is_short(market, event)}
        with transaction.atomic():
            take_turn()
            if last_batch() != batch:
                return  # That batch has queued this job again.
            _announce_day(day, by_day[day], short)
    watch.batch, watch.day, watch.index_codes = batch, today, [index.code for index in daily]
    watch.save()


def dividend_list(last: Edition | None, day: date, dividends: list[Announced], note: str) -> Edition:
    in_order = sorted(dividends, key=lambda announced: announced.event.instrument)
    return Edition(
        title=f"Ordinary dividends with ex-date {in_words(day)}",
        # An index stays when its only dividend is cancelled, since its followers must learn of that.
        index_codes=sorted({*codes_of(dividends), *(last.index_codes if last else ())}),
        events=[announced.stored() for announced in in_order],
        note=note,
    )


def _ex_dates(dataset: Dataset) -> set[date]:
    return set(dataset.events["ex_date"].drop_duplicates().dt.date)


def _changes(dataset: Dataset, after: int, until: int, since: date) -> tuple[set[Event], set[date]]:
    """The events from `since` on that those batches brought for the first time, and all the ex-dates that they name."""
    days: set[date] = set()
    batches = Batch.objects.filter(number__gt=after, number__lte=until)
    for batch in batches.filter(counts__has_any_keys=["events", "withdrawn events"]):
        days = days.union(*map(_ex_dates, batch.layer()))
    recent = [day for day in days if since <= day < clock.today()]
    if not recent:
        return set(), days
    return set(events_on(dataset, recent)) - set(events_on(dataset_after(after), recent)), days


def _announce_day(day: date, touched: dict[Event, list[str]], short: set[Event]) -> None:
    unannounced = {key_of(event): event for event in touched}
    notices = list(Announcement.objects.filter(ex_date=day).select_related("latest").order_by("pk"))
    updated: dict[Announcement, list[Announced]] = {notice: [] for notice in notices}
    for notice in notices:
        for old in events_in(notice.latest):
            if event := unannounced.pop(key_of(old.event), None):
                codes = sorted({*old.index_codes, *touched[event]})
                same = old._replace(index_codes=codes)
                updated[notice].append(same if event == old.event else described(event, codes, event in short))
    for event in (event for event in unannounced.values() if touched[event]):
        kind = Announcement.Kind.CORPORATE_ACTION
        if event.type == "dividend":
            notice = Announcement.objects.get_or_create(key=f"dividends {day}", kind=kind)[0]
        else:
            notice = Announcement.objects.create(kind=kind)
        updated.setdefault(notice, []).append(described(event, touched[event], event in short))
    for notice, events in updated.items():
        if sorted(events, key=lambda announced: announced.event.instrument) != events_in(notice.latest):
            publish(notice, _edition(notice, day, events))


def _edition(notice: Announcement, day: date, events: list[Announced]) -> Edition:
    last = notice.latest
    if last and not events:
        cancelled = {"is_withdrawal": True, "note": "It has been taken out of the market data, and doesn’t count."}
        return Edition(**last.wording() | cancelled, events=last.events)
    same_terms = {announced.event for announced in events} == {announced.event for announced in events_in(last)}
    note = "" if not last else "It touches further indices." if same_terms else "New market data has changed it."
    if notice.is_dividend_list:
        return dividend_list(last, day, events, note)
    # What staff wrote about other terms may no longer be true.
    kept = last.wording() if last and same_terms else {}
    wording = kept | {"title": events[0].title, "index_codes": codes_of(events), "note": note}
    return Edition(**wording, events=[events[0].stored()])
