import subprocess
import sys

import pytest

from indexsite.cli import main
from tests.calculations.market.reading.support import EVENTS, zipped


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(name, content, *options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return main(["read", name, *options]), *capsys.readouterr()

    return run


def test_a_wide_file_is_printed_long_and_oldest_first(run):
    printed = "date,instrument,close\n2024-01-15,B,2\n2024-01-16,A,36.709999084472656\n"
    assert run("prices.csv", "date,B,A\n2024-01-16,,36.709999084472656\n2024-01-15,2.0,\n") == (0, printed, "")


def test_every_option_reaches_the_reader(run):
    content = "Дата;USD;JPY\n01/02/2024;1,095;160\n".encode("cp1251")
    options = "--kind FX --column USD --base EUR --date-order dmy --decimal , --encoding cp1251"
    assert run("export.csv", content, *options.split()) == (0, "date,pair,rate\n2024-02-01,EURUSD,1.095\n", "")
    printed = "date,series,rate\n2024-01-15,SOFR,-0.5\n"
    assert run("rates.csv", "DATE,VALUE\n2024-01-15,-0.5\n", "--name", "SOFR") == (0, printed, "")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("fx.csv", "date,pair,rate,tenor\n2024-01-15,EURUSD,1.1,spot\n2024-01-15,EURUSD,1.2,1M\n"),
        ("events.csv", EVENTS + "2024-01-15,A,split,,,2,\n"),
        ("instruments.csv", 'instrument,name,currency,exchange,country,isin,from\nA,"Ä, Inc.",GBX,XLON,GB,,\n'),
        ("universe.csv", "date,instrument,cap\n2024-01-15,0700,12.5\n"),
    ],
)
def test_a_clean_file_is_printed_as_it_is(run, name, content):
    assert run(name, content) == (0, content, "")


def test_warnings_go_to_standard_error(run):
    status, printed, errors = run("prices.csv", "date,A\n2024-01-15,1\n2024-01-15,1\n")
    assert (status, printed) == (0, "date,instrument,close\n2024-01-15,A,1\n")
    assert errors.startswith("warning: prices.csv, line 3: A on 2024-01-15 is given again")


def test_bad_input_prints_nothing_but_the_fault(run):
    errors = "error: prices.csv, line 3: column A: 'x' is not a number\n"
    assert run("prices.csv", "date,A\n2024-01-15,1\n2024-01-16,x\n") == (2, "", errors)


def test_one_kind_at_a_time(run):
    series = "date,A\n2024-01-15,1\n"
    status, printed, errors = run("data.zip", zipped({"prices.csv": series, "rates.csv": series}))
    assert (status, printed) == (2, "")
    assert "it holds prices, rates" in errors


def test_a_pipe_that_closes_early_is_no_fault(tmp_path):
    file = tmp_path / "prices.csv"
    file.write_text("date,instrument,close\n" + "".join(f"2024-01-15,A{number},1\n" for number in range(20_000)))
    command = [sys.executable, "-c", "import sys, indexsite.cli; sys.exit(indexsite.cli.main())", "read", file]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"date,instrument,close\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
