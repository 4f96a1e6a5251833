import csv
import subprocess
import sys
from pathlib import Path

import pytest

from indexsite.cli import main
from tests.support.markets import basket, day, definition, event, files, index, snapshots, underlying

PRICES = {"A": [40, 44, 42], "B": [10, 10, 11]}
PAIR = index(basket("A", "B"))


@pytest.fixture
def calculate(tmp_path, capsys, monkeypatch):
    """Writes own.yaml and a data folder, and gives the command's status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def calculate(rules=PAIR, data=None, arguments=("own.yaml",), **others):
        Path("own.yaml").write_text(definition(rules, **others))
        Path("data").mkdir(exist_ok=True)
        for name, text in (data or files(PRICES)).items():
            Path("data", name).write_text(text)
        return main(["calculate", "--data", "data", "--out", "out", *arguments]), *capsys.readouterr()

    return calculate


def table(name, code="X"):
    with Path("out", code, name).open(newline="") as file:
        return list(csv.reader(file))


def written():
    return sorted(path.relative_to("out").as_posix() for path in Path("out").rglob("*"))


def test_levels_and_compositions(calculate):
    assert calculate() == (0, "X: 3 levels, the last 107.50 on 2024-03-06\n", "")
    assert written() == ["X", "X/compositions.csv", "X/levels.csv"]
    assert table("levels.csv") == [
        ["date", "level", "unrounded", "version"],
        ["2024-03-04", "100.00", "100.0", "1"],
        ["2024-03-05", "105.00", "105.0", "1"],
        ["2024-03-06", "107.50", "107.5", "1"],
    ]
    assert table("compositions.csv") == [
        ["date", "instrument", "weight"],
        ["2024-03-04", "A", "0.5"],
        ["2024-03-04", "B", "0.5"],
    ]


def test_to_is_the_last_day(calculate):
    assert calculate(arguments=["own.yaml", "--to", "2024-03-05"])[1] == "X: 2 levels, the last 105.00 on 2024-03-05\n"


def test_working_columns_follow_and_an_earlier_runs_files_do_not_stay(calculate):
    calculate()
    calculate(index(underlying("A"), {"block": "leverage", "factor": 2}))
    assert written() == ["X", "X/levels.csv"]
    assert [row[4:] for row in table("levels.csv")] == [["underlying"], ["40.0"], ["44.0"], ["42.0"]]


def test_a_basket_that_is_older_than_its_index_has_its_weights_of_the_start_date(calculate):
    calculate(
        index(basket("A", "B"), {"block": "volatility_control", "target": "9%", "windows": [2], "lag": 0}, start=day(2))
    )
    weights = {(when, name): float(weight) for when, name, weight in table("compositions.csv")[1:]}
    assert weights == pytest.approx({("2024-03-06", "A"): 52.5 / 107.5, ("2024-03-06", "B"): 55 / 107.5})


def test_reviews_say_why_and_no_cell_is_a_formula(calculate):
    data = files(PRICES, universe=snapshots("size", {day(0): {"A": 2, "B": 1}}))
    screen = {"name": "=Large", "rule": "range", "attribute": "size", "at_least": 2}
    calculate(index(basket(selection={"method": "ranked", "rank_by": "size", "screens": [screen]})), data)
    assert [row[2:5] for row in table("reviews.csv")[1:]] == [["A", "yes", "Ranking"], ["B", "no", "'=Large"]]


def test_a_built_in_code_in_any_case_and_only_what_was_asked_for_is_written(calculate):
    data = files({"US-BANKS-2": [None, 500, 510]}, start="2010-03-18", fx={"USDCAD": 1.25, "USDCAD 1M": 1.25})
    assert calculate(data=data, arguments=["solbksch"])[1] == "SOLBKSCH: 2 levels, the last 102.00 on 2010-03-22\n"
    rules = index({"block": "index", "index": "SOLBKSCH"}, start="2010-03-19", level=50, currency="CAD")
    assert calculate(rules, data, ["own.yaml", "--out", "out/own"])[1] == "X: 2 levels, the last 51.00 on 2010-03-22\n"
    assert [path.name for path in Path("out/own").iterdir()] == ["X"]


def test_the_same_event_or_close_twice_counts_once(calculate):
    data = files({"A": [40, 36], "B": 10}, events=[event(1, "A", "dividend", 4)] * 2)
    status, _, errors = calculate(data=data | {"prices-again.csv": f"date,instrument,close\n{day(1)},A,36\n"})
    assert (status, table("levels.csv")[-1][1]) == (0, "100.00")
    assert "dividend A" in errors


def test_a_suspect_move_is_named_on_standard_error(calculate):
    status, _, errors = calculate(data=files({"A": [40, 0.4], "B": 10}))
    assert (status, table("levels.csv")[-1][1]) == (0, "50.50")
    assert errors.startswith("warning: X: A moved by -99.0% on 2024-03-05")


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ({"data": files(PRICES, events=[event(1, "A", "splitt", ratio=2)])}, ["events.csv, line 2", "splitt"]),
        ({"data": files(PRICES, events=[event(1, "A", "split", ratio=0)])}, ["events.csv, line 2", "above zero"]),
        ({"data": files(PRICES, events=[event(2, "A", "dividend", 45)])}, ["events.csv, line 2", "--to 2024-03-05"]),
        ({"data": files(PRICES | {"B": [10, -1]})}, ["prices.csv, line 6"]),
        ({"data": files(PRICES) | {"prices-2.csv": f"date,instrument,close\n{day(1)},B,12\n"}}, ["B", "2024-03-05"]),
        ({"data": files(PRICES, listed={"B": "SEK,XSTO,SE"})}, ["SEK to USD"]),
        ({"data": files(PRICES | {"B": [None, 10]})}, ["B has no close on or before 2024-03-04"]),
        ({"rules": PAIR | {"decimal": 3}}, ["own.yaml, line 1", "Did you mean decimals?"]),
        ({"rules": index({"block": "index", "index": "X"})}, ["can't be built on itself"]),
        ({"Y": index(underlying("C"))}, ["Y: The data lacks the closes of C"]),
        ({"arguments": ["SOLPW"]}, ["Did you mean SOLPPW?"]),
        ({"arguments": ["other.yaml"]}, ["other.yaml: It can't be read"]),
        ({"arguments": ["own.yaml", "./own.yaml"]}, ["also defined in another"]),
        ({"arguments": ["N" * 300]}, ["neither a built-in index nor a definition file"]),
        ({"arguments": ["own.yaml", "--to", "2024-03-01"]}, ["starts on 2024-03-04"]),
        ({"arguments": ["own.yaml", "--data", "nowhere"]}, ["nowhere"]),
        ({"arguments": ["own.yaml", "--out", "own.yaml"]}, ["The output can't be written"]),
    ],
)
def test_bad_input_gets_status_2_and_nothing_is_written(calculate, case, words):
    status, output, errors = calculate(**case)
    assert (status, output, Path("out").exists()) == (2, "", False)
    assert [word for word in ["error: ", *words] if word not in errors] == [], errors


def test_a_failed_run_leaves_the_earlier_output_as_it_was(calculate):
    calculate()
    before = table("levels.csv")
    assert calculate(data=files(PRICES | {"A": [1, 2, 3]}, events=[event(2, "A", "dividend", 5)]))[0] == 2
    assert table("levels.csv") == before


def test_it_imports_neither_django_nor_slow_libraries_that_it_does_not_need(calculate):
    calculate()
    script = (
        "import sys; from indexsite.cli import main\n"
        "status = main(['calculate', 'own.yaml', '--data', 'data', '--out', 'out'])\n"
        "print(status, {'django', 'celery', 'scipy', 'clarabel', 'exchange_calendars'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[-1] == "0 set()"
