"""A price that is carried for long is named, by the engine and by `indexsite calculate`."""

import pytest

from indexsite.cli import main
from tests.support.markets import basket, day, definition, event, files, index, market, run

PAIR = index(basket("A", "B"))


def dead(closes_of_b, rules=PAIR, **data):
    calculation = run(rules, market({"A": [10] * 20, "B": closes_of_b}, **data))
    return [(finding.subject, finding.day) for finding in calculation.dead_prices]


def test_the_command_warns_of_a_series_that_has_stopped(tmp_path, capsys):
    for name, text in files({"A": [10] * 20, "B": [5, 5]}).items():
        (tmp_path / name).write_text(text)
    (tmp_path / "own.yaml").write_text(definition(PAIR))
    assert main(["calculate", str(tmp_path / "own.yaml"), "--data", str(tmp_path), "--out", str(tmp_path / "out")]) == 0
    assert capsys.readouterr().err == "warning: X: B is still valued at its close of 2024-03-05 on 2024-03-29.\n"


@pytest.mark.parametrize(("missing", "expected"), [(10, []), (11, [("B", day(11))])])
def test_a_gap_that_ends_is_named_if_it_lasted_over_a_fortnight(missing, expected):
    assert dead([5, *[None] * missing, *[5] * (19 - missing)]) == expected


@pytest.mark.parametrize("exits", ["redistribute", "freeze"])
def test_a_line_that_has_exited_is_not_named(exits):
    assert dead([5, 5], index(basket("A", "B", exits=exits)), events=[event(2, "B", "delisting")]) == []
