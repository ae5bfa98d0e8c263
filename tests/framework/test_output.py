import pytest

from heurena import InputError, InputWarning
from heurena.output import OutputFolder, file_stem


def write(folder, **files):
    with OutputFolder(folder, "test") as output:
        for name, text in files.items():
            output.write(f"tables/{name}.md", text)


def contents(folder):
    return {path.name: path.read_text() for path in (folder / "tables").iterdir()}


def test_our_files_are_replaced_or_removed_and_the_users_are_not(tmp_path):
    write(tmp_path, kept="old", outdated="old")
    (tmp_path / "tables/notes.md").write_text("mine")
    write(tmp_path, kept="new")
    assert contents(tmp_path) == {"kept.md": "new", "notes.md": "mine"}


def test_a_users_file_with_our_name_is_left_alone(tmp_path):
    (tmp_path / "tables").mkdir()
    (tmp_path / "tables/summary.md").write_text("mine")
    for text in ("first", "second"):
        with pytest.warns(InputWarning, match="left alone"):
            write(tmp_path, summary=text)
    assert contents(tmp_path) == {"summary.md": "mine", "summary.heurena.md": "second"}


def test_the_list_cannot_remove_files_outside_the_folder(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "thesis.tex").write_text("mine")
    (tmp_path / "out/.heurena-test.json").write_text('["../thesis.tex"]')
    write(tmp_path / "out", a="")
    assert (tmp_path / "thesis.tex").exists()


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="is a file"):
        OutputFolder.check(tmp_path / "file/below")


def test_stems_are_safe_and_distinct_even_where_case_is_ignored():
    stems = [file_stem(text) for text in ("ga", "GA", "../ga", "", "con", "세단", "x" * 999, "x" * 998)]
    assert len(set(stems)) == len(stems)
    assert all(stem.replace("-", "").isalnum() and stem.isascii() and len(stem) < 70 for stem in stems)
    assert (stems[0], "con" in stems) == ("ga", False)
