"""lpac manages the eUICC, and downloads from osmo-smdpp by way of examples/esim.

Debian has neither program, so even CI may skip. Both run in a network that has only loopback.
"""

import contextlib
import json
import os
import re
import shutil
from pathlib import Path

import pytest

from helpers.at_client import dial, serve_at
from helpers.machine import execute, namespace, require, require_pcscd, require_pysim, started
from helpers.manual import blocks
from helpers.rsp import ADDRESS
from helpers.rsp.asn1 import iccid_bytes
from helpers.rsp.subscribers import ALICE, BOB
from helpers.support import ROOT, TIMEOUT, USIM, VUSIM, Card, settings, vusim

SMDPP = ROOT / "examples" / "esim" / "smdpp"
SUBSCRIBERS = {"alice": ALICE, "bob": BOB}


@pytest.fixture(scope="module")
def confined():
    """Gives what to put before a command to run it in a namespace, with the programs on PATH."""
    if not shutil.which("lpac"):
        pytest.skip("lpac is not on PATH")
    server = require_pysim("osmo-smdpp.py").absolute()
    python = server.read_text().splitlines()[0].removeprefix("#!").split()
    if execute(*python, "-c", "import klein, requests").returncode != 0:
        pytest.skip("pySim's Python lacks klein or requests, which osmo-smdpp needs")
    require_pcscd()
    require("eapol_test", "eapoltest")
    require("hostapd", "hostapd")
    require("osmo-auc-gen", "libosmocore-utils")
    with namespace() as inside:
        yield *inside, "env", f"PATH={Path(VUSIM).parent}:{server.parent}:{os.environ['PATH']}"


@contextlib.contextmanager
def held(*prefix, variable):
    """Keeps a wrapper such as `vusim run` going, and gives a variable of the shell within."""
    with started(*prefix, "sh", "-c", f'echo "${variable}"; exec cat') as process:
        value = process.stdout.readline().strip()
        assert value
        yield value
        process.communicate(timeout=TIMEOUT)
        assert process.returncode == 0


@contextlib.contextmanager
def beside_smdpp(prefix, script):
    """Starts the example's script, and gives what to put before a command to run it there."""
    with held(*prefix, script, variable="$") as pid:
        yield *prefix, "nsenter", "--target", pid, "--root", "--wd", "--net", "--mount"


class Lab:
    """A running osmo-smdpp with both packages, and a RADIUS server that knows both subscribers."""

    def __init__(self, folder):
        self.data = folder / "smdpp-data"
        (self.data / "upp").mkdir(parents=True)
        assert vusim("euicc", "pki", self.data / "certs").returncode == 0
        self.eap = shutil.copytree(ROOT / "examples" / "eap", folder / "eap")
        with (self.eap / "subscribers").open("w") as subscribers:
            for name, each in SUBSCRIBERS.items():
                (self.data / "upp" / f"{name}.der").write_bytes(each.package())
                print(each.imsi, each.k, each.opc, "8000", "0" * 12, file=subscribers)
        self.inside = None

    def lpac(self, *words, **environment):
        """Gives the data of lpac's last line, or raises LpacError with it."""
        variables = [f"{name}={value}" for name, value in environment.items()]
        result = execute(*self.inside, "env", "LPAC_HTTP=curl", *variables, "lpac", *words)
        assert result.stdout, result.stderr
        payload = json.loads(result.stdout.splitlines()[-1])["payload"]
        if payload["code"] != 0:
            raise LpacError(payload["message"], payload["data"], result.stderr)
        return payload["data"]

    @contextlib.contextmanager
    def serving(self, card, driver):
        """Starts the card, and gives a function that runs lpac on it with that driver."""
        with contextlib.ExitStack() as stack:
            if driver == "pcsc":
                run = held(*self.inside, VUSIM, "run", card, "--", variable="PCSCLITE_CSOCK_NAME")
                place = {"PCSCLITE_CSOCK_NAME": stack.enter_context(run)}
            else:
                place = {"LPAC_APDU_AT_DEVICE": card.with_suffix(".tty")}
                stack.enter_context(serve_at(f"pty:{card.with_suffix('.tty')}", card))
            yield lambda *words: self.lpac(*words, LPAC_APDU=driver, **place)

    def logged_in(self, card):
        """Gives the IMSI with which eapol_test passes EAP-AKA, or None if it finds no USIM."""
        login = self.eap / "network", "eapol_test", "-c", self.eap / "aka.conf"
        result = execute(*self.inside, VUSIM, "run", card, "--", *login)
        if "SCARD: Failed to read 3G USIM app" in result.stdout:
            return None
        assert result.stdout.endswith("\nSUCCESS\n"), result.stdout + result.stderr
        (imsi,) = set(re.findall(r"AKA-REQ-AUTH (\d+)", result.stderr))
        return imsi


class LpacError(Exception):
    pass


@pytest.fixture(scope="module")
def lab(confined, tmp_path_factory):
    folder = tmp_path_factory.mktemp("esim")
    lab = Lab(folder)
    with beside_smdpp((*confined, "env", "-C", folder), SMDPP) as lab.inside:
        yield lab


@pytest.fixture
def euicc(lab, tmp_path):
    path = tmp_path / "esim.card"
    result = vusim("create", path, "--profile", "euicc", *settings(euicc_pki=lab.data / "certs"))
    assert result.returncode == 0, result.stderr
    return path


def states(lpac):
    return {each["iccid"]: each["profileState"] for each in lpac("profile", "list")}


