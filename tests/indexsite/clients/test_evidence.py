"""PAIR's first week was 100, 102, 104, 103, 105. It is Saturday 2024-01-13."""

import csv
import io
import shlex
import subprocess
from datetime import date
from zipfile import ZipFile

import pytest

from calculations.definitions.amendments import methodology_text
from calculations.definitions.files import built_in, parse_definition
from calculations.definitions.schema import Methodology, Version
from governance.oversight import drafting
from tests.indexsite.clients.conftest import EVENTS
from tests.support.committee import URGENT, amendment, approved
from tests.support.indices import PAIR, add_family, levels, load, load_closes
from tests.support.site import INDEXSITE


@pytest.fixture
def pack(client, run_jobs):
    def build(code):
        url = client.post(f"/api/v1/indices/{code}/evidence/").json()["url"]
        run_jobs()
        state = client.get(url).json()
        archive = ZipFile(io.BytesIO(client.get(state["file"]).getvalue()))
        return state, {name: archive.read(name).decode() for name in archive.namelist()}

    return build


def test_a_pack_calculated_in_an_empty_folder_gives_the_published_levels(
    pair, cast, tick, restate, license, pack, tmp_path
):
    add_family(PAIR.replace("PAIR", "SECRET").replace("Pair", "Hush").replace("BBB", "CCC"), "private")
    load(
        instruments="instrument,name,currency,exchange,country\nZZZ,Other,USD,XNYS,US\n",
        prices="date,ZZZ\n2024-01-12,1\n",
    )
    approved(cast, amendment(cast.admin, "DOUBLE", "factor: 2.0", "factor: 3.0", "2024-01-16", **URGENT))
    terms = {"index": "PAIR", "instrument": "BBB", "action": "replace", "price": None, "other": "CCC", "treatment": ""}
    fields = {"reason": "BBB can't be traded.", "effective": date(2024, 1, 16), **URGENT}
    approved(cast, drafting.draft(cast.staff, "adjustment", "Replace BBB", terms, **fields), cast.staff)
    load_closes("2024-01-16", AAA=53, BBB=20, CCC=13.2)
    tick("2024-01-16T22:00Z")
    load_closes("2024-01-16", AAA=54)
    restate()
    assert levels("DOUBLE")["2024-01-16"] == "129.62"  # 110.1165 × (1 + 3 × (111.2 / 105 − 1))
    license("DOUBLE", "prices")
    license("PAIR", "prices")
    state, files = pack("DOUBLE")
    assert state["reproduces"] is True
    assert [word for word in ("SECRET", "Hush", "ZZZ", "@example.com") if word in "".join(files.values())] == []
    folder = tmp_path / "empty"
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    command = next(line for line in files["README.md"].splitlines() if line.startswith("    indexsite "))
    subprocess.run([*INDEXSITE, *shlex.split(command)[1:]], cwd=folder, check=True)
    calculated = csv.DictReader((folder / "out/DOUBLE/levels.csv").read_text().splitlines())
    assert {row["date"]: row["level"] for row in calculated} == levels("DOUBLE")
    assert ("Replace BBB" in files["decisions.json"], "run.restated" in files["audit.csv"]) == (True, True)


def test_data_that_changed_and_is_not_restated_is_given_as_it_was_used(pair, cast, client, tick, run_jobs, pack):
    load_closes("2024-01-12", AAA=54)
    run_jobs()
    load_closes("2024-01-16", AAA=55, BBB=26)
    tick("2024-01-16T22:00Z")
    client.force_login(cast.staff)
    state, files = pack("PAIR")
    assert (state["reproduces"], "2024-01-12,53.0,26.0" in files["data/prices.csv"]) == (True, True)
    assert "was not restated" in files["README.md"]


def test_a_pack_that_does_not_reproduce_says_where(pair, cast, client, tick, pack):
    load(events=f"{EVENTS}2024-01-16,AAA,dividend,3,,,\n")
    load_closes("2024-01-12", AAA=63)  # so the dividend is reinvested at 60, and not at 50
    load_closes("2024-01-16", AAA=60, BBB=26)
    tick("2024-01-16T22:00Z")
    client.force_login(cast.staff)
    state, files = pack("PAIR")
    assert state["reproduces"] is False
    assert files["differences.csv"] == "date,published,calculated\n2024-01-12,105.00,115.00\n"
    assert "**No.** Its files do not give 1 of" in files["README.md"]


def test_prices_need_a_licence_and_a_pack_is_its_owners_alone(pair, cast, client, license, pack, move_clock):
    assert client.post("/api/v1/indices/PAIR/evidence/").status_code == 401
    license("DOUBLE", "prices")
    state, files = pack("DOUBLE")
    assert (state["reproduces"], [name for name in files if name.startswith("data/")]) == (None, [])
    license("PAIR", "prices", until=date(2024, 1, 13))
    state, _ = pack("PAIR")
    assert "Download" in client.get("/indices/PAIR/evidence/").text.partition('id="packs"')[2]
    move_clock("2024-01-14T12:00Z")
    assert client.get(state["file"]).status_code == 403
    client.force_login(cast.staff)
    assert client.get(state["file"]).status_code == 404


def test_a_clients_pack_ends_before_an_unannounced_review(top, license, pack):
    license("TOP", "prices")
    state, files = pack("TOP")
    assert (state["last"], state["reproduces"]) == ("2024-01-15", True)
    assert "2024-01-16" not in files["data/universe.csv"]


def test_any_change_of_rules_survives_as_an_amendment():
    first = built_in()["atlantic-select"].versions[0].rulebook
    bases = [rules.base for family in built_in().values() for rules in family.versions[0].rulebook.indices.values()]
    code, rules = next(iter(first.indices.items()))
    rulebooks = [
        first.model_copy(update={"indices": {code: rules.model_copy(update={"base": base})}}) for base in bases
    ]
    versions = [
        Version(place + 1, own, date(2030 + place, 1, 1) if place else None) for place, own in enumerate(rulebooks)
    ]
    read = parse_definition(methodology_text(Methodology(tuple(versions))))
    assert [version.rulebook for version in read.versions] == rulebooks
