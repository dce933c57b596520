"""The network's half from Python, and the examples of the package's manual."""

import re

import pytest

import vusim
from helpers.clients import auc_gen
from helpers.machine import execute
from helpers.manual import blocks
from helpers.ota import KEYS
from helpers.python_package import PYTEST, environment
from helpers.suci import PRIVATE
from helpers.support import ROOT, USIM

NAMES = {"RAND": "rand", "AUTN": "autn", "RES": "xres", "CK": "ck", "IK": "ik", "Kc": "kc"}


@pytest.fixture(params=[vusim.Card, vusim.Card.behind_at_port], ids=["in_process", "served"])
def usim(request):
    with request.param(**KEYS) as card:
        card.send(USIM)
        yield card


def test_a_challenge_agrees_with_osmo_auc_gen(usim):
    expected = {
        name: bytes.fromhex(value) for name, value in auc_gen("-s", "32").items() if name in NAMES
    }
    challenge = usim.challenge(rand=expected["RAND"], sqn=32, amf=expected["AUTN"][6:8])
    assert {name: getattr(challenge, NAMES[name]) for name in NAMES} == expected
    assert usim.send(usim.challenge(bad_mac=True).apdu).sw == "9862"
    with pytest.raises(vusim.Error, match="auts: .*MAC"):
        usim.resync(challenge.rand, bytes(14))


def test_a_2g_sim_has_a_triplet():
    with vusim.Card(uicc=False) as card:
        challenge = card.challenge()
        card.send("A0A40000027F20")
        assert card.send(challenge.apdu).data == challenge.sres + challenge.kc
    assert (challenge.autn, challenge.sqn) == (b"", None)


def test_a_suci_needs_its_own_key(usim):
    key = usim.suci_key(scheme="B", private_key=PRIVATE[2])
    assert key.private_key == bytes.fromhex(PRIVATE[2])
    usim.set(*key.changes)
    suci = usim.send("8078000100").data
    assert usim.deconceal(suci, key.private_key) == "imsi-001010123456780"
    with pytest.raises(vusim.Error, match="MAC"):
        usim.deconceal(suci, usim.suci_key(scheme="B").private_key)


def test_a_script_over_the_air(usim):
    update = usim.ota(apdus=[bytes.fromhex("00A4000C026F07"), "00B0000009"])
    assert update.envelopes[0].endswith(update.tpdus[0])
    receipt = usim.por(usim.send(update.envelopes[0]).data)
    assert (receipt.sw, receipt.data.hex()) == ("9000", "080910101032547608")


def test_the_examples_of_the_manual(tmp_path):
    (tmp_path / "test_it.py").write_text("".join(blocks("reference/python.md", "python")))
    assert " 1 passed in " in execute(*PYTEST, cwd=tmp_path, env=environment()).stdout


def test_the_manual_has_every_public_name():
    page = (ROOT / "docs" / "reference/python.md").read_text()
    members = [name for kind in (vusim.Card, vusim.Trace) for name in vars(kind) if name[0] != "_"]
    assert [name for name in vusim.__all__ + members if not re.search(rf"[`.]{name}\b", page)] == []