def notified(lpac):
    """Sends all notifications to osmo-smdpp, which verifies those that are no installation's."""
    pending = lpac("notification", "list")
    lpac("notification", "process", "-a", "-r")
    assert lpac("notification", "list") == []
    return [(each["profileManagementOperation"], each["iccid"]) for each in pending]


@pytest.mark.parametrize("driver", ["pcsc", "at", "at_csim"])
def test_life_cycle_with_lpac(lab, euicc, driver):
    with lab.serving(euicc, driver) as lpac:
        chip = lpac("chip", "info")
        assert not any(chip["EuiccConfiguredAddresses"].values())
        for name in SUBSCRIBERS:
            lpac("profile", "download", "-s", ADDRESS, "-m", name)
        lpac("profile", "nickname", BOB.iccid, "Büro")
        alice, bob = lpac("profile", "list")
        keys = "iccid", "profileName", "profileNickname", "profileState", "profileClass"
        assert [alice[key] for key in keys] == [
            ALICE.iccid,
            "alice",
            None,
            "disabled",
            "operational",
        ]
        assert [bob[key] for key in keys] == [BOB.iccid, "bob", "Büro", "disabled", "operational"]
        assert notified(lpac) == [("install", ALICE.iccid), ("install", BOB.iccid)]

    # Each row has lpac's words, of which a last 1 is the refresh flag, and who is enabled then.
    enabled = None
    for words, subscriber in (
        (["enable", ALICE.iccid], ALICE),
        (["enable", bob["isdpAid"], "1"], BOB),
        (["disable", BOB.iccid, "1"], None),
        (["enable", ALICE.iccid, "1"], ALICE),
        (["enable", bob["isdpAid"]], BOB),
        (["disable", bob["isdpAid"]], None),
    ):
        with lab.serving(euicc, driver) as lpac:
            lpac("profile", *words)
            assert states(lpac) == {
                each.iccid: "enabled" if each == subscriber else "disabled" for each in (ALICE, BOB)
            }
            if driver != "pcsc" and subscriber:
                with dial(f"pty:{euicc.with_suffix('.tty')}") as modem:
                    assert modem.set_up()("+CIMI") == [subscriber.imsi]
            events = ("disable", enabled), ("enable", subscriber)
            assert notified(lpac) == [(event, each.iccid) for event, each in events if each]
        assert lab.logged_in(euicc) == (subscriber and subscriber.imsi)
        enabled = subscriber

    with lab.serving(euicc, driver) as lpac:
        lpac("profile", "delete", ALICE.iccid)
        lpac("profile", "delete", bob["isdpAid"])
        assert states(lpac) == {}
        assert notified(lpac) == [("delete", ALICE.iccid), ("delete", BOB.iccid)]
        resources = lpac("chip", "info")["EUICCInfo2"]["extCardResource"]
        assert resources == chip["EUICCInfo2"]["extCardResource"]


def test_a_package_that_comes_with_osmo_smdpp(lab, euicc):
    """GSMA's TS.48 profile has many segments, each of them longer than SGP.22 allows."""
    name = "TS48V5-SAIP2-3-BERTLV-SUCI-UNIQUE"
    package = require_pysim().parent / "smdpp-data" / "upp" / f"{name}.der"
    if not package.exists():
        pytest.skip(f"pySim was installed without {package.name}")
    shutil.copy(package, lab.data / "upp")
    with lab.serving(euicc, "at") as lpac:
        iccid = lpac("profile", "download", "-s", ADDRESS, "-m", name)["iccid"]
        lpac("profile", "enable", iccid)
    with contextlib.closing(Card(euicc)) as card:
        assert card.ok("00A4080C022FE2", "00B000000A") == iccid_bytes(iccid).hex().upper()
        assert card.ok(USIM, "00B0870009") == "080910101032540636"  # As the package has it


def test_lpac_names_the_errors_of_the_card(lab, euicc):
    with lab.serving(euicc, "pcsc") as lpac:
        download = "profile", "download", "-s", ADDRESS, "-m", "alice"
        lpac(*download)
        lpac("profile", "enable", ALICE.iccid)
        for words, reason in (
            (download, "iccid_already_exists"),
            (("profile", "enable", BOB.iccid), "iccid or aid not found"),
            (("profile", "delete", ALICE.iccid), "profile not in disabled state"),
        ):
            with pytest.raises(LpacError, match=reason):
                lpac(*words)
        assert states(lpac) == {ALICE.iccid: "enabled"}
        lpac("chip", "defaultsmdp", ADDRESS)
        assert lpac("chip", "info")["EuiccConfiguredAddresses"]["defaultDpAddress"] == ADDRESS
        lpac("chip", "purge", "yes")
        assert states(lpac) == {}
        assert not lpac("chip", "info")["EuiccConfiguredAddresses"]["defaultDpAddress"]


def test_the_guide(confined, tmp_path):
    require("jq", "jq")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    inside = *confined, "env", "-C", tmp_path
    transcript = "".join(blocks("guides/esim.md", "console"))
    with contextlib.ExitStack() as stack:
        for step in re.split(r"(?m)^\$ ", transcript)[1:]:
            command, printed = re.split(r"(?<!\\)\n", step, maxsplit=1)
            if command.endswith(" bash"):
                inside = stack.enter_context(beside_smdpp(inside, command.removesuffix(" bash")))
                continue
            result = execute(*inside, "bash", "-o", "pipefail", "-c", command)
            assert (result.returncode, result.stdout) == (0, printed), result.stderr
