"""Only a `ProvenQuality` can raise the strength that it keeps."""

import numpy as np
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
