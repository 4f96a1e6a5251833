from datetime import UTC, datetime

import pytest

from tests.faults.command import HOLDABLE
from tests.support import indices
from tests.support.site import Site, wait_until

# PAIR is AAA + 2 × BBB, and DOUBLE earns twice its return: 104, 104 × (1 + 2 × 2/102) = 108.078, and so on.
FIRST_WEEK = {
    "PAIR": ["100.00", "102.00", "104.00", "103.00", "105.00"],
    "DOUBLE": ["100.00", "104.00", "108.08", "106.00", "110.12"],
}
DAYS = ["2024-01-08", "2024-01-09", "2024-01-10", "2024-01-11", "2024-01-12", "2024-01-16"]
SET_UP = """
from tests.support import indices
indices.load(instruments=indices.INSTRUMENTS, prices=indices.FIRST_WEEK)
indices.add_family(indices.PAIR)
indices.add_family(indices.DOUBLE)
"""
UPLOAD = """
from governance.marketdata.models import Upload
from django.core.files.base import ContentFile
from calculations.market.reading import ReadOptions
from governance.marketdata.uploads import receive
receive(None, [ContentFile({content!r}, "prices.csv")], ReadOptions(), Upload.Channel.FOLDER, at_once=True)
"""


class FaultySite(Site):
    def set_clock(self, moment):
        self.moment = moment
        draft = self.home.with_name("clock.draft")
        draft.write_text(str((datetime.fromisoformat(moment) - datetime.now(UTC)).total_seconds()))
        draft.replace(self.home.with_name("clock"))

    def add_indices(self):
        assert self.run("migrate").returncode == 0
        self.shell(SET_UP)

    def upload(self, day, aaa, bbb):
        """As a feed does, so that a worker has to read it. A close of a day to come would be refused."""
        if self.moment < day:
            self.set_clock(f"{day}T12:00Z")
        content = f"date,AAA,BBB\n{day},{aaa},{bbb}\n".encode()
        self.shell(UPLOAD.format(content=content))

    def send_tuesday(self):
        """The close that most faults strike. PAIR is then 54 + 2 × 27 = 108."""
        self.upload("2024-01-16", 54, 27)
        self.set_clock("2024-01-16T22:30Z")

    def hold(self, point):
        self.home.with_name(f"hold-{point}").touch()

    def held(self, point, count=1):
        """Wait until that many processes stand at the point, and give their ids."""

        def ids():
            found = [int(file.name.rpartition("-")[2]) for file in self.home.parent.glob(f"held-{point}-*")]
            return len(found) >= count and found

        return wait_until(ids, f"{count} at the point {point!r}")

    def release(self, point):
        self.home.with_name(f"hold-{point}").unlink()

    def wait_for_levels(self, count):
        wait_until(lambda: self.sql("SELECT count(*) FROM publication_level")[0][0] >= count, f"{count} levels")

    def wait_for_histories(self):
        wait_until(lambda: len(self.sql("SELECT 1 FROM publication_standing WHERE is_daily")) == 2, "the histories")
        self.wait_for_jobs()

    def assert_sound(self, *, tuesday=("108.00", "116.41"), batches=2):
        """Every level is there exactly once, nothing accepted is lost, and `verify` passes.

        DOUBLE's Tuesday is 110.1165 × (1 + 2 × 3/105) = 116.409.
        """
        expected = [
            (code, day, level)
            for place, (code, levels) in enumerate(FIRST_WEEK.items())
            for day, level in zip(DAYS, [*levels, *tuesday[place : place + 1]], strict=False)
        ]
        self.wait_for_levels(len(expected))
        self.wait_for_jobs()
        levels = "SELECT code, day, published FROM publication_level JOIN catalogue_index i ON i.id = index_id"
        assert sorted(self.sql(levels)) == sorted(expected)
        assert self.sql("SELECT count(*) FROM marketdata_batch") == [(batches,)]
        assert self.sql("SELECT state FROM marketdata_upload") == [("accepted",)] * (batches - 1)
        verified = self.run("verify")
        assert verified.returncode == 0, verified.stderr
        assert f"Levels: {len(expected)} reproduced" in verified.stdout


@pytest.fixture
def site(tmp_path):
    with FaultySite(tmp_path, HOLDABLE) as site:
        site.set_clock(indices.SATURDAY_NOON)
        yield site


@pytest.fixture
def live(site):
    """`serve`, with the first week of PAIR and DOUBLE published."""
    site.start("serve").shell(SET_UP)
    site.wait_for_histories()
    return site
