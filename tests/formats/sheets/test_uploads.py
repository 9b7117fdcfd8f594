"""Files that are damaged, or built to exhaust the reader."""

import io
import random
import zipfile
from contextlib import suppress
from datetime import date

import pytest

from meetpass.formats.documents.corridor import import_corridor
from meetpass.formats.documents.observations import import_observations
from meetpass.formats.documents.templates import template_file
from meetpass.formats.documents.traffic import import_traffic
from meetpass.formats.gtfs.convert import import_gtfs
from meetpass.formats.sheets.sheet import MAX_BYTES
from meetpass.problems import BadInput
from tests.formats.support import refusal

BOOK = template_file("corridor", "xlsx", "metric")
SHEET = "xl/worksheets/sheet1.xml"


def rezipped(change):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(BOOK)) as source, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, change(source.read(name)) if name == SHEET else source.read(name))
    return out.getvalue()


def test_a_zip_bomb_is_refused_before_it_is_unpacked(monkeypatch):
    bomb = rezipped(lambda xml: xml + b" " * 20_000_000)
    monkeypatch.delattr(zipfile.ZipFile, "open")
    assert "unpacks to 19 MB" in refusal(import_corridor, bomb)
    assert "unpacks to 19 MB" in refusal(import_gtfs, bomb, "1", date(2030, 1, 1), "metric")


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: BOOK[: len(BOOK) // 2], "cut short"),
        (lambda: rezipped(lambda xml: xml[:-200]), "damaged"),
        (lambda: rezipped(lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml), "damaged"),
        (lambda: rezipped(lambda xml: xml.replace(b'<row r="5"', b'<row r="999999999999"')), "limit"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(600), "old Excel file"),
        (lambda: b"a" * (MAX_BYTES + 1), "larger than 32 MB"),
        (lambda: b"," * 3_000_001, "more than 3,000,000 cells"),
        (lambda: b"Station,km\n" + b"A,1\n" * 20_001, "limit of 20,000 rows"),
        (
            lambda: rezipped(lambda xml: xml + b"<c/>" * 3_000_000 + random.Random(0).randbytes(200_000)),
            "too many cells",
        ),
        (lambda: b"A,1\n" * 1_400_000, "limit of 150,000 rows"),
        (lambda: b"a," * 2000, "more than 1,000 columns"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(make, cause):
    assert cause in refusal(import_corridor, make())


def test_a_file_of_nothing_but_faults_gives_a_readable_number_of_them():
    assert len(refusal(import_corridor, b"Station,km\n" + b"A,x\n" * 5000).splitlines()) == 201


@pytest.mark.parametrize(
    ("name", "read"),
    [("corridor", import_corridor), ("traffic", import_traffic), ("observations", import_observations)],
)
def test_a_mangled_template_is_read_or_refused_but_never_crashes(name, read):
    chance, clean = random.Random(0), template_file(name, "csv", "metric")
    scraps = [b"", b",", b";", b'"', b"\n", b"-", b"1e999", b"[stops]\n", b"\xff", b"2030-01-01 ", b"\x1b", b"=", b"0"]
    refused = 0
    for _ in range(300):
        data = bytearray(clean)
        for _ in range(chance.randint(1, 4)):
            at = chance.randrange(len(data))
            data[at : at + chance.choice([0, 1, 3, 12])] = chance.choice(scraps)
        refused += 1
        with suppress(BadInput):
            read(bytes(data))
            refused -= 1
    assert 0 < refused < 300
