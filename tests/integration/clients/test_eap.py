"""wpa_supplicant's eapol_test against hostapd, by way of examples/eap and its guide."""

import json
import os
import re
import shutil
import socket
from pathlib import Path

import pytest

from helpers.clients import auc_gen
from helpers.machine import execute, namespace, ordinary_user, require, require_pcscd, started
from helpers.manual import blocks
from helpers.milenage_set import RAND
from helpers.support import IMSI, OPC, ROOT, TIMEOUT, VUSIM, K, assert_refused, settings, vusim

EXAMPLE = ROOT / "examples" / "eap"
TYPES = {"sim": 18, "aka": 23, "aka-prime": 50}  # RFC 4186, 4187 and 9048
AKA = "aka", "aka-prime"
OTHER_K = "1" + K[1:]
SUBSCRIBER = f"{IMSI} {K} {OPC} 8000 000000000000\n"


@pytest.fixture
def inside():
    """What to put before a command that uses the example, which needs namespaces of its own."""
    require_pcscd()
    require("eapol_test", "eapoltest")
    require("hostapd", "hostapd")
    require("osmo-auc-gen", "libosmocore-utils")
    with namespace() as prefix:
        yield prefix


def login_command(method, example=EXAMPLE):
    return example / "network", "eapol_test", "-c", example / f"{method}.conf"


@pytest.fixture
def login(inside, tmp_path):
    """Logs in with a new card file. Gives the result, and the card's summary after it."""

    def run(method, *options, **values):
        path = tmp_path / "eap.card"
        assert vusim("create", path, *settings(**values)).returncode == 0
        result = execute(*inside, VUSIM, "run", path, "--", *login_command(method), *options)
        return result, json.loads(vusim("show", path, "--json").stdout)

    return run


def requests(result):
    """The gateway's log."""
    return re.findall(r"(?m)^(?:SIM|AKA)-.*", result.stderr)


def assert_accepted(result, *methods):
    assert result.returncode == 0, result.stdout + result.stderr
    selected = re.findall(r"CTRL-EVENT-EAP-METHOD EAP vendor 0 method (\d+)", result.stdout)
    assert list(map(int, selected)) == [TYPES[method] for method in methods]
    assert result.stdout.count("\nMPPE keys OK: 1  mismatch: 0\nSUCCESS\n") == len(methods)


def assert_rejected(result):
    assert result.returncode != 0
    assert "(Access-Reject)" in result.stdout, result.stdout + result.stderr
    assert result.stdout.endswith("\nFAILURE\n")


@pytest.mark.parametrize("pin1_enabled", ["false", "true"])
@pytest.mark.parametrize("method", TYPES)
def test_login(login, method, pin1_enabled):
    result, card = login(method, pin1_enabled=pin1_enabled)
    assert_accepted(result, method)
    assert ("PIN verified successfully" in result.stdout) == (pin1_enabled == "true")
    if method in AKA:
        assert (requests(result), card["sqn"]["usim"]) == ([f"AKA-REQ-AUTH {IMSI}: SQN 32"], 32)
    else:
        assert (requests(result), card["sqn"]["usim"]) == ([f"SIM-REQ-AUTH {IMSI}: 3 triplets"], 0)


@pytest.mark.parametrize(
    ("of_network", "of_card", "is_accepted"),
    [
        ("comp128v1", {"algorithm": "comp128v1"}, True),
        ("comp128v2", {"algorithm": "comp128v2", "uicc": "false"}, True),
        ("comp128v3", {"algorithm_2g": "comp128v3"}, True),
        ("comp128v1", {"algorithm": "comp128v3"}, False),
    ],
)
def test_comp128(inside, tmp_path, of_network, of_card, is_accepted):
    example = shutil.copytree(EXAMPLE, tmp_path / "eap")
    (example / "subscribers").write_text(f"{IMSI} {K} {of_network}\n")
    command = VUSIM, "run", *settings(**of_card), "--", *login_command("sim", example)
    result = execute(*inside, *command)
    if is_accepted:
        assert_accepted(result, "sim")
    else:
        assert_rejected(result)


@pytest.mark.parametrize("method", AKA)
def test_resynchronisation(login, method):
    ahead = 0x123456789AA0
    result, card = login(method, sqn=ahead)
    assert_accepted(result, method)
    assert result.stdout.count("Generating EAP-AKA Synchronization-Failure") == 1
    # The gateway can have this number only from AUTS.
    assert requests(result) == [
        f"AKA-REQ-AUTH {IMSI}: SQN 32",
        f"AKA-AUTS {IMSI}: the card is at SQN {ahead}",
        f"AKA-REQ-AUTH {IMSI}: SQN {ahead + 32}",
    ]
    assert card["sqn"]["usim"] == ahead + 32


@pytest.mark.parametrize("method", TYPES)
def test_fast_reauthentication_needs_no_new_vector(login, method):
    result, _ = login(method, "-r", 1)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "MPPE keys OK: 2  mismatch: 0" in result.stdout
    assert len(requests(result)) == 1


@pytest.mark.parametrize("method", TYPES)
def test_a_wrong_key(login, method):
    result, card = login(method, k=OTHER_K)
    assert_rejected(result)
    reason = "UMTS auth failed - MAC != XMAC" if method in AKA else "message used invalid AT_MAC"
    assert reason in result.stdout
    assert (len(requests(result)), card["sqn"]["usim"]) == (1, 0)


