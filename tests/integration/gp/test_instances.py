"""Applet ABI 2, and what the runtime gives each instance, through each of our terminals."""

import json
import shutil

import pytest

import vusim as package
from helpers.building import WALLET, applet_file
from helpers.captures import bodies, record, replay
from helpers.control_client import serve_with_control
from helpers.machine import execute
from helpers.python_package import PYTEST, environment
from helpers.serving import fleet
from helpers.support import PROGRAMS, ROOT, USIM, assert_refused, lv, rows, vusim

MODULE, FIRST, SECOND = "F000000001", "F00000000201", "F00000000202"
PARAMETERS, AID, COUNT = "8002000000", "8004000000", "8006000003"

INSTANCES = f"""
applets:
  {FIRST}: {{module: probe, parameters: 5EC2E7}}
  {SECOND}: {{module: {MODULE}, module_name: probe, objects: {{count: 40}}}}
"""

OPEN_CHANNEL = "0070000001"
LENGTH = 5000
LONG, LONG_WITH_DATA = f"08{LENGTH:04X}00", f"08{LENGTH:04X}010000"
NEED = f"the instance {SECOND} needs the applet probe with the AID {MODULE}; add it with --applet"


def probe():
    return applet_file(PROGRAMS / "probe.c")


def select(aid, cla="00"):
    return f"{cla}A4040C{lv(aid)}"


def pattern(length):
    """Gives what the instruction 08 answers."""
    return bytes(i % 251 for i in range(length)).hex().upper()


@pytest.fixture
def bare(profile):
    return profile(INSTANCES)


@pytest.fixture
def whole(bare):
    return *bare, "--applet", probe()


@pytest.fixture
def path(tmp_path, bare):
    assert vusim("create", tmp_path / "card", *bare).returncode == 0
    return tmp_path / "card"


def fetch_all(exchange, command, more="61"):
    """Does a terminal's part of T=0, and gives the data with the last status."""
    answer = exchange(command)
    while answer[-4:-2] == more:
        answer = answer[:-4] + exchange(f"{command[:2]}C00000{answer[-2:]}")
    return answer


def test_each_instance_has_its_aid_parameters_and_fci(card, whole):
    c = card(*whole)
    for aid, parameters in (FIRST, "5EC2E7"), (SECOND, ""), (MODULE, ""):
        assert c.ok(f"00A40400{lv(aid)}00") == "A5" + lv(parameters)
        assert (c.ok(AID), c.ok(PARAMETERS)) == (aid, parameters)


def test_each_kind_of_memory_has_its_own_reach(card, whole):
    """The three counters are in an object, in session memory and in transient memory."""
    c = card(*whole)
    assert c.ok(select(FIRST), COUNT, COUNT) == "020202"
    assert c.ok(select(SECOND), COUNT) == "410101"
    assert c.ok(select(MODULE), COUNT) == "010101"
    assert c.ok(select(FIRST), COUNT) == "030301"
    assert c.ok(OPEN_CHANNEL, select(FIRST, "01"), "81" + COUNT[2:]) == "040401"
    assert c.ok(COUNT) == "050502"
    c.reset()
    assert c.ok(select(FIRST), COUNT) == "060101"


def test_process_gets_any_class_but_only_while_selected(card, whole):
    c = card(*whole)
    c.ok(OPEN_CHANNEL, select(FIRST))
    for cla in "00", "80", "84", "A0", "B0", "90":
        assert c.ok(f"{cla}0A000001") == cla
    assert [c.send(f"{cla}0A000001").sw for cla in ("B1", "85", "FF")] == ["6E00", "6882", "6E00"]
    assert c.ok(select(SECOND, "01"), "B10A000001") == "B1"
    c.ok(USIM)
    assert [c.send(f"{cla}0A000001").sw for cla in ("B0", "84")] == ["6E00", "6882"]


def test_files_by_aid_leave_the_selection_alone(card, whole):
    c = card(*whole, "--set", "EF.GID1=BA5E", "--set", "iccid=8900101012345678904")
    assert c.ok(select(FIRST), f"800C0700{lv('A00000008710026F3E')}").startswith("BA5E")
    assert c.ok("800C0000022FE2") == "980001012143658709F4"
    assert c.send(f"800C0500{lv('A0000000996F3E')}").sw == "6A82"
    assert c.ok(AID) == FIRST


