"""Only a `ProvenQuality` can raise the strength that it keeps."""

import numpy as np
import oracle
import pytest

from mctsp.core.control import Control
from mctsp.model.instance import Instance
from mctsp.proof.log import ProofLog
from mctsp.proof.quality import Enumeration
from mctsp.proof.state import ProofState


@pytest.fixture
def proof():
    graph, control = Instance(np.arange(72).reshape(2, 6, 6) ** 2 % 17).graph(), Control()
    return ProofState(graph, control, proof_log=ProofLog(control, may_enumerate=True))


def test_it_cannot_be_assigned_or_raised_by_a_restart(proof):
    with pytest.raises(AttributeError):
        proof.by_ratio.strength = 1
    proof.by_ratio.restart(1)
    assert proof.ratio == 0


def test_an_enumeration_leaves_its_reason(proof):
    proof.by_ratio.accept(Enumeration(0, work=5), proof.proof_log)
    assert not proof.proof_log.enumerated
    proof.by_ratio.accept(Enumeration(0.9, work=5), proof.proof_log)
    assert proof.ratio == 0.9 and proof.proof_log.enumerated


def test_a_refuted_target_between_two_counts_proves_no_more_than_the_next_count():
    graph = Instance(oracle.instance("ties", 30, 1, True, np.random.default_rng(0))).graph()
    proof = ProofState(graph, Control())
    proof.archive.add(np.arange(30, dtype=np.int32))
    value = proof.archive.extent()[0]
    proof.refute(value[None] + 4.01, log=[])
    assert proof.update() == pytest.approx(value[0] / (value[0] + 4))
