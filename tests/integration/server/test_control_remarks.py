"""What vusim has to say about a request goes to the client that made it."""

import json

import pytest

from helpers.control_client import serve_with_control
from helpers.support import vusim

# The ISIM's identity is derived from the IMSI, and this file has no room for it.
SMALL_IMPI = "files: {ADF.ISIM/EF.IMPI: {size: 4, content: 80024040}}"
NOTED, NOTE = "imsi=999700000000001", "too small to follow the setting imsi"
WARNED, WARNING = "EF.Routing_Indicator=FFFFFFFF", "modems may drop 5G"


def test_the_reply_has_notes_and_warnings(profile):
    with serve_with_control(*profile(SMALL_IMPI)) as (server, control):
        assert control("set", changes=["spn=Lab"]) == {"ok": True}
        reply = control("set", changes=[NOTED, WARNED])
    (note,), (warning,) = reply["notes"], reply["warnings"]
    assert NOTE in note
    assert WARNING in warning
    assert not [line for line in server.log if NOTE in line or WARNING in line]


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_ctl_prints_what_set_prints(profile, tmp_path, options):
    assert vusim("create", tmp_path / "card", *profile(SMALL_IMPI)).returncode == 0
    offline = vusim("set", tmp_path / "card", NOTED, WARNED)
    assert [line.split(": ")[1] for line in offline.stderr.splitlines()] == ["note", "warning"]
    with serve_with_control(*profile(SMALL_IMPI)) as (_, control):
        result = vusim("ctl", control.path, "set", NOTED, WARNED, *options)
    assert (result.returncode, result.stderr) == (0, offline.stderr)
    if options:
        assert set(json.loads(result.stdout)) == {"ok", "notes", "warnings"}
    else:
        assert result.stdout == ""
