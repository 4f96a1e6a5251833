"""Backups, by the real commands. On the second set-up they cross between SQLite and PostgreSQL."""

import json
from zipfile import ZipFile

import pytest

from indexsite.home import Home, Mark
from tests.indexsite.test_commands import assert_refused
from tests.support.site import Site, wait_until

FILL = """
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from governance.access.actions import create_first_admin
from governance.audit.background import runner
from governance.audit.models import Job
from tests.support import indices
create_first_admin(email="admin@example.com", name="Ädmin \\U0001F4C8", password="a long test password")
indices.load(instruments=indices.INSTRUMENTS, prices=indices.FIRST_WEEK)
indices.add_family(indices.PAIR)
indices.add_family(indices.DOUBLE)
while job := Job.objects.filter(state="queued").first():
    runner.run(job.pk)
default_storage.save("all-bytes", ContentFile(bytes(range(256))))
awkward = [0.1 + 0.2, 5e-324, 2**63, None, "é\\n\\\\", {}]
Job.objects.filter(pk=Job.objects.first().pk).update(arguments=awkward, progress_fraction=1 / 3)
"""
READ_BACK = """
from django.core.files.storage import default_storage
from governance.audit.models import Job
from governance.publication.models import Level
from tests.support import indices
assert default_storage.open("all-bytes").read() == bytes(range(256))
job = Job.objects.first()
assert (job.arguments, job.progress_fraction) == ([0.1 + 0.2, 5e-324, 2**63, None, "é\\n\\\\", {}], 1 / 3)
assert Level.objects.get(index__code="DOUBLE", day="2024-01-10").published == "108.08"
indices.add_family(indices.PAIR.replace("PAIR", "NEXT").replace("Pair", "Next"))  # needs the sequences
"""
KEEP_WRITING = """
from itertools import count
from django.conf import settings
from governance.access.actions import add_organisation, create_first_admin
admin = create_first_admin(email="admin@example.com", name="Admin", password=None)
for number in count():
    add_organisation(admin, name=f"Firm {number}")
    (settings.HOME / "writing").touch()
"""


def contents(file):
    with ZipFile(file) as archive:
        names = [name for name in archive.namelist() if name.startswith("tables/")]
        return {name: sorted(map(canonical, archive.read(name).splitlines())) for name in names}


def canonical(line):
    return json.dumps(json.loads(line), sort_keys=True)


def succeed(site, *arguments):
    done = site.run(*arguments)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """A site on SQLite, whichever the set-up, and its backup."""
    site = Site(tmp_path_factory.mktemp("original"))
    succeed(site, "migrate")
    site.shell(FILL)
    site.backup = site.home.with_name("backup.zip")
    succeed(site, "backup", site.backup)
    return site


def test_a_backup_from_sqlite_restores_exactly_and_only_into_an_empty_site(original, site, tmp_path):
    assert original.backup.stat().st_mode & 0o777 == 0o600
    succeed(site, "restore", original.backup)
    verified = succeed(site, "verify")
    assert "Levels: 10 reproduced" in verified
    assert verified == succeed(original, "verify")
    succeed(site, "backup", tmp_path / "again.zip")
    assert contents(tmp_path / "again.zip") == contents(original.backup)
    site.shell(READ_BACK)
    assert_refused(site.run("restore", original.backup), "has records already")
    assert_refused(site.run("backup", tmp_path / "again.zip"), "exists already")


def test_a_backup_of_a_busy_site_is_one_moment_and_restores_into_a_running_one(site, tmp_path):
    succeed(site, "migrate")
    writer = site.launch("shell", "--command", KEEP_WRITING)
    wait_until((site.home / "writing").exists, "the writer")
    succeed(site, "backup", tmp_path / "busy.zip")
    assert writer.poll() is None
    writer.kill()

    with Site(tmp_path / "copy") as copy:
        copy.start("serve")
        succeed(copy, "restore", tmp_path / "busy.zip")
        succeed(copy, "verify")
        firms = copy.sql("SELECT count(*) FROM access_organisation")
        assert firms == copy.sql("SELECT count(*) FROM audit_entry WHERE action = 'organisation.added'") != [(0,)]


def altered(backup, file, **changes):
    with ZipFile(backup) as source, ZipFile(file, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            target.writestr(name, json.dumps(json.loads(content) | changes) if name == "manifest.json" else content)
    return file


@pytest.mark.parametrize(
    ("kind", "changes", "words"),
    [
        ("site", {"kind": "demo"}, "the backup of a demo"),
        ("demo", {}, "the backup of a real site"),
        ("site", {"format": 2}, "has format 2"),
        ("site", {"migrations": [], "release": "0.0.1"}, "made by release 0.0.1"),
    ],
)
def test_a_backup_that_does_not_fit_is_refused(original, site, tmp_path, kind, changes, words):
    Home(site.home).set_up(Mark(kind))
    assert_refused(site.run("restore", altered(original.backup, tmp_path / "other.zip", **changes)), words)


def test_a_demos_backup_makes_a_new_home_a_demos(original, site, tmp_path):
    succeed(site, "restore", altered(original.backup, tmp_path / "demo.zip", kind="demo"))
    assert Home(site.home).mark() == Mark("demo")
    assert (site.home / "db.sqlite3").exists()


def test_a_damaged_backup_makes_no_home(original, site, tmp_path):
    content = bytearray(original.backup.read_bytes())
    with ZipFile(original.backup) as archive:
        content[archive.getinfo("tables/publication_level.jsonl").header_offset + 150] ^= 1
    (tmp_path / "damaged.zip").write_bytes(content)
    assert_refused(site.run("restore", tmp_path / "damaged.zip"), "is damaged")
    assert not site.home.exists()