@pytest.mark.parametrize("protocol", ["t0", "t1"])
def test_long_responses_arrive_whole(card, whole, protocol):
    c = card(*whole, "--set", f"protocol={protocol}")
    c.ok(select(FIRST), OPEN_CHANNEL, select(SECOND, "01"))
    for cla in "80", "81", "B0", "84":
        for length in 256, 257, 512, 32768:
            assert c.ok(f"{cla}08{length:04X}00") == pattern(length)
            assert c.ok(f"{cla}08{length:04X}010000") == pattern(length)
    for warning in "6282", "6310":
        assert c.send(f"8008{LENGTH:04X}02{warning}00") == (pattern(LENGTH), warning)
    assert c.send(f"8008{LENGTH:04X}026A8000") == ("", "6A80")
    assert c.send("8008800100") == ("", "6F00")


def test_long_responses_through_the_modem(modem, whole):
    at = modem(*whole)
    assert at.csim(select(FIRST)) == "9000"
    for command in LONG, LONG_WITH_DATA:
        assert fetch_all(at.csim, "80" + command) == pattern(LENGTH) + "9000"
    channel = at(f'+CCHO="{FIRST}"')[0].split()[-1]
    for cla in "80", "B0":
        reply = at(f'+CGLA={channel},10,"{cla}08800000"')
        assert reply == [f'+CGLA: 65540,"{pattern(32768)}9000"']
        assert at(f'+CGLA={channel},10,"{cla}0A000001"') == [f'+CGLA: 6,"{cla[0]}{channel}9000"']


def test_long_responses_through_vpcd_and_the_verb_transmit(whole):
    with serve_with_control(*whole) as (server, control):
        peer = server.peer()
        for exchange in peer.exchange, lambda apdu: control("transmit", apdu=apdu)["response"]:
            assert exchange(select(SECOND)) == "9000"
            for command in LONG, LONG_WITH_DATA:
                assert fetch_all(exchange, "80" + command) == pattern(LENGTH) + "9000"
                assert fetch_all(exchange, "A0" + command, "9F") == pattern(LENGTH) + "9000"
        session = control("session")
        assert (session["application"], session["instance"]) == ("probe", SECOND)


def test_a_dry_run_of_a_fault_changes_neither_memory_nor_a_waiting_response(bare):
    with package.Card(bare[1], applets=[probe()]) as c:
        c.fault(command="READ BINARY", file="EF.IMSI", status="6F00")
        c.send(select(FIRST))
        assert [c.send(COUNT).data.hex() for _ in range(2)] == ["010101", "020202"]
        for cla in "80", "A0":
            assert c.send(cla + LONG).data.hex().upper() == pattern(LENGTH)


@pytest.mark.parametrize("protocol", ["t0", "t1"])
def test_a_capture_of_a_long_response_replays(tmp_path, whole, protocol):
    capture = tmp_path / "capture.pcapng"
    options = *whole, "--set", f"protocol={protocol}", "--show-secrets"
    record(capture, [select(FIRST), "80" + LONG, "B0" + LONG_WITH_DATA], *options)
    parts = [body[10:-4] for body in bodies(capture) if body[2:4] == "C0"]
    assert "".join(parts).endswith(pattern(LENGTH))
    assert replay(capture, *options)[0]["differences"] == []

    last = bytes.fromhex(pattern(LENGTH)[-40:] + "9000")
    capture.write_bytes(capture.read_bytes().replace(last, b"\xff" + last[1:]))
    assert replay(capture, *options)[0]["data_differs"] == 2


def test_a_trace_masks_every_part_of_what_process_answers(whole):
    result = vusim("apdu", *whole, "--trace", input=f"{select(FIRST)}\n80{LONG}\n{PARAMETERS}\n")
    trace = result.stderr.replace(" ", "")
    assert "GETRESPONSE" in trace
    assert "5EC2E7" not in trace and pattern(8) not in trace


def test_an_instance_hides_the_applet_whose_aid_it_takes():
    with package.Card(applets=probe()) as c:
        c.send(select(MODULE))
        c.send(COUNT)
        c.set(f"applets.{MODULE}={{module: probe, parameters: 07}}")
        c.send(select(MODULE))
        assert (c.send(PARAMETERS).data, c.send(COUNT).data) == (b"\7", b"\1\1\1")
        c.set(f"applets.{MODULE}:state=locked")
        assert c.send(select(MODULE)).sw == "6A82"
        c.set(f"applets.{MODULE}:remove=true")
        c.send(select(MODULE))
        assert (c.send(PARAMETERS).data, c.send(COUNT).data[0]) == (b"", 2)


