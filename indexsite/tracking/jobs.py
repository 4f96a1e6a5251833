from governance.audit.background import Queue, job
from indexsite.tracking.preparing import prepare_outlooks

job("tracking.prepare_daily_files", every=10, queue=Queue.FILES)(prepare_outlooks)
