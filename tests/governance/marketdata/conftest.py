import pytest
from django.core.files.base import ContentFile

from calculations.market.reading import ReadOptions
from governance.marketdata import uploads
from governance.marketdata.models import Upload
from tests.support import indices


@pytest.fixture
def market(cast, settings, tmp_path):
    """AAA, BBB and CCC with their first week's closes as batch 1, in a home of the test's own."""
    settings.HOME = tmp_path
    indices.load(instruments=indices.INSTRUMENTS, prices=indices.FIRST_WEEK)


@pytest.fixture
def send(market, cast, run_jobs):
    """`send({"prices.csv": text})` uploads as staff, and gives the upload once it is read."""

    def send_and_read(files, at_once=False, **options):
        sent = [ContentFile(text.encode(), name) for name, text in files.items()]
        channel = Upload.Channel.API if at_once else Upload.Channel.PAGE
        upload = uploads.receive(cast.staff, sent, ReadOptions(**options), channel, at_once=at_once)
        run_jobs()
        upload.refresh_from_db()
        return upload

    return send_and_read


@pytest.fixture
def accept(cast, run_jobs):
    def accept_and_store(upload):
        upload.refresh_from_db()
        uploads.accept(cast.staff, upload, upload.revision)
        run_jobs()
        upload.refresh_from_db()
        return upload

    return accept_and_store
