"""Puts a pack together, checks it, and says in its README what came of that."""

import io
from hashlib import sha256
from zipfile import ZIP_DEFLATED, ZipFile

from django.conf import settings
from django.core.files.base import ContentFile
from django.template.loader import render_to_string

from calculations.spreadsheets import csv_text
from governance.audit import clock
from governance.audit.background import report_progress
from governance.catalogue.models import Scope
from governance.catalogue.visibility import Viewer
from governance.publication.inputs import library_versions
from governance.publication.models import Correction
from indexsite.accounting.evidence import records
from indexsite.accounting.evidence.inputs import Attempt, Inputs, definition_files
from indexsite.accounting.evidence.reach import last_open_day, may_have_data, with_all_below
from indexsite.accounting.models import EvidencePack


def build(pack: EvidencePack) -> None:
    viewer, index, asked_until = Viewer(pack.person), pack.index, pack.last
    pack.has_data = may_have_data(viewer, index)
    last = min(pack.last, last_open_day(viewer, index)) if pack.has_data else pack.last
    if not viewer.may(index, Scope.LEVELS) or last < pack.first:
        pack.state = EvidencePack.State.FAILED
        pack.verdict = "Your licence has ended, or the period begins with a review that is not announced yet."
        pack.save()
        return
    pack.last = last
    known = [other for other in with_all_below(index) if viewer.indices().filter(pk=other.pk).exists()]
    files = definition_files(known)
    context: dict[str, object] = {"definitions": list(files), "asked_until": asked_until}
    pack.verdict = "It has no data: that needs a licence for the prices of this index and of all that it is built on."
    if pack.has_data:
        report_progress(f"Calculating {index.code} from the pack's own files")
        inputs = Inputs(index, pack.first, pack.last)
        attempt = inputs.best_attempt()
        pack.reproduces, pack.verdict = not attempt.differences and not attempt.stop, _verdict(attempt)
        files |= {f"data/{name}": content for name, content in attempt.files.items()}
        if attempt.differences:
            files["differences.csv"] = csv_text(["date", "published", "calculated"], attempt.differences).encode()
        unrestated = Correction.objects.filter(state__in=[Correction.State.DECLINED, *Correction.UNSETTLED])
        context |= {
            "attempt": attempt,
            "corrections": unrestated.filter(indices__in=inputs.indices).distinct().order_by("pk"),
            "closed_days": [] if pack.reproduces else list(inputs.days_the_library_closes())[:20],
        }
    files.update(records.levels(index, pack.first, pack.last))
    files.update([*records.versions(known), *records.decisions(viewer, known), *records.audit_entries(viewer, known)])
    files.update(records.notices(viewer, index, pack.first, pack.last))
    context |= {"pack": pack, "now": clock.now(), "libraries": library_versions(), "is_demo": settings.DEMO}
    _store(pack, {"README.md": render_to_string("accounting/readme.md", context).encode()} | files)


def _verdict(attempt: Attempt) -> str:
    if not attempt.differences and not attempt.stop:
        return "Its files give every published level of the period."
    first = f", the first on {attempt.differences[0][0]}" if attempt.differences else ""
    stop = " The calculation stops with a message." if attempt.stop else ""
    return f"Its files do not give {len(attempt.differences):,} of the period's published levels{first}.{stop}"


def _store(pack: EvidencePack, files: dict[str, bytes]) -> None:
    files["SHA256SUMS"] = "".join(f"{sha256(own).hexdigest()}  {name}\n" for name, own in files.items()).encode()
    content = io.BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED, compresslevel=3) as archive:
        for name, own in files.items():
            archive.writestr(name, own)
    whole = content.getvalue()
    pack.state, pack.size, pack.sha256 = EvidencePack.State.READY, len(whole), sha256(whole).hexdigest()
    pack.content.save(f"evidence/{pack.pk}.zip", ContentFile(whole))
