"""Random commands: the ISD does what a model does, and none of its keys comes out.

VUSIM_SEEDS is the number of cards, for a longer run.
"""

import os

import pytest

from helpers.gp_walk import DomainWalk
from helpers.support import vusim

USUAL_SEEDS = 4  # They give each secure channel protocol under T=0 and under T=1.
SEEDS = range(int(os.environ.get("VUSIM_SEEDS", USUAL_SEEDS)))
LENGTH = 350  # The moves for each of three processes

# Each of the usual walks must meet all of these, or it has stopped testing them.
OUTCOMES = {
    "authenticate": "9000 6982 6300",
    "misuse": "6982",
    "load": "9000 6985 6A80",
    "install": "9000 6982 6A80 6A88",
    "make_selectable": "9000 6985",
    "delete": "9000 6985 6A88",
    "lock": "9000 6985",
    "put_key": "9000 6A80 6A88",
    "select": "9000 6A82",
}


@pytest.mark.parametrize("seed", SEEDS)
def test_the_isd_does_what_the_model_does_and_shows_no_key(seed, card, tmp_path):
    walk, path, trace = DomainWalk(seed), tmp_path / "card", tmp_path / "trace"
    assert vusim("create", path, *walk.settings).returncode == 0
    with trace.open("w") as output:
        for form in "text", "json", "text":
            walk.attach(card(path, "--sync", "normal", f"--trace={form}", stderr=output))
            walk.run(LENGTH)
            walk.card.close()
    walk.attach(card(path))
    walk.finish()
    walk.card.close()
    if seed < USUAL_SEEDS:
        wanted = {(kind, sw) for kind, sws in OUTCOMES.items() for sw in sws.split()}
        assert not wanted - walk.seen

    def keys_in(shown):
        digits = shown.replace(" ", "").upper()
        return {key for key in walk.secrets if key[:16] in digits or key[16:] in digits}

    assert "PUT KEY" in trace.read_text() and not keys_in(trace.read_text())
    for command in ("show", path), ("export", path), ("diff", "usim", path):
        masked = vusim(*command)
        assert masked.stdout and not keys_in(masked.stdout + masked.stderr)
    current = {key for each in walk.model.key_sets.values() for key in each.keys[:3]}
    assert keys_in(vusim("export", path, "--show-secrets").stdout) == current
