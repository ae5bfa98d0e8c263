import subprocess
import sys

import pytest

from heurena import InputError, InputWarning
from heurena.sheets import read_sheet, read_text

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file.txt"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_unicode_reads_alike_with_any_line_end(path, encoding, end):
    path.write_bytes(f"Línea 세단{end}1 2 3 4{end}".encode(encoding))
    assert read_text(path) == "Línea 세단\n1 2 3 4\n"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Coupé Größe mañana", "cp1252"),
        ("Coupé Größe", "mac_roman"),
        ("세단 왜건 쿠페", "cp949"),
        ("セダン ワゴン 組立ライン", "cp932"),
        ("Седан универсал купе сборка", "cp1251"),
    ],
)
def test_a_code_page_is_guessed_aloud_or_stated(path, text, encoding):
    path.write_bytes(text.encode(encoding))
    with pytest.warns(InputWarning, match="option encoding"):
        assert read_text(path) == text
    assert read_text(path, encoding=encoding) == text


def test_an_expected_heading_settles_the_code_page(path):
    path.write_bytes("车型,需求\n甲,1\n".encode("gbk"))
    assert read_sheet(path, headings=["需求"]).names([(1, 0)]) == ["甲"]


def test_a_guess_is_mentioned_only_where_a_name_depends_on_it(path):
    path.write_bytes("Línea,B\n".encode("cp1252"))
    sheet = read_sheet(path)
    assert sheet.names([(0, 1)]) == ["B"]
    with pytest.warns(InputWarning, match="cp1252.*Línea"):
        sheet.names([(0, 0)])


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"\x89PNG\r\n", {}, "binary"),
        (b"one\ntw\x00o and more", {}, "line 2.*binary"),
        ("é à\nü ö\n".encode() + b"\xe9", {}, "line 3: this is not utf-8"),
        (b"a\n\xe9", {"encoding": "utf-8"}, "line 2: this is not utf-8"),
        (b"a", {"encoding": "klingon"}, "unknown encoding"),
        (b"a", {"encoding": "hex"}, "unknown encoding"),
        (b"a" * 11, {"max_bytes": 10}, "larger than the limit"),
    ],
)
def test_what_is_not_text_is_refused(path, content, options, message):
    path.write_bytes(content)
    with pytest.raises(InputError, match=f"file.txt.*{message}"):
        read_text(path, **options)


def test_a_missing_file_and_a_folder_are_named(path):
    with pytest.raises(InputError, match="no such file"):
        read_text(path)
    with pytest.raises(InputError, match="is a folder"):
        read_text(path.parent)


def test_plain_csv_needs_no_heavy_import(path):
    path.write_text("a,é\n1,2\n", encoding="utf-8")
    script = (
        "import sys; from heurena.sheets import read_sheet; read_sheet(sys.argv[1]).numbers([1], [0, 1]);"
        "print({'pandas', 'openpyxl', 'charset_normalizer'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-P", "-c", script, path], text=True).strip() == "set()"
