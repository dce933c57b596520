"""Remote applet management (TS 102 226 §8), and packets for an instance's TAR."""

import json

import pytest

from helpers import cap, gp
from helpers.building import succeed
from helpers.ota import DES2, KEYS, USIM_TAR, Security, apdu, cbc, envelope, text, tlv
from helpers.packets import apdus, deliver_all, net
from helpers.remote import Terminal, select
from helpers.support import ROOT, lv, rows, settings, tlv_list, tlvs, vusim

ISD = "000000"
NATIVE, NOTEPAD = "F0767573696D", "F06E6F7465706164"
PACKAGE, INSTANCE, TAR = "F00000000A", "F00000000B01", "C00001"
GET_RESPONSE = "00C0000000"
KIK = "101112131415161718191A1B1C1D1E1F"

# This applet stores a packet, shows a text, and answers with the first byte N, 8 * N times. It then
# refuses a packet that has a second byte, and answers one that has a third with 6110.
ECHO = """
#include <vusim/toolkit.h>
static vusim_sw toolkit(vusim_channel *channel, const struct vusim_toolkit_event *event,
                        struct vusim_buffer *rsp)
{
    if (event->kind != VUSIM_SMS_PP)
        return VUSIM_SW_FUNCTION_NOT_SUPPORTED;
    for (int i = 0; i < 8 * event->data.data[0]; i++)
        vusim_buffer_put(rsp, (struct vusim_bytes){event->data.data, 1});
    vusim_object_write(channel, "seen", event->data);
    vusim_display_text(channel, "Hello");
    if (event->data.len == 3)
        return 0x6110;
    return event->data.len == 1 ? VUSIM_SW_OK : VUSIM_SW_INCORRECT_DATA;
}
static const struct vusim_applet echo = {.abi = 2, .kind = VUSIM_APPLET_MODULE, .name = "echo",
    .aid = {(const uint8_t *)"\\xF0" "echo", 5}, .toolkit = toolkit};
bool vusim_plugin_init(vusim_card *card, struct vusim_error *error)
{
    return vusim_add_applet(card, &echo, error);
}
"""


