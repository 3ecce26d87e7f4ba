import io
import os
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskdash import InputError
from riskdash.support import archives
from riskdash.support.archives import File, is_archive, members
from tests.test_tables import STOREYS, workbook


def packed(contents, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, data in contents.items():
            archive.writestr(name, data)
    return File("suite.zip", stream.getvalue())


def test_members_are_read_in_memory_whatever_their_names(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    inner = packed({"c.txt": "3"}).data
    found = members(packed({"../a.txt": "1", "b/": "", "b/b.txt": "2", "__MACOSX/._a": "x", "in.zip": inner}))
    assert found == [File("../a.txt", b"1"), File("b/b.txt", b"2"), File("in.zip/c.txt", b"3")]
    assert os.listdir(tmp_path) == ["here"] and os.listdir() == []


def test_a_workbook_is_no_archive():
    assert not is_archive(workbook(STOREYS)) and not is_archive(workbook(STOREYS)[:-30])


def test_the_limits_count_what_is_in_the_archives_inside_too():
    many = packed({f"{i}": "" for i in range(archives.MAX_MEMBERS // 2)}).data
    with pytest.raises(InputError, match="more than the limit of 3,000 members"):
        members(packed({"a.zip": many, "b.zip": many}))
    large = packed({"zeros": bytes(archives.MAX_UNPACKED_BYTES // 4)}).data
    with pytest.raises(InputError, match="more than the limit of 200 MB"):
        members(packed({f"{i}.zip": large for i in range(4)}))
    with pytest.raises(InputError, match="yet another archive"):
        members(packed({"a.zip": packed({"b.zip": packed({"c": "1"}).data}).data}))


def test_a_member_that_is_larger_than_it_says_is_refused():
    data = packed({"a": bytes(100_000)}).data
    lying = data.replace((100_000).to_bytes(4, "little"), (10).to_bytes(4, "little"))
    with pytest.raises(InputError, match="damaged"):
        members(File("suite.zip", lying))
    with pytest.raises(InputError, match="other than Deflate"):
        members(packed({"a": "1"}, zipfile.ZIP_BZIP2))


@given(st.data())
def test_a_damaged_archive_gives_an_error_or_its_true_content(data):
    content = b"0.01 0.25\n" * 50
    whole = packed({"a.txt": content}).data
    at = data.draw(st.integers(0, len(whole) - 1))
    damaged = data.draw(st.sampled_from([whole[:at], whole[:at] + bytes([whole[at] ^ 0x5A]) + whole[at + 1 :]]))
    try:
        assert [member.data for member in members(File("suite.zip", damaged))] == [content]
    except InputError as error:
        assert error.field == "suite.zip"
