import contextlib
import gzip
import io
import tracemalloc
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mctsp import read
from mctsp.reading import streams
from mctsp.reading.text.names import whole_number

A = np.array([[0, 1, 2], [3, 0, 4], [5, 6, 0]])
CSV = b",a,b,c\na,0,1,2\nb,3,0,4\nc,5,6,0\n"
TSPLIB = b"TYPE: ATSP\nDIMENSION: %d\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n"


def saved(save, *arrays, **named):
    buffer = io.BytesIO()
    save(buffer, *arrays, **named)
    return buffer.getvalue()


def npy_header(shape):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    return saved(np.lib.format.write_array_header_1_0, header)


def zipped(name, content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


@pytest.fixture(scope="module")
def write(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")

    def write(content, name="case.txt"):
        (folder / name).write_bytes(content)
        return folder / name

    return write


@contextlib.contextmanager
def memory_below(limit):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < limit
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("array", [A.astype(">u2"), np.asfortranarray(A), A[None], A[..., None]])
def test_npy(write, array):
    weights = read(write(saved(np.save, array))).weights
    assert (weights.dtype, weights.tolist()) == (np.int64, [A.tolist()])


def test_npz_has_names_and_labels(write):
    content = saved(np.savez_compressed, cost=A, time=np.where(A, A / 2, np.nan), labels=[*"xyz"])
    problem = read(write(content))
    assert (problem.names, problem.labels) == (("cost", "time"), ("x", "y", "z"))
    assert np.array_equal(problem.weights, [A, A / 2])
    assert read(write(saved(np.savez, w=[A, A], names=["p", "q"]))).names == ("p", "q")


@pytest.mark.parametrize("content", [CSV, saved(np.save, A), TSPLIB % 3 + b"0 1 2 3 0 4 5 6 0"])
def test_gzip(write, content):
    problem = read(str(write(gzip.compress(content), "cost.dat.gz")))
    assert (problem.names, problem.weights.tolist()) == (("cost",), [A.tolist()])


def test_files_are_aligned_by_label(write):
    other = write(b",c,a,b\nc,0,50,60\nb,40,30,0\na,20,0,10\n", "case.csv")
    problem = read(write(CSV), other)
    assert (problem.names, problem.labels) == (("case_0", "case_1"), ("a", "b", "c"))
    assert np.array_equal(problem.weights, [A, 10 * A])
    with pytest.raises(ValueError, match=r"'c' is in .*case\.txt but not in .*other"):
        read(write(CSV), write(CSV.replace(b"c", b"d"), "other"))
    with pytest.raises(ValueError, match="other has 2 vertices"):
        read(write(CSV), write(b"0 1\n1 0", "other"))
    with pytest.raises(ValueError, match="17 objectives"):
        read(*[write(CSV)] * 17)


def test_bad_arguments(tmp_path):
    with pytest.raises(FileNotFoundError):
        read(tmp_path / "absent")
    with pytest.raises(TypeError, match="list"):
        read(["a", "b"])
    with pytest.raises(ValueError, match="at least one"):
        read()


def repeated(start, unit, mebibytes):
    """Gzip members may follow each other, which makes a large bomb cheap to build."""
    return gzip.compress(start) + gzip.compress(unit * (2**20 // len(unit))) * mebibytes


REFUSED = {
    "pickled": lambda: saved(np.save, A.astype(object)),
    "not integer, float": lambda: saved(np.save, A * 1j),
    r"\(0, 1\).* nan": lambda: saved(np.save, np.where(A == 1, np.nan, A)),
    "not a finite int64": lambda: saved(np.save, np.full((2, 2), 2**63, np.uint64)),
    "'extra'.*shape": lambda: saved(np.savez, cost=A, extra=A[0]),
    "workbook": lambda: zipped("xl/workbook.xml", b"<a/>"),
    "not text": lambda: bytes(1000),
    "gzip data is cut short": lambda: gzip.compress(CSV)[:-9],
    "archive is cut short": lambda: saved(np.savez, A)[:-30],
    "array of shape .* cut short": lambda: npy_header((20_000, 20_000)) + bytes(80),
    "'w'.*cut short": lambda: zipped("w.npy", npy_header((20_000, 20_000))),
    "vertices are more than": lambda: npy_header((10**9, 10**9)),
    "cut short: 3 weights": lambda: TSPLIB % 20_000 + b"0 1 2",
    "without an edge": lambda: b"".join(b"%d %d 1\n" % (i, i + 1) for i in range(19_999)),
    "size limit": lambda: repeated(TSPLIB % 20_000, b"0 ", 4096),
    "too long": lambda: repeated(b"", b"0", 200),
    "over and over": lambda: repeated(b"from,to,w\n", b"a,b,100\n", 200),
    "more weights": lambda: repeated(TSPLIB % 3, b"100 100 100 100 100 100 100 100\n", 200),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_refused_without_a_large_allocation(write, fault):
    file = write(REFUSED[fault]())
    with memory_below(2**26), pytest.raises(ValueError, match=rf"case\.txt.*{fault}"):
        read(file)


def test_endless_empty_lines(write):
    with pytest.raises(ValueError, match="empty lines"):
        read(write(repeated(b"", b"\n", 200)))


def test_the_size_limit_holds_for_npz(write, claiming_size):
    archive = saved(np.savez_compressed, np.zeros((500, 500)))
    assert read(write(archive)).weights.shape == (1, 500, 500)
    with pytest.raises(ValueError, match="unpacks past the size limit"):
        read(write(claiming_size(archive, streams.FREE_BYTES + 1)))


SAMPLES = [
    CSV,
    CSV.decode().encode("utf-16"),
    b"0;1,5;2\n3;;4\n5;6;0\n",
    b'from,to,p,q\na,b,1,2.5\na,"c d",3,4\nb,"c d",5,6\n',
    b"0 1 5\n0 2 6\n0 3 7\n1 2 8\n1 3 9\n2 3 4\n",
    TSPLIB % 3 + b"0 1 2\n3 0 4\n5 6 0\nEOF\n",
    b"NAME: x\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n2 3.5 4\nEOF\n",
    saved(np.save, A),
    zipped("w.npy", saved(np.save, A)),
    gzip.compress(CSV, mtime=0),
    b"4\na\nb 1\nc 2 3\nd 4 5 6\n",
    b"name,lat,lon\na,1.5,2\nb,3,4\nc,5,6\n",
    b'{"code":"Ok","durations":[[0,1],[2,0]],"sources":[{"location":[1,2]}]}',
]
PIECES = [b"", b"\n", b",", b";", b" ", b'"', b"#", b"-", b".", b"0", b"e400", b"9" * 30, b"nan"]
PIECES += [b"Total", b"EOF", b"\xff", b"\0", b"\xc2\xa0", b"\xc2\xb2", b"\x1c"]
EDITS = st.tuples(
    st.integers(0, 400), st.integers(0, 12), st.sampled_from(PIECES) | st.binary(max_size=3)
)


@pytest.mark.parametrize("sample", SAMPLES, ids=range(len(SAMPLES)))
@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=100)
@given(edits=st.lists(EDITS, min_size=1, max_size=5))
def test_mangled_files_give_a_result_or_a_value_error(write, sample, edits):
    content = bytearray(sample)
    for position, length, piece in edits:
        position %= len(content) + 1
        content[position : position + length] = piece
    try:
        weights = read(write(content)).weights
    except ValueError as error:
        assert "case.txt" in str(error)
        assert len(str(error).splitlines()) == 1
    else:
        assert weights.dtype in (np.int64, np.float64)
        assert not np.isnan(weights).any()
        assert not np.diagonal(weights, axis1=1, axis2=2).any()


@pytest.mark.parametrize("name", ["doc.kml", "files/DOC.KML"])
def test_an_archive_with_kml_is_never_taken_for_npz(reading, name):
    point = "<Placemark><Point><coordinates>7,{}</coordinates></Point></Placemark>"
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("weights.npy", "")
        archive.writestr(name, f"<kml>{point.format(46)}{point.format(47)}</kml>")
    assert round(reading(content.getvalue()).weights[0, 0, 1]) == 111


def test_a_control_character_beside_a_whole_number_counts_as_a_space():
    assert whole_number("\x1c7") == 7
