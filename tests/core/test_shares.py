"""A probability or another share, written in per cent."""

import attrs
import pytest

import ramopt


@attrs.frozen(kw_only=True)
class Valve(ramopt.Settings):
    beta: ramopt.Probability = ramopt.field("A share.")


@pytest.mark.parametrize("text", ["beta (%)\n1\n", "beta\n1 %\n", "beta\n1/100\n", "beta\n0.01\n"])
def test_one_per_cent_is_never_read_as_all(tmp_path, text):
    (path := tmp_path / "valves.csv").write_text(text)
    assert ramopt.read_table(path, Valve)[0].beta == 0.01


def test_a_bare_percentage_is_refused_with_both_spellings():
    with pytest.raises(ramopt.InputError, match=r'write 0\.9 or "90 %"'):
        Valve(beta=90)
    assert Valve(beta="90 %").beta == 0.9
