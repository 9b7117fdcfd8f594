import pytest

from meetpass.formats.sheets.text import decode
from tests.formats.support import refusal

TEXT = "Station,km\nMalmö,0\nSão João,12\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_ordinary_encodings_read_alike(encoding):
    assert decode(TEXT.encode(encoding)) == TEXT


def test_a_code_page_is_never_chosen_silently():
    notes = []
    decode(TEXT.encode("utf-8"), notes=notes)
    assert notes == []
    decode(TEXT.encode("cp1252"), notes=notes)
    assert "cp1252" in notes[0] and "Malmö" in notes[0]


@pytest.mark.parametrize(("name", "encoding"), [("Москва", "cp1251"), ("Łódź", "cp1250"), ("東京駅", "cp932")])
def test_other_code_pages_are_asked_for(name, encoding):
    data = f"Station,km\n{name},0\n".encode(encoding)
    assert "line 2" in refusal(decode, data)
    assert name in decode(data, encoding)


@pytest.mark.parametrize(
    ("data", "encoding", "cause"),
    [
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)), None, "not a text file"),
        (TEXT.encode("utf-16")[:-1], None, "not valid utf-16"),
        (TEXT.encode("utf-8") + TEXT.encode("cp1252"), None, "mixes UTF-8"),
        (b"a", "klingon", "no encoding"),
        (b"a", "zlib", "no encoding"),
    ],
)
def test_what_is_not_text_is_refused(data, encoding, cause):
    assert cause in refusal(decode, data, encoding)
