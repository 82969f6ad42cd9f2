import os
from pathlib import Path

import pytest

from flamrad.errors import InputError
from flamrad.formats import text
from flamrad.formats.text import decode, read_bytes

PATH = Path("scan.csv")
SAMPLE = "position (µm),T (°C)\n1,2\n"


@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "cp1252",
        "cp850",
        "cp437",
        "mac_roman",
    ],
)
def test_text_comes_back_from_each_encoding(encoding):
    assert decode(SAMPLE.encode(encoding), PATH) == SAMPLE


@pytest.mark.parametrize("encoding", ["cp932", "gbk", "cp949"])
@pytest.mark.parametrize("sample", ["位置,T (℃)\n", 'length = "20 ± 1 cm"'])
def test_a_code_page_is_told_by_its_signs(sample, encoding):
    assert decode(sample.encode(encoding), PATH) == sample


def test_utf8_survives_a_stray_windows_byte():
    assert decode("süd,".encode() + "°C".encode("cp1252"), PATH) == "süd,°C"


def test_a_stated_encoding_is_used_unless_the_file_has_a_mark():
    assert decode("время".encode("cp1251"), PATH, "cp1251") == "время"
    assert decode("время".encode("utf-16"), PATH, "cp1251") == "время"


def test_line_ends_become_newlines_and_padding_goes():
    assert decode(b"a\r\nb\rc\nd\r\r\n\x1a\0\0", PATH) == "a\nb\nc\nd\n"


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"a,b\n1,\x81\n", None, "line 2.*encoding ="),
        (b"time,signal\n1,2\n3,\0\0 4\n", None, "line 3.*zero bytes"),
        (b"a", "klingon", "not a known text encoding"),
        (b"a", "hex", "not a known text encoding"),
    ],
)
def test_undecodable_bytes_are_refused_with_the_cause(data, encoding, message):
    with pytest.raises(InputError, match=message):
        decode(data, PATH, encoding)


@pytest.mark.parametrize(
    ("asked", "advice"),
    [
        ("raw/scan-1.txt", '"scan1.txt"'),
        ("raws/scan1.txt", 'mean "raw"'),
        ("old/scan1.txt", 'no folder "old"'),
        ("raw", "a folder"),
    ],
)
def test_a_wrong_path_gets_advice(tmp_path, asked, advice):
    (tmp_path / "raw").mkdir()
    (tmp_path / "raw" / "scan1.txt").touch()
    with pytest.raises(InputError, match=advice):
        read_bytes(tmp_path / asked)


def test_a_name_in_the_wrong_letter_case_is_pointed_out(tmp_path):
    (tmp_path / "BBHOT.CSV").touch()
    if (tmp_path / "bbhot.csv").exists():
        pytest.skip("this file system ignores letter case")
    with pytest.raises(InputError, match=r'"BBHOT\.CSV"\? Letter case'):
        read_bytes(tmp_path / "bbhot.csv")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_refused_instead_of_waited_on(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="not a regular file"):
        read_bytes(tmp_path / "pipe")


def test_a_file_over_the_size_limit_is_refused(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(text.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 200 MB"):
        read_bytes(tmp_path / "huge.csv")
