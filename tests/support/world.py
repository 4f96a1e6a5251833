"""A site with one of everything, in which each thing that outsiders must not learn has a word of its own.

PAIR is restricted, and stands at 105.74 after a restatement from 105.73. CALM, in its family, and
DOUBLE are restricted too. HUSH is private, and OPEN is public, on closes that only a licence shows.
`licensed` has all scopes of PAIR, and `cast.client` no licence.
"""

from datetime import date
from types import SimpleNamespace

from django.contrib.auth.models import AnonymousUser
from django.core.files.uploadedfile import SimpleUploadedFile

from calculations.market.reading import ReadOptions
from governance.access.actions import add_organisation, add_person, set_organisation
from governance.access.invitations import invite
from governance.access.tokens import make_token
from governance.announcements import drafting as notices
from governance.announcements.actions import announce
from governance.announcements.subscriptions import subscribe
from governance.catalogue.licensing.actions import grant_licence
from governance.catalogue.licensing.requests import request_access
from governance.catalogue.models import Index, Scope
from governance.catalogue.visibility import Viewer
from governance.marketdata.models import Source, Upload
from governance.marketdata.uploads import receive
from governance.oversight import consulting, drafting, reviews
from governance.oversight.complaints import complain
from governance.publication.corrections.actions import agree_to_restate, propose_restatement
from governance.publication.models import Correction
from indexsite.accounting.actions import request_pack
from tests.support import indices
from tests.support.committee import amendment, approved, submitted

CALM = """\
  CALM:
    like: PAIR
    name: Two Shares, calmed
    start: {date: 2024-01-11}
    base: {block: index, index: PAIR}
    overlays: [{block: volatility_control, target: 10%, windows: [2]}]
"""
RESTRICTED = ("105.73", "105.74", "53.73", "53.74")
NEVER_OUTSIDE = ("HUSH", "Hushed", "Unchecked wording", "Undecided wording", "Confided wording", "12.3456")


def build_world(cast, tick):
    week = indices.FIRST_WEEK.replace("53,26,12", "53.73,26,12.3456")
    universe = "date,instrument,size\n2024-01-08,BBB,2\n2024-01-08,CCC,1\n"
    indices.load(instruments=indices.INSTRUMENTS, prices=week, universe=universe)
    named = indices.PAIR.split("selection: ")[1].splitlines()[0]
    pair = indices.add_family(indices.PAIR + CALM, "restricted")
    indices.add_family(indices.DOUBLE, "restricted")
    indices.add_family(
        indices.PAIR.replace("PAIR", "HUSH").replace("Pair", "Hushed").replace("Two", "Hushed"), "private"
    )
    public = indices.PAIR.replace("PAIR", "OPEN").replace("Pair", "Open").replace("Two", "Open")
    indices.add_family(public.replace(named, "{method: ranked, rank_by: size}"))
    tick(indices.SATURDAY_NOON)

    indices.load_closes("2024-01-12", AAA=53.74)
    tick("2024-01-13T12:05Z")
    correction = Correction.objects.get()
    propose_restatement(cast.staff, correction, correction.revision, "A close was wrong.")
    agree_to_restate(cast.other_staff, correction, correction.revision)
    tick("2024-01-13T12:10Z")

    licensed = add_person(
        cast.admin, email="licensed@example.com", name="Licensed client", roles=["client"], password=cast.password
    )
    set_organisation(cast.admin, licensed, add_organisation(cast.admin, name="Client firm"))
    nobody = Viewer(AnonymousUser())
    decided = approved(cast, amendment(cast.admin, "PAIR", "decimals: 2", "decimals: 3", pdf=b"%PDF-1.7"))
    consulted = submitted(cast.admin, amendment(cast.admin, "DOUBLE", "factor: 2", "factor: 3", is_material=True))
    confided = consulting.answer(
        nobody, consulted, "", sender="A fund", email="a@example.com", text="Confided wording", is_confidential=True
    )
    consulting.respond(cast.admin, confided, "Noted.")
    submitted(cast.admin, amendment(cast.admin, "HUSH", "decimals: 2", "decimals: 3", is_material=True))
    unchecked = notices.new_draft("general")
    notices.write_text(unchecked, title="Unchecked wording", body="Unchecked wording", indices=[])
    announce("general", "About Hushed Shares", "Nothing new.", Index.objects.filter(code="HUSH"))
    make_token(licensed, name="Nightly", scopes=["read"], expires_on=date(2024, 3, 1))
    invite(cast.admin, email="invited@example.com", name="Invited", roles=["client"])
    file = SimpleUploadedFile("prices.csv", b"date,CCC\n2024-01-12,12.3456\n")
    world = SimpleNamespace(
        licensed=licensed,
        family=pair,
        licence=grant_licence(cast.admin, licensed.organisation, pair, list(Scope), date(2024, 1, 1)),
        correction=Correction.objects.get(),
        decided=decided,
        consulted=consulted,
        draft=drafting.draft_amendment(cast.admin, Index.objects.get(code="OPEN").family, title="Undecided wording"),
        review=reviews.call_review(cast.admin, pair, date(2024, 2, 1)),
        complaint=complain(licensed, subject="Friday", text="Too high."),
        unchecked=notices.save_draft(cast.other_staff, unchecked).announcement,
        subscription=subscribe(licensed, None, ["correction"]),
        request=request_access(nobody, name="A fund", email="b@example.com", firm="A fund"),
        upload=receive(cast.staff, [file], ReadOptions(), Upload.Channel.PAGE, at_once=False),
        source=Source.objects.create(pattern="vendor.csv", options={}),
    )
    world.pack = request_pack(licensed, Index.objects.get(code="PAIR"))
    for minute in (15, 16):
        tick(f"2024-01-13T12:{minute}Z")
    return world
