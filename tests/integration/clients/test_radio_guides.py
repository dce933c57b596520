"""The vusim commands of the guides that need a radio, with pyscard in place of their clients."""

import shlex

from helpers.clients import acceptance, auc_gen, authenticate, client, pyscard_command
from helpers.manual import blocks
from helpers.support import ROOT, USIM, VUSIM, vusim

READ_IMSI = "00B0870009"
EF_IMSI = "089999070000000010"  # 999700000000001


def commands(page):
    return [shlex.split(each.replace("\\\n", "")) for each in blocks(f"guides/{page}", "sh")]


def run(command, folder):
    assert command[0] == "vusim"
    result = vusim(*command[1:], cwd=folder)
    assert (result.returncode, result.stderr) == (0, "")


def stand_in(command, folder):
    """The card that a `vusim run` gives its command."""
    assert command[:2] == ["vusim", "run"]
    return client(VUSIM, *command[1 : command.index("--") + 1], *pyscard_command(), cwd=folder)


def test_srsue(tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    create, (_, _, imsi, k, opc), start = commands("srsue.md")
    run(create, tmp_path)
    vector = auc_gen("--sqn", 32, "--amf", "8000", k=k, operator=("--opc", opc))
    with stand_in(start, tmp_path) as card:
        assert (imsi, card.ok(USIM, READ_IMSI)) == ("999700000000001", EF_IMSI)
        assert card.ok(authenticate(vector)) == acceptance(vector)


def test_physical_modem(tmp_path):
    create, start, slow_down = commands("physical-modem.md")
    run(create, tmp_path)
    run(slow_down, tmp_path)
    with stand_in(start, tmp_path) as card:
        assert card.ok(USIM, READ_IMSI) == EF_IMSI
    capture = (tmp_path / "modem.pcapng").read_bytes()
    assert bytes.fromhex(slow_down[-1].removeprefix("atr=")) in capture
    assert bytes.fromhex(EF_IMSI) in capture
