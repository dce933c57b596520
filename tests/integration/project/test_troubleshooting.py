"""The messages and status words of docs/guides/troubleshooting.md are those that users get."""

import os
import re
import shutil
from pathlib import Path

import pytest

from helpers.machine import execute, require, require_pcscd, require_pysim
from helpers.support import ROOT, USIM, VUSIM, K, pin, vusim

PAGE = (ROOT / "docs" / "guides" / "troubleshooting.md").read_text(encoding="utf-8")
SHELL = "vusim run -- pySim-shell.py --noprompt -p"

# For each section, these commands provoke its messages, in the order of its table.
PROVOCATIONS = {
    "Messages of vusim": [
        "vusim create card; vusim create card",
        "vusim create card; vusim apdu card --set imsi=999700000000001",
        "vusim create card; vusim run card --at pty:modem -- vusim set card pin1_tries=3",
        "vusim ls missing.card",
        "echo hello > notes; vusim ls notes",
        f"vusim create card --set ki={K}",
        "vusim create card --set k=0011",
        "vusim show usim EF.IMSY",
        "vusim run true",
        "vusim ctl status",
    ],
    "Messages of PC/SC clients": [
        "PCSCLITE_CSOCK_NAME=$PWD/missing scriptor",
        "vusim run -- sh -c 'vusim ctl remove; scriptor'",
        None,  # The refusal by polkit needs a system's pcscd of version 2.
    ],
    "Messages of pySim": [
        f"{SHELL} 5",
        f"{SHELL} 0 -e 'select ADF.USIM/EF.IMSI' -e 'update_imsi_plmn 99970'",
        "vusim run --set pin1_enabled=true -- pySim-read.py -p 0",
        f"{SHELL} 0 -e 'verify_adm 11111111'",
        "vusim run -- pySim-prog.py -p 0 -a 88888888 -i 999700000000001 -s 8999970000000000013",
    ],
    "Messages of GlobalPlatformPro": [
        "vusim run -- gp --list",
        f"vusim run --set isd_enc={K} --set isd_mac={K} --set isd_dek={K} -- gp --list",
    ],
    "Messages of lpac": [
        "vusim run -- lpac chip info",
        "vusim run --profile euicc -- lpac profile enable 8999970000000000013",
    ],
}

WRONG_PIN2 = "0020008108" + pin("0000")

# After the USIM is selected, the last of these commands gets the status word.
STATUS_WORDS = {
    "61xx": ["00A40004026F07"],
    "6Cxx": ["00B0870000"],
    "63Cx": [WRONG_PIN2],
    "6982": ["00D6870001FF"],
    "6983": [WRONG_PIN2] * 4,
    "6984": ["0020000108" + pin("1234")],
    "6A82": ["00A4000C023F00", "00A4000C026F07"],
    "6A86": ["00A40000026F07"],
    "6D00": ["8050000008" + "00" * 8],
    "6E00": ["F0B0000001"],
    "9862": ["0088008122" + ("10" + "00" * 16) * 2],
}


def quotations(heading):
    """What stands in backquotes in the first column of a section's table."""
    section = PAGE.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return re.findall(r"`([^`]+)`", "".join(re.findall(r"(?m)^\|([^|]+)", section)))


def path_for(command):
    """Gives a PATH that has the command's programs, or skips the test."""
    folders = [Path(VUSIM).parent]
    if "vusim run" in command:
        require_pcscd()
    if "scriptor" in command:
        require("scriptor", "pcsc-tools")
    if "pySim" in command:
        folders.append(require_pysim().absolute().parent)
    for program in "gp", "lpac":
        if program in command.split() and not shutil.which(program):
            pytest.skip(f"{program} is not on PATH")
    return ":".join([*map(str, folders), os.environ["PATH"]])


@pytest.mark.parametrize(
    ("message", "command"),
    [
        pytest.param(message, command, id=message)
        for heading, commands in PROVOCATIONS.items()
        for message, command in zip(quotations(heading), commands, strict=True)
        if command
    ],
)
def test_a_message_is_provoked(message, command, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", path_for(command))
    monkeypatch.delenv("VUSIM_CONTROL", raising=False)
    result = execute("sh", "-c", command, cwd=tmp_path)
    assert message in result.stdout + result.stderr


def test_the_messages_about_pcscd_are_in_the_source():
    source = "".join(path.read_text() for path in ROOT.glob("sim/server/**/*.c"))
    messages = quotations("Messages of vusim about pcscd")
    assert messages
    assert [message for message in messages if message not in source] == []


def test_every_table_is_checked():
    headings = set(re.findall(r"(?m)^## (Messages.*)", PAGE))
    assert headings == {*PROVOCATIONS, "Messages of vusim about pcscd"}


@pytest.mark.parametrize("status", quotations("Status words"))
def test_a_status_word_is_provoked(status):
    result = vusim("apdu", "--raw", input="\n".join([USIM, *STATUS_WORDS[status], ""]))
    assert re.fullmatch(status.replace("x", "."), result.stdout.split()[-1])
