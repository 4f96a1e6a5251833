SET_UP = """
from governance.marketdata.models import Alias, Source
Alias.objects.create(name="A.N", instrument_id="AAA")
Source.objects.create(pattern="vendor-*.csv", options={"kind": "prices", "name": "A.N"})
"""


def test_load_takes_data_whole_once_and_as_the_site_knows_it(site, tmp_path):
    folder = tmp_path / "data"
    folder.mkdir()
    (folder / "instruments.csv").write_text("instrument,currency\nAAA,USD\n")
    (folder / "prices.csv").write_text("date,AAA\n2024-01-12,-1\n")
    refused = site.run("load", folder)
    assert (refused.returncode, "prices.csv, line 2" in refused.stderr, site.home.exists()) == (2, True, False)

    (folder / "prices.csv").write_text("date,AAA\n2024-01-12,50\n")
    assert site.run("load", folder).stdout == "Stored as batch 1: instruments 1, prices 1.\n"
    assert "Nothing has changed" in site.run("load", folder).stdout

    site.shell(SET_UP)
    (vendor := tmp_path / "vendor-20240116.csv").write_text("Date,Open,Close\n2024-01-16,1,100\n")
    assert "warning: AAA moves by +100.0% on 2024-01-16" in site.run("load", vendor).stderr
    assert site.sql("SELECT name, last_day FROM marketdata_series") == [("AAA", "2024-01-16")]

    (vendor := tmp_path / "vendor-20240117.csv").write_text("Date,Open,Close\n2024-01-12,1,51\n")
    site.run("load", vendor)
    assert "--undo-corrections takes them" in site.run("load", folder).stderr
    assert site.run("load", folder, "--undo-corrections").stdout.startswith("Stored as batch 4")

    (adjustments := tmp_path / "adjustments.csv").write_text("index,date,instrument,action\nI,2024-01-16,AAA,remove\n")
    refused = site.run("load", adjustments)
    assert (refused.returncode, refused.stderr.startswith("error: Only the committee")) == (2, True)