@pytest.mark.parametrize("method", TYPES)
def test_a_wrong_pin(login, method):
    # eapol_test asks for another PIN, and nothing but its timeout ends that.
    result, card = login(method, "-t", 2, pin1="4321", pin1_enabled="true")
    assert result.returncode != 0
    assert "SCARD: PIN verification failed" in result.stdout
    assert "Sending RADIUS message" not in result.stdout
    assert (requests(result), card["pins"]["pin1"]["tries"]) == ([], 2)


@pytest.mark.parametrize("method", TYPES)
def test_an_unknown_subscriber(login, method):
    result, _ = login(method, imsi="001010000000009")
    assert_rejected(result)
    assert [each.partition(" ")[2] for each in requests(result)] == [
        "001010000000009: no such subscriber"
    ]


def test_the_guide(inside, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    path = f"PATH={Path(VUSIM).parent}:{os.environ['PATH']}"
    each_method, ahead, own_card = (
        execute(*inside, "env", "-C", tmp_path, path, "sh", "-ec", script)
        for script in blocks("guides/eap.md", "sh")
    )
    assert_accepted(each_method, *TYPES)
    assert_accepted(ahead, "aka")
    assert [requests(ahead)] == [log.splitlines() for log in blocks("guides/eap.md", "text")]
    assert "sqn: {usim: 6432," in ahead.stdout
    assert_accepted(own_card, "aka-prime")


def test_the_network_is_private_and_leaves_nothing(inside, tmp_path):
    namespace_name = "readlink", "/proc/self/ns/net"
    script = f"{' '.join(namespace_name)}; ss -Hlunp; exit 7"
    result = execute(*inside, "env", f"TMPDIR={tmp_path}", EXAMPLE / "network", "sh", "-c", script)
    assert result.returncode == 7, result.stderr
    name, listener = result.stdout.splitlines()
    assert name != execute(*inside, *namespace_name).stdout.strip()
    hostapd = re.search(r':1812 .*"hostapd",pid=(\d+)', listener)[1]
    assert not Path("/proc", hostapd).exists()
    assert not list(tmp_path.iterdir())


def test_an_ordinary_user(inside):
    with ordinary_user() as (home, (*become, program)):
        if execute(*become, "unshare", "--map-root-user", "--net", "true").returncode != 0:
            pytest.skip("an ordinary user may not make namespaces here")
        # An unpacked hostapd may be in a folder that only we can enter.
        shutil.copy(require("hostapd", "hostapd"), home)
        example = shutil.copytree(EXAMPLE, home / "eap")
        environment = {"PATH": f"{home}:/usr/bin:/bin", "TMPDIR": str(home)}
        command = *become, program, "run", "--", *login_command("aka", example)
        assert_accepted(execute(*command, cwd=home, env=environment), "aka")


@pytest.fixture
def gateway(tmp_path):
    """The gateway's command, given the text of its subscribers."""
    require("osmo-auc-gen", "libosmocore-utils")

    def command(text):
        (tmp_path / "subscribers").write_text(text)
        return EXAMPLE / "gateway.py", tmp_path / "gateway", tmp_path / "subscribers"

    return command


def test_the_gateway_outlives_bad_requests(gateway, tmp_path):
    noise = [b"", b"\xff\n", b"AKA-REQ-AUTH --help", f"SIM-REQ-AUTH {IMSI} 4".encode(), b"A" * 2000]
    with (
        started(*gateway(SUBSCRIBER)) as process,
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as hostapd,
    ):
        assert process.stdout.readline().startswith("listening")
        assert (tmp_path / "gateway").stat().st_mode & 0o077 == 0
        hostapd.settimeout(TIMEOUT)
        hostapd.bind(str(tmp_path / "hostapd"))
        hostapd.connect(str(tmp_path / "gateway"))
        for request in noise:
            hostapd.send(request)
            assert process.stdout.readline().startswith("ignored")
        hostapd.send(f"AKA-AUTS {IMSI} {'00' * 14} {RAND}".encode())
        assert "AUTS from MS seems incorrect" in process.stdout.readline()

        hostapd.send(f"AKA-REQ-AUTH {IMSI}".encode())
        _, _, rand, autn, *_ = hostapd.recv(1000).decode().upper().split()
        assert autn == auc_gen("--sqn", 32, "--amf", "8000", rand=rand)["AUTN"]
        process.terminate()
        assert process.wait(TIMEOUT) == 0
    assert not (tmp_path / "gateway").exists()


@pytest.mark.parametrize(
    ("line", "reason"), [(f"{IMSI} {K}\n", "expected IMSI"), (SUBSCRIBER, "listed twice")]
)
def test_the_gateway_refuses_a_bad_subscriber(gateway, line, reason):
    result = execute(*gateway(SUBSCRIBER + line))
    assert_refused(result, "subscribers:2", reason)
    assert K not in result.stderr


def test_the_gateway_spares_a_file_in_its_way(gateway, tmp_path):
    (tmp_path / "gateway").write_text("mine")
    assert_refused(execute(*gateway(SUBSCRIBER)), "in use")
    assert (tmp_path / "gateway").read_text() == "mine"
