from governance.audit import clock
from governance.audit.background import Queue, job
from governance.intraday import preparing, valuing
from governance.intraday.models import IndicativeLevel

job("intraday.prepare", every=20)(preparing.prepare_days)
# Twice in the shortest interval that a definition can have, so that no level is skipped.
job("intraday.tick", every=5, queue=Queue.INTRADAY)(valuing.tick)


@job("intraday.prune", every=600)
def prune() -> None:
    IndicativeLevel.objects.filter(at__lt=clock.now() - IndicativeLevel.KEPT_FOR).delete()
