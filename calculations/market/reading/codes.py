"""Checks ids and codes, and gives each its one spelling. A ValueError says what is wrong with one."""

import re
from collections.abc import Callable

from calculations.market.dataset import INDEX_CODE
from calculations.market.reading.grid import NO_TEXT
from calculations.market.reading.report import quoted

_PAIR = re.compile(r"(?:FX)?([A-Z]{3})[-/_. ]?([A-Z]{3})(?:=X?)?")
_TENORS = {"": "spot", "spot": "spot", "1m": "1M"}


def optional(parse: Callable[[str], str]) -> Callable[[str], str]:
    return lambda text: "" if text.lower() in NO_TEXT else parse(text)


def identifier(text: str) -> str:
    if text.lower() in NO_TEXT:
        raise ValueError("the id is missing")
    if not text.isprintable():
        raise ValueError(f"{quoted(text)} has a line break or a control character in it")
    if re.fullmatch(r"#[A-Z/0 ]+[!?]|#N/A|#NOT CALCULATED", text):
        raise ValueError(f"{quoted(text)} is a spreadsheet's error, not an id")
    return text


def index_code(text: str) -> str:
    return _code(text, *INDEX_CODE)


def prose(text: str) -> str:
    return " ".join(text.split())


def currency(text: str) -> str:
    if text == "GBp":
        return "GBX"
    if text.upper() == "GBP" and text != "GBP":
        raise ValueError(f"{quoted(text)} is ambiguous: write GBP for pounds, or GBX for pence")
    if text in ("ZAc", "ILa", "USd", "EUr"):
        raise ValueError(f"{quoted(text)} may mean hundredths: give the amounts in whole units, as {text.upper()}")
    return _code(text, "[A-Z]{3}", "a currency code of three letters, such as USD")


def country(text: str) -> str:
    return _code(text, "[A-Z]{2}", "a country code of two letters, such as US")


def exchange(text: str) -> str:
    return _code(text, "[A-Z0-9]{4}", "an exchange's MIC of four characters, such as XNYS")


def isin(text: str) -> str:
    from stdnum.isin import calc_check_digit  # slow to import, and few files have ISINs

    code = _code(text.replace(" ", ""), "[A-Z]{2}[A-Z0-9]{9}[0-9]", "an ISIN")
    if calc_check_digit(code[:-1]) != code[-1]:
        raise ValueError(f"the ISIN {quoted(text)} has the wrong check digit")
    return code


def is_one_currency(text: str) -> bool:
    return bool(re.fullmatch("[A-Za-z]{3}", text))


def pair(text: str, base: str | None = None) -> str:
    if is_one_currency(text):
        if not base:
            raise ValueError(f"{quoted(text)} is one currency, not a pair: give the other with --base")
        text = base + text
    match = _PAIR.fullmatch(text.upper())
    if not match or match[1] == match[2]:
        raise ValueError(f"{quoted(text)} is not a pair of two currencies, such as EURUSD")
    if "GBp" in text or "GBX" in match.groups():
        raise ValueError(f"{quoted(text)} is quoted in pence: give the rate in pounds, as GBP")
    return match[1] + match[2]


def tenor(text: str) -> str:
    if text.lower() not in _TENORS:
        raise ValueError(f"the tenor {quoted(text)} is neither spot nor 1M")
    return _TENORS[text.lower()]


def _code(text: str, pattern: str, description: str) -> str:
    if not text.isascii() or not re.fullmatch(pattern, text.upper()):
        raise ValueError(f"{quoted(text)} is not {description}" if text else f"it is empty, and needs {description}")
    return text.upper()
