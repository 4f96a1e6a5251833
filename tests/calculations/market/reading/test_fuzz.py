"""Any bytes give a sound dataset or a refusal, and the fast path never disagrees with the general one."""

import gzip
import io
import zipfile
from datetime import date

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from calculations.market.dataset import SERIES_KINDS
from calculations.market.reading import KINDS
from calculations.problems import InputError
from tests.calculations.market.reading.support import EVENTS, read, rows, understood, workbook, zipped

quick = settings(
    max_examples=200, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)

SAMPLES = [
    ("prices", "date,instrument,close\n2024-01-15,A,1.5\n2024-01-16,B,2\n"),
    ("prices", "Price,Close,Close\nTicker,A,B\nDate,,\n15/01/2024,1,2\n16/01/2024,3,4\n"),
    ("fx", "date,pair,tenor,rate\n2024-01-15,EURUSD,spot,1.1\n2024-01-15,EURUSD,1M,1.2\n"),
    ("rates", ",12/01/2024,15/01/2024\n1w,-0.1,-0.2\n3m,,-0.3\n"),
    ("rates", ",R\nUnit,%\n2024-01-15,1\n2024-01-16,.\n"),
    ("instruments", "instrument,name,currency,isin,from\nA,a,USD,US0378331005,\nA,b,GBp,,2024-01-15\n"),
    ("withholding", "country,rate\nUS,30\nDE,26.375\n"),
    ("events", EVENTS + "2024-01-15,A,split,,,2,\n2024-01-15,A,spin_off,4,USD,0.5,B\n"),
    ("components", "list,date,instrument,weight\nL,2024-01-15,A,60\nL,2024-01-15,B,40\n"),
    ("universe", "date,instrument,cap,ok\n2024-01-15,A,1.5,yes\n2024-01-15,B,,no\n"),
    ("closures", "exchange,date\nXNYS,2024-01-15\nXLON,2024-01-16\n"),
]
WORDS = [
    *sorted({cell for _, text in SAMPLES for cell in text.replace("\n", ",").split(",")}),
    *["\n", '"', '"1,234"', "1,5", "-1", "1e999", "nan", "45306", "01/02/03", "\u0662/1/2024", "{x}", "Total", "#N/A"],
]
OPTIONS = [{}, {}, {}, {"name": "EURUSD"}, {"column": "A"}, {"base": "EUR"}, {"decimal": ","}, {"date_order": "mdy"}]
BOOK = workbook({"Sheet1": [["date", "A"], [date(2024, 1, 15), (1.5, "0.00")], ["16/01/2024", "#DIV/0!"]]})
PACKED = [gzip.compress(SAMPLES[0][1].encode(), mtime=0), zipped({"prices.csv": SAMPLES[0][1]})]
edits = st.lists(st.tuples(st.integers(0, 10_000), st.binary(max_size=2)), min_size=1, max_size=3)


def assert_sound_or_refused(kind, content, **options):
    try:
        dataset = read({f"{kind}.csv": content}, **options).dataset
    except InputError as error:
        problems = error.problems
    else:
        if kind in SERIES_KINDS:
            panel = getattr(dataset, kind)
            assert all(panel.names)
            assert not np.isnat(panel.dates).any()
            assert list(panel.dates) == sorted(set(panel.dates))
            assert not np.isinf(panel.values).any()
            assert kind == "rates" or not (panel.values <= 0).any()
        else:
            assert len(getattr(dataset, kind))
        return
    assert problems[0].file.startswith(kind)
    assert all(problem.cause for problem in problems)


def edited(content, changes):
    for place, replacement in changes:
        place %= len(content)
        content = content[:place] + replacement + content[place + 1 :]
    return content


@quick
@given(
    st.sampled_from(KINDS), st.sampled_from([b"", b"date,", b"\xff\xfe", b"PK\3\4", b"\xd0\xcf\x11\xe0"]), st.binary()
)
def test_any_bytes(kind, start, content):
    assert_sound_or_refused(kind, start + content)


@quick
@given(st.sampled_from(SAMPLES), st.sampled_from(OPTIONS), st.data())
def test_tables_with_cells_replaced(sample, options, data):
    kind, text = sample
    table = [line.split(",") for line in text.splitlines()]
    for _ in range(data.draw(st.integers(1, 4))):
        row = table[data.draw(st.integers(0, len(table) - 1))]
        row[data.draw(st.integers(0, len(row) - 1))] = data.draw(st.sampled_from(WORDS) | st.text(max_size=3))
    assert_sound_or_refused(kind, "\n".join(map(",".join, table)), **options)


@quick
@given(st.sampled_from(PACKED), edits)
def test_damaged_archives(content, changes):
    assert_sound_or_refused("prices", edited(content, changes))


@quick
@given(st.sampled_from(["xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/styles.xml"]), edits)
def test_damaged_workbooks(part, changes):
    archive = zipfile.ZipFile(io.BytesIO(BOOK))
    parts = {name: archive.read(name) for name in archive.namelist()}
    assert_sound_or_refused("prices", zipped(parts | {part: edited(parts[part], changes)}))


def outcome(content):
    try:
        return rows(read({"rates.csv": content}), "rates")
    except InputError as error:
        return [problem.line for problem in error.problems]


@quick
@given(
    st.lists(
        st.tuples(st.text("01.eNA ", max_size=3), st.text("0159.+-eEdnaifx_( \t", max_size=5)), min_size=1, max_size=2
    )
)
def test_the_fast_path_agrees_with_the_general_one(cells):
    body = "".join(f"2024-01-1{day},{name},{value}\n" for day, (name, value) in enumerate(cells))
    # Only a header in lower case takes the fast path.
    assert outcome("date,series,rate\n" + body) == outcome("Date,series,rate\n" + body)


@quick
@given(st.floats(allow_nan=False, allow_infinity=False))
def test_every_digit_is_kept(number):
    assert understood("rates", f"date,R\n2024-01-15,{number!r}\n") == [("2024-01-15", "R", number)]
