"""Only a `Standing` can raise the strength that it keeps."""

import numpy as np
import pytest

from mctsp.core.control import Control
from mctsp.model.instance import Instance
from mctsp.proof.dossier import Dossier
from mctsp.proof.ledger import Ledger
from mctsp.proof.standing import Enumeration


@pytest.fixture
def ledger():
    graph, control = Instance(np.arange(72).reshape(2, 6, 6) ** 2 % 17).graph(), Control()
    return Ledger(graph, control, dossier=Dossier(control, may_enumerate=True))


def test_it_cannot_be_assigned_or_raised_by_a_restart(ledger):
    with pytest.raises(AttributeError):
        ledger.by_ratio.strength = 1
    ledger.by_ratio.restart(1)
    assert ledger.ratio == 0


def test_an_enumeration_leaves_its_reason(ledger):
    ledger.by_ratio.accept(Enumeration(0, work=5), ledger.dossier)
    assert not ledger.dossier.enumerated
    ledger.by_ratio.accept(Enumeration(0.9, work=5), ledger.dossier)
    assert ledger.ratio == 0.9 and ledger.dossier.enumerated
