from governance.audit.background import Queue, job
from governance.marketdata import processing
from governance.marketdata.folder import look_in_folder
from governance.marketdata.models import Upload


# A feed's files are stored one after the other, and don't wait for someone's large preview.
@job("marketdata.process", lock="uploads:{channel}", queue=Queue.FILES)
def process(upload: int, revision: int, channel: str) -> None:
    if found := Upload.objects.filter(pk=upload, revision=revision, state__in=Upload.BUSY).first():
        processing.process(found)


@job("marketdata.watch", every=10)
def watch() -> None:
    processing.refuse_abandoned()
    look_in_folder()