def test_snapshots_and_swaps_bring_instances_back(bare):
    with package.Card(bare[1], applets=[probe()]) as c:
        c.snapshot("start")
        c.send(select(SECOND))
        c.send(COUNT)
        c.set(f"applets.{SECOND}:remove=true")
        assert c.send(COUNT).sw == "6D00"
        c.restore("start")
        c.swap("usim", "applets.F00000000203={module: probe, parameters: 03}")
        assert (c.send(select(SECOND)).sw, c.send(select("F00000000203")).sw) == ("6A82", "9000")
        assert c.get("applets.F00000000203:objects:seen", show_secrets=True) == "03"
        with pytest.warns(package.CardWarning, match="needs the applet other"):
            c.swap("usim", "applets.F00000000203:module=other")
        c.swap_back()
        c.send(select(SECOND))
        assert c.send(COUNT).data.hex() == "410101"


def test_an_install_that_fails_changes_nothing(path):
    with package.Card.open(path, applets=[probe()]) as c:
        with pytest.raises(package.Error, match=f"its instance {SECOND}: 6A80"):
            c.set(f"applets.{SECOND}:parameters=EE")
        assert c.get(f"applets.{SECOND}:objects", show_secrets=True) == {"count": "40"}
    assert vusim("set", path, f"applets.{SECOND}:parameters=EE").returncode == 0
    before = rows(path)
    assert_refused(vusim("apdu", path, "--applet", probe()), f"its instance {SECOND}: 6A80")
    assert rows(path) == before


def test_a_suspended_instance_resumes_with_its_memory(card, path):
    c = card(path, "--applet", probe())
    c.ok(OPEN_CHANNEL, select(SECOND, "01"), "81" + COUNT[2:])
    token = c.ok("807600000400010001")[4:]
    c.close()
    assert card(path, "--applet", probe()).ok("8076010008" + token, "81" + COUNT[2:]) == "420202"


def test_the_cards_of_a_fleet_share_no_instance(tmp_path, profile):
    for name in "a.yaml", "b.yaml":
        profile(INSTANCES, name)
    with fleet(2, tmp_path, "--applet", probe()) as served:
        assert [c.ok(select(SECOND), COUNT) for c in served.cards] == ["410101"] * 2


def test_an_instance_without_its_module_keeps_its_data_and_names_the_applet(card, path, tmp_path):
    capture = tmp_path / "capture.pcapng"
    result = record(capture, [select(SECOND)], path, "--trace")
    assert result.stdout == "6A82\n"
    assert f"vusim: warning: {path}: {NEED}" in result.stderr
    assert result.stderr.count(NEED) == 2  # The second is the note on the SELECT.
    assert replay(path, capture)[1].count(NEED) == 1
    assert NEED in json.loads(vusim("show", path, "--json").stdout)["missing_applets"]
    finding = {"path": "applets", "kind": "missing_applet", "message": NEED}
    assert finding in json.loads(vusim("check", path, "--json").stdout)
    with pytest.warns(package.CardWarning, match="needs the applet probe"):
        package.Card.open(path).close()

    before = rows(path)
    assert vusim("check", path, "--applet", probe()).returncode == 0
    assert rows(path) == before
    assert "missing" not in vusim("show", path, "--applet", probe()).stdout
    assert vusim("set", path, "imsi=999700000000001", "EF.IAL=00").returncode == 0
    assert card(path, "--applet", probe()).ok(select(SECOND), COUNT) == "410101"


def test_python_says_why_a_file_is_no_applet(tmp_path):
    (tmp_path / "text.so").write_text("text", encoding="utf-8")
    for name, words in ("absent.so", "not a file"), ("text.so", "cannot load it"):
        with pytest.raises(package.Error, match=f"{name}: {words}"):
            package.Card(applets=[tmp_path / name])


def test_the_marker_gives_the_fixtures_their_applets(tmp_path):
    (tmp_path / "probe.so").symlink_to(probe())
    (tmp_path / "test_own.py").write_text(
        "import pytest\n"
        "@pytest.mark.vusim(applets=['probe.so'])\n"
        "def test(usim, usim_at):\n"
        f"    assert [c.send('{select(MODULE)}').sw for c in (usim, usim_at)] == ['9000'] * 2\n",
        encoding="utf-8",
    )
    result = execute(*PYTEST, tmp_path, env=environment())
    assert "1 passed" in result.stdout, result.stdout


def test_a_session_that_0_1_suspended_resumes_with_its_added_applet(card, tmp_path):
    """That release added the wallet to a card from `empty`, gave it its PIN, and credited 100."""
    original = ROOT / "tests/integration/storage/cards_of_0.1/suspended-wallet.card"
    path = shutil.copyfile(original, tmp_path / "card")
    token = rows(path)["suspension"][:8].hex()
    c = card(path, "--applet", applet_file(WALLET))
    assert c.ok("8076010008" + token, "80300000020064", "8050000002") == "00C8"
