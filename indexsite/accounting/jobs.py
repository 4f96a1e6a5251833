from django.db import InterfaceError, OperationalError

from governance.audit import clock
from governance.audit.background import Queue, job
from indexsite.accounting.evidence.building import build
from indexsite.accounting.models import EvidencePack


# One at a time, so that packs never take every worker from the closes.
@job("accounting.build_evidence_pack", lock="evidence", queue=Queue.SLOW)
def build_evidence_pack(pack: int) -> None:
    waiting = EvidencePack.objects.filter(pk=pack, state=EvidencePack.State.BUILDING)
    try:
        for found in waiting:
            build(found)
    except (OperationalError, InterfaceError):
        raise  # the job is run again
    except Exception:
        waiting.update(state=EvidencePack.State.FAILED, verdict="It could not be built. Ask again, or tell us.")
        raise


@job("accounting.delete_old_packs", every=3600)
def delete_old_packs() -> None:
    for pack in EvidencePack.objects.filter(asked_at__lt=clock.now() - EvidencePack.KEPT_FOR):
        pack.content.delete(save=False)
        pack.delete()