@pytest.fixture(scope="module")
def plugins(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugins")
    (folder / "echo.c").write_text(ECHO)
    options = []
    for source in ROOT / "examples" / "applet" / "notepad.c", folder / "echo.c":
        output = folder / f"{source.stem}.so"
        succeed("cc", "-shared", "-fPIC", "-I", ROOT / "sim" / "include", source, "-o", output)
        options += ["--applet", output]
    return options


@pytest.fixture
def terminal(card, plugins, tmp_path):
    path, trace = tmp_path / "a.card", tmp_path / "trace"
    assert vusim("create", path, *settings(**KEYS)).returncode == 0
    with trace.open("w") as output:
        terminal = Terminal(card(path, *plugins, "--trace", stderr=output))
    terminal.path, terminal.notes = path, trace.read_text
    return terminal


def compact(*commands):
    """The compact format has no Le after data."""
    return "".join(command[:-2] for command in commands)


def expanded(*commands):
    return tlv("AA", "".join(tlv("22", command) for command in commands))


def responses(data):
    return [value for tag, value in tlv_list(tlvs(data)[0xAB]) if tag == 0x23]


def install(module=NOTEPAD, msl="0112", package=NATIVE, menu=((0, 0),)):
    system = gp.uicc_toolkit(menu, [TAR], msl=msl)
    return gp.install(package, module, INSTANCE, parameters=b"Notes".hex(), system=system)


def test_a_load_spans_packets_and_its_instance_answers(terminal):
    blocks = gp.load(cap.load_file(PACKAGE, [NOTEPAD], size=6000))
    assert terminal.run(compact(gp.install_for_load(PACKAGE), *blocks[:9]), ISD) == "0A6101"
    assert responses(terminal.run(expanded(*blocks[9:18]), ISD)) == ["009000"] * 9
    assert "registry" not in rows(terminal.path)
    terminal.run(compact(*blocks[18:]), ISD)

    outcome = terminal.packet(compact(install(package=PACKAGE)) + GET_RESPONSE, ISD)
    assert (outcome.por.data, outcome.kinds) == ("02900000", ["2500"])  # SET UP MENU follows.
    assert terminal.run(b"Milk".hex(), TAR) == ""
    assert terminal.run(b"Eggs".hex(), TAR) == text(b"Milk")

    assert terminal.run(compact(gp.delete(PACKAGE, related=True)), ISD) == "016101"
    assert terminal.packet(b"Tea".hex(), TAR).por.status == 0x09


def test_a_long_list_goes_on_in_the_next_packet(ota_terminal, profile):
    aids = [f"F0{number:030X}" for number in range(60)]
    files = "".join(f"  {aid}: {{size: 1}}\n" for aid in aids)
    terminal = ota_terminal(*profile("load_files:\n" + files))
    first = terminal.run(compact(gp.get_status(0x20)) + GET_RESPONSE, ISD)
    assert first[:6] == "026310" and len(first) > 2 * 512
    listed, sw = first[6:], "6310"
    while sw == "6310":
        (response,) = responses(terminal.run(expanded(gp.get_status(0x20, p2=0x03)), ISD))
        listed, sw = listed + response[:-4], response[-4:]
    assert sw == "9000"
    assert [tlvs(entry)[0x4F] for _, entry in tlv_list(listed)][-60:] == aids


def test_put_key_takes_the_kik_of_the_packets_key_set(ota_terminal):
    """§8.2.1.5.0"""
    terminal = ota_terminal(*settings(kik1=KIK))
    keys = ["21" * 16, "42" * 16, "63" * 16]

    def wrapped(key):
        halves = bytes.fromhex(key[:16]), bytes.fromhex(key[16:])
        block = "".join(text(cbc(DES2, KIK).encryptor().update(half)) for half in halves)
        return "80" + lv(block) + lv(gp.check_value(key, 0x80))

    command = gp.apdu(0xD8, 0, 0x81, "02" + "".join(map(wrapped, keys)))
    expected = "02" + "".join(gp.check_value(key, 0x80) for key in keys) + "9000"
    assert responses(terminal.run(expanded(command), ISD)) == [expected]
    second = Security(version=2, kic=keys[0], kid=keys[1])
    assert terminal.run(select("6F46"), USIM_TAR, second) == "019000"


def test_only_its_own_level_opens_applet_management_without_a_checksum(ota_terminal):
    unsecured, script = Security("0001"), compact(gp.get_status(0x80))
    terminal = ota_terminal(*settings(ota_msl="00"))
    assert terminal.packet(script, ISD, unsecured).por.status == 0x0A
    assert "lacks the checksum that applet management needs" in terminal.notes()
    terminal = ota_terminal(*settings(ota_tars="000000:isd:00"))
    assert terminal.run(script, ISD, unsecured).startswith("0161")


def test_what_is_no_command_of_applet_management(ota_terminal):
    terminal = ota_terminal()
    assert terminal.run("8050000000", ISD) == "016D00"
    assert "the instruction 50 is no command of remote applet management" in terminal.notes()
    assert terminal.run("84F28002024F00", ISD) == "016882"
    assert "the class is 84, but applet management over the air" in terminal.notes()
    assert terminal.run(compact(gp.get_status(0x80)), USIM_TAR) == "016D00"


def test_a_packet_that_cannot_be_stored_leaves_no_instance(card, plugins, profile):
    fault = "faults: [{action: fail_commit, times: 1}]"
    terminal = Terminal(card(*profile(fault), *settings(**KEYS), *plugins))
    assert terminal.packet(compact(install()), ISD).sw == "6581"
    assert terminal.card.send("00A40400" + lv(INSTANCE)).sw == "6A82"
    assert terminal.packet(compact(install()), ISD, counter=1).por.data == "016101"


def test_an_instance_has_its_own_level_and_state(terminal):
    terminal.run(compact(install(msl="0116")), ISD)
    assert terminal.packet("41", TAR, Security("1209")).por.status == 0x0A
    assert "minimum security level in the instance's install parameters" in terminal.notes()
    assert terminal.run("41", TAR) == ""
    assert terminal.packet("42", TAR, counter=terminal.counter).por.status == 0x02
    assert responses(terminal.run(expanded(gp.set_status(0x40, 0x80, INSTANCE)), ISD)) == ["9000"]
    assert terminal.packet("41", TAR).por.status == 0x09
    assert "belongs to an instance that is locked" in terminal.notes()


def test_an_instances_commands_follow_the_receipt_and_a_refusal_is_undone(terminal):
    terminal.run(compact(install("F06563686F", menu=())), ISD)
    outcome = terminal.packet("14", TAR, Security("1639"))
    assert outcome.por.data == "14" * 160
    assert [kind[:2] for kind in outcome.kinds] == ["13", "13", "21"]

    for data, note in [
        ("0100", "OTA packet with 6A80"),
        ("010000", "answered 6110, which is no status for an applet to give"),
        ("FF", "the proof of receipt can hold"),
    ]:
        outcome = terminal.packet(data, TAR)
        assert (outcome.por.status, outcome.por.data, outcome.commands) == (0, "", [])
        assert note in terminal.notes()
        assert terminal.packet(data, TAR, counter=terminal.counter).por.status == 0x02
    document = json.loads(vusim("export", terminal.path, "--show-secrets", "--json").stdout)
    assert document["applets"][INSTANCE]["objects"] == {"seen": "14"}


def test_applet_management_waits_for_room_in_the_queue(terminal):
    terminal.run(compact(install("F06563686F", menu=())), ISD)
    for counter in range(2, 6):  # Each leaves a text that the terminal does not fetch.
        terminal.card.send(apdu(envelope(TAR, "00", counter)))
    command = apdu(envelope(ISD, compact(gp.delete(INSTANCE)), 6))
    assert terminal.card.send(command).sw == "9300"
    assert "applet management waits until the terminal has fetched" in terminal.notes()
    assert "registry" in rows(terminal.path)


def test_an_open_instance_needs_no_keys(card, plugins, profile):
    args = profile(f"applets: {{{INSTANCE}: {{module: F06563686F, toolkit: {{tars: [{TAR}]}}}}}}")
    reply = net("ota", *args, "--tar", TAR, "--data", "01")
    response, _ = deliver_all(Terminal(card(*args, *plugins)), reply["envelopes"])
    por = net("por", *args, "--tar", TAR, "--response", response)
    assert (reply["spi"], por["status"], por["sw"], por["data"]) == ("0001", "ok", None, "01" * 8)
    # `net` has no applets, and still knows that the receipt's TAR is the card's.
    assert net("por", *args, "--spi", "0001", "--response", response) == por


def test_net_ota_cuts_a_load_into_packets(ota_terminal):
    terminal = ota_terminal()
    blocks = gp.load(cap.load_file(PACKAGE, size=9000))
    reply = net("ota", terminal.path, *apdus(gp.install_for_load(PACKAGE), *blocks))
    assert [packet["tar"] for packet in reply["packets"]] == [ISD] * 3
    response, _ = deliver_all(terminal, reply["envelopes"])
    por = net("por", terminal.path, "--response", response)
    assert (por["sw"], por["data"]) == ("9000", "00")
    assert PACKAGE in vusim("show", terminal.path).stdout
