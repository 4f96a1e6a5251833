"""What the browser tests share."""

from tests.support import indices
from tests.support.site import wait_until


def sign_in(page, site, name):
    page.context.clear_cookies()
    page.goto(f"{site.url}/sign-in/")
    page.get_by_role("button", name=name, exact=True).click()


def start_with(site, *definitions, now=indices.SATURDAY_NOON, **files):
    """A demo with its accounts, on the hand-made first week unless other files are given, with those families."""
    folder = site.home.with_name("data")
    folder.mkdir()
    for kind, text in ({"instruments": indices.INSTRUMENTS, "prices": indices.FIRST_WEEK} | files).items():
        (folder / f"{kind}.csv").write_text(text)
    site.start("demo", "--data", folder, "--now", now)
    wait_until(lambda: site.sql("SELECT 1 FROM marketdata_batch"), "the data")
    for number, definition in enumerate(definitions):
        (file := folder.with_name(f"{number}.yaml")).write_text(definition)
        assert site.run("import", file).returncode == 0
    daily = "SELECT 1 FROM publication_standing WHERE is_daily"
    wait_until(lambda: len(site.sql(daily)) == len(definitions), "the histories")


def send_prices(site, text):
    (file := site.home.with_name("prices.csv")).write_text(text)
    done = site.run("load", file)
    assert done.returncode == 0, done.stderr


def downloaded(site, code, query=""):
    lines = site.get(f"/api/v1/indices/{code}/levels/?format=csv{query}").splitlines()[1:]
    return dict(line.split(",")[:2] for line in lines)


def wait_for_level(site, code, day):
    return wait_until(lambda: downloaded(site, code).get(day), f"the level of {code} on {day}")


def vote_in_favour(page, site, title, members=(1, 2, 3)):
    for number in members:
        sign_in(page, site, f"Committee member {number}")
        page.get_by_role("link", name=title).click()
        page.get_by_label("No, I have none").check()
        page.get_by_role("button", name="Vote in favour").click()
        page.get_by_text("That is recorded.").wait_for()
