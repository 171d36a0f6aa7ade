import datetime
import enum
import json
import os
import tracemalloc
import uuid
import zipfile
from decimal import Decimal
from fractions import Fraction
from pathlib import Path, PureWindowsPath

import numpy as np
import oracle
import pytest
from fixtures.fronts import (
    large_front,
    made_front,
    version_1_front,
    version_2_front,
    version_3_front,
)

import mctsp
from mctsp.writing.atomic import replacing

VERSION_1 = Path(__file__).parents[1] / "fixtures" / "version-1.mctsp"
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


@pytest.fixture
def file(tmp_path):
    return tmp_path / "front.mctsp"


def reloaded(front, file):
    front.save(file)
    return mctsp.load(file)


def rewrite(file, members=(), **changes):
    """Writes the fixture with other members or header fields, and valid checksums."""
    with zipfile.ZipFile(VERSION_1) as archive:
        contents = {name: archive.read(name) for name in archive.namelist()}
    contents["front.json"] = json.dumps({**json.loads(contents["front.json"]), **changes})
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in {**contents, **dict(members)}.items():
            if content is not None:
                packed = name == "tours.bin" or len(content) > 2**22
                archive.writestr(name, content, zipfile.ZIP_DEFLATED if packed else None)


def test_a_file_of_each_version_loads():
    assert mctsp.load(VERSION_1.with_name("version-3.mctsp")) == version_3_front()
    assert mctsp.load(VERSION_1.with_name("version-2.mctsp")) == version_2_front()
    assert mctsp.load(VERSION_1) == version_1_front()


@pytest.mark.parametrize("kind", ["uniform", "negative", "huge", "tiny", "mixed_magnitudes"])
def test_a_solved_front_comes_back_equal(kind, file):
    weights = oracle.instance(kind, 8, 3, True, np.random.default_rng(2))
    front = mctsp.solve(weights, sense=["max", "min", "max"], path=True, eps=0.02, min_ratio=0.9)
    loaded = reloaded(front, file)
    assert loaded == front
    assert (loaded.tours.dtype, loaded.values.dtype) == (front.tours.dtype, front.values.dtype)
    assert loaded.thin(3) == front.thin(3)


@pytest.mark.parametrize("n", [1, 256, 257, 20_000])
def test_sizes_of_vertex_numbers(n, file):
    assert reloaded(made_front(n=n), file) == made_front(n=n)


def test_a_large_front_is_compact(file):
    front = large_front()
    assert reloaded(front, file) == front
    assert file.stat().st_size < front.values.nbytes + front.tours.size / 4


def check_labels_survive(labels, file):
    front = made_front(n=len(labels), labels=tuple(labels))
    loaded = reloaded(front, file)
    assert loaded == front
    assert list(map(type, loaded.labels)) == list(map(type, labels))


def test_labels_of_the_standard_library_and_numpy(file):
    zone = datetime.timezone(datetime.timedelta(hours=2))
    labels = [
        "7", 7, 10**30, 0.1, True, None, "", "\u6771\udc80\0", b"\xff", 2j,
        float("inf"), float("nan"), ("tuple", (1, None)), (), frozenset({1, "a"}),
        datetime.date(2020, 2, 29), datetime.datetime(2020, 1, 2, 3, 4, 5, 6, zone),
        datetime.time(3, 4), datetime.timedelta(-1, 2, 3), Decimal("1.10"), Fraction(1, 3),
        uuid.UUID(int=5), PureWindowsPath("a/b"), np.datetime64("2021-01-01T00:00:00.000000001"),
        np.timedelta64(99, "ns"),
    ]  # fmt: skip
    check_labels_survive(labels, file)


def test_labels_of_pandas(file):
    pd = pytest.importorskip("pandas")
    labels = [
        pd.Timestamp("2020-01-01 00:00:00.000000001"),
        pd.Timestamp("2021-06-01", tz="UTC"),
        pd.Timedelta(5),
        pd.Period("2020Q3"),
        pd.Interval(0.5, 2.0, "left"),
    ]
    check_labels_survive(labels, file)


def test_labels_that_equal_a_plainer_kind(file):
    labels = (enum.IntEnum("Level", "LOW").LOW, (np.int64(2), np.str_("x")), Path("a"), "b")
    assert reloaded(made_front(labels=labels), file).labels == labels


