"""The tool that guards refactorings sees a change in a front, and in the work behind it."""

from functools import partial

from pins import calls, differences, pin


def test_a_pin_repeats_and_sees_another_seed():
    call = calls()["path"]
    first, again, other = ({"path": pin(each)} for each in (call, call, partial(call, seed=1)))
    assert not differences(first, again) and differences(first, other) == ["path"]
    assert first["path"][-1].startswith("work ") and first["path"][-1] != other["path"][-1]
