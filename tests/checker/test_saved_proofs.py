"""Certificates in saved fronts."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from proofs import CASES, certified, fixture_weights, with_entry, with_proof

import mctsp

FIXTURE = Path(__file__).parents[1] / "fixtures" / "certified-2.mctsp"


@pytest.fixture
def file(tmp_path):
    return tmp_path / "front.mctsp"


def test_a_file_of_version_2_verifies():
    assert mctsp.verify(mctsp.load(FIXTURE), fixture_weights()) == 1


@pytest.mark.parametrize("enumerated", [False, True])
@pytest.mark.parametrize("case", CASES[::2], ids=lambda case: case[0])
def test_a_certificate_comes_back_whole(case, enumerated, file):
    front, weights = certified(*case, enumerated=enumerated)
    front.thin(4).save(file)
    loaded = mctsp.load(file)
    np.testing.assert_equal(vars(loaded.certificate), vars(front.certificate))
    assert mctsp.verify(loaded, weights) == front.thin(4).ratio


def test_wide_limits_and_shifts_keep_their_digits(file):
    weights = np.random.default_rng(0).integers(0, 50, (2, 7, 7)) + (2**59 + 1)
    limit = int(mctsp.solve(weights).values[1, 0])
    mctsp.solve(weights, at_least=[limit, None], certify=True).save(file)
    assert mctsp.load(file).certificate.at_least == [limit, None]
    assert mctsp.verify(mctsp.load(file), weights) == 1


def rewrite(file, change, members=()):
    with zipfile.ZipFile(FIXTURE) as archive:
        contents = {name: archive.read(name) for name in archive.namelist()}
    change(header := json.loads(contents["front.json"]))
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in {
            **contents,
            "front.json": json.dumps(header),
            **dict(members),
        }.items():
            if content is not None:
                packed = len(content) > 2**22
                archive.writestr(name, content, zipfile.ZIP_DEFLATED if packed else None)


@pytest.mark.parametrize(
    ("part", "key", "value", "message"),
    [
        ("certificate", "directed", 1, "damaged in its flags"),
        ("certificate", "directed", True, "damaged in prices"),
        ("certificate", "start", 3, "damaged in its ends"),
        ("certificate", "shifts", [0], "damaged in shifts"),
        ("certificate", "units", [1, "__import__('os')"], "damaged in units"),
        ("certificate", "at_most", [None, float("nan")], "damaged in at_most"),
        ("certificate", "enumerated", True, "at most 16 vertices, not 18"),
        ("certificate", "other", 1, "an unknown one"),
        ("certificate_shapes", "prices", [10**12, 1, 18], "prices.bin does not have the shape"),
        ("certificate_shapes", "steps", [-1, 3], "steps.bin has the shape"),
        ("certificate_shapes", "steps", "many", "steps.bin has the shape"),
        ("certificate_shapes", "required", [0, 10**30], "damaged"),
    ],
)
def test_a_damaged_header(part, key, value, message, file):
    rewrite(file, lambda header: header[part].update({key: value}))
    with pytest.raises(ValueError, match=message):
        mctsp.load(file)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "certificate/prices.bin is missing"),
        (b"short", "prices.bin does not have the shape"),
        (2**24, "certificate claims to be larger than the file"),
    ],
)
def test_a_damaged_member(content, message, file):
    content = bytes(content) if isinstance(content, int) else content
    rewrite(file, lambda _: None, {"certificate/prices.bin": content})
    with pytest.raises(ValueError, match=message):
        mctsp.load(file)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("prices", np.nan),
        ("multipliers", -1),
        ("clips", np.nan),
        ("term_inequalities", 10**6),
        ("term_counts", 10**6),
        ("set_counts", 2),
        ("cut_roots", 18),
        ("bound_cuts", -1),
        ("targets", np.inf),
        ("steps", -1),
    ],
)
def test_damaged_numbers_are_refused_by_load_and_by_verify(name, value, file):
    front = with_entry(mctsp.load(FIXTURE), name, 0, value)
    front.save(file)
    for call in (lambda: mctsp.load(file), lambda: mctsp.verify(front, fixture_weights())):
        with pytest.raises(ValueError, match=f"the certificate is damaged in {name}"):
            call()


def test_an_oversized_certificate():
    steps = np.broadcast_to(np.int32(0), (2**27, 3))
    with pytest.raises(ValueError, match="bytes, of at most 1,073,741,824"):
        mctsp.verify(with_proof(mctsp.load(FIXTURE), steps=steps), fixture_weights())