def test_a_label_that_cannot_come_back_is_refused_and_nothing_is_lost(file):
    file.write_text("old")
    with pytest.raises(TypeError, match=r"\(object\) cannot be saved.*text labels"):
        made_front(labels=(1, 2, 3, object())).save(file)
    assert file.read_text() == "old"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"version": 5}, "version 5, newer than version 4"),
        ({"version": 3}, '"best_weights" is missing'),
        ({"version": 3, "best_weights": [1, None]}, '"best_weights" is'),
        ({"version": "1"}, "its version is '1'"),
        ({"format": "other"}, "not a front saved by mctsp"),
        ({"tours": 10**12}, "values.bin does not have the shape"),
        ({"tours": 0}, '"tours" is 0'),
        ({"vertices": 10**9}, '"vertices" is'),
        ({"vertices": 5, "labels": None}, "tours.bin does not have the shape"),
        ({"ratio": 1.5}, '"ratio" is 1.5'),
        ({"status": "fine"}, '"status" is'),
        ({"value_type": "object"}, '"value_type" is'),
        ({"names": [[], []]}, '"names" is'),
        ({"sense": ["max"]}, '"sense" is'),
        ({"labels": [1, 2, 3]}, '"labels" is'),
        ({"labels": [1, 2, 3, 3]}, "a label appears twice"),
        ({"labels": [1, 2, 3, ["open", "x"]]}, "a label is of no known kind"),
        ({"labels": [1, 2, 3, ["fraction", 1, 0]]}, "a label is of no known kind"),
        ({"members": {"front.json": None}}, "the archive has no front.json"),
        ({"members": {"front.json": "[" * 10**5}}, "damaged"),
        ({"members": {"limits.bin": None}}, "limits.bin is missing"),
        ({"members": {"limits.bin": b"\xff" * 16}}, "not finite"),
        ({"members": {"tours.bin": bytes(12)}}, "does not visit each vertex once"),
    ],
)
def test_faults_are_named(changes, message, file):
    rewrite(file, **changes)
    with pytest.raises(ValueError, match=rf"front\.mctsp: .*{message}"):
        mctsp.load(file)


@pytest.mark.parametrize(("content", "message"), [(b"", "empty"), (b"a,b\n", "not a front")])
def test_foreign_files(content, message, file):
    file.write_bytes(content)
    with pytest.raises(ValueError, match=message):
        mctsp.load(file)


def test_no_cut_or_changed_byte_goes_unnoticed(file):
    content, front = VERSION_1.read_bytes(), version_1_front()
    for position in range(len(content)):
        file.write_bytes(content[:position])
        with pytest.raises(ValueError, match=r"front\.mctsp: "):
            mctsp.load(file)
        changed = bytearray(content)
        changed[position] ^= 1 << position % 8
        file.write_bytes(changed)
        try:
            assert mctsp.load(file) == front
        except ValueError as error:
            assert "front.mctsp: " in str(error)


@pytest.mark.parametrize("member", ["tours.bin", "values.bin"])
def test_a_member_that_unpacks_to_nonsense_is_refused_early(member, file):
    m, n = 1000, 20_000
    members = {"values.bin": bytes(16 * m), member: bytes(2 * m * n)}
    rewrite(file, members, tours=m, vertices=n, labels=None)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="damaged"):
            mctsp.load(file)
        assert tracemalloc.get_traced_memory()[1] < m * n
    finally:
        tracemalloc.stop()


def test_errors_name_the_path_given(tmp_path):
    target = tmp_path / "absent" / "front.mctsp"
    for action in (mctsp.load, made_front().save):
        with pytest.raises(FileNotFoundError) as caught:
            action(target)
        assert caught.value.filename == str(target)
        with pytest.raises(TypeError, match="file must be a str or a path"):
            action(3)


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(file):
    file.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(file) as stream:
        stream.write(b"half")
        raise KeyboardInterrupt
    assert file.read_text() == "old"
    assert list(file.parent.iterdir()) == [file]


@posix_only
def test_saving_keeps_links_and_permissions(file):
    file.touch(0o600)
    link = file.with_name("link")
    link.symlink_to(file)
    made_front().save(link)
    assert link.is_symlink()
    assert file.stat().st_mode & 0o777 == 0o600
    assert mctsp.load(file) == made_front()


@posix_only
def test_a_pipe_is_written_to_and_not_replaced(file):
    os.mkfifo(file)
    with open(os.open(file, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        made_front().save(file)
        assert reader.read().startswith(b"PK")
    assert file.is_fifo()
