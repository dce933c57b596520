"""The card opens SCP02 and SCP03 at each level, and refuses what those protocols refuse."""

import pytest

from helpers import gp
from helpers.gp import KEYS, flipped, get_data
from helpers.gp_card import Watcher
from helpers.support import USIM, lv, settings, tlvs, vusim

ARA_M = "A00000015141434C00"
CPLC = "9F7F2A" + "00" * 42
GET_CPLC = get_data(0x9F7F)
GLOBALPLATFORM = "2A864886FC6B"
RULE = "E20BE1044F00C100E303D00101"


@pytest.fixture(params=["02", "03"])
def host(request, card, tmp_path):
    host = Watcher(card, tmp_path, *settings(**KEYS.settings(request.param)))
    host.protocol = request.param
    return host


@pytest.mark.parametrize("protocol", ["t0", "t1"])
@pytest.mark.parametrize(("scp", "size"), [("02", 16), ("03", 16), ("03", 24), ("03", 32)])
def test_each_level_carries_commands_responses_and_refusals(card, scp, size, protocol):
    keys = gp.some_keys(size, 0x21)
    ota = {f"{name}{n}": KEYS.enc for name in ("kic", "kid", "kik") for n in range(1, 16)}
    host = gp.Host(gp.over(card(*settings(**keys.settings(scp), **ota, protocol=protocol))))
    host.select()
    long = host.ok(get_data(0xE0))
    assert len(long) // 2 == 4 + 48 * 6
    for level in gp.LEVELS[scp]:
        host.open(keys, level)
        assert host.ok(GET_CPLC) == CPLC
        assert host.send(get_data(0x1234)) == ("", "6A88")
        assert host.send(gp.apdu(0x3E, 0, 0, "0102" * 20)) == ("", "6D00")
        assert host.ok(get_data(0xE0)) == long
        assert host.ok(gp.apdu(0xCA, 0x9F, 0x7F, cla=0x00)) == CPLC[6:]
        assert host.ok(host.put_key(keys, replace=keys.version))[:2] == "21"


def test_a_card_without_keys_opens_no_channel(card, tmp_path):
    host = Watcher(card, tmp_path)
    host.refuses(host.initialize, "6A88", "set isd_enc, isd_mac and isd_dek")
    host.refuses("84CA9F7F08" + "00" * 8, "6982", "no secure channel is open")
    host.refuses("8482010010" + "00" * 16, "6985", "directly after INITIALIZE UPDATE")


def test_a_malformed_opening_is_refused(host):
    host.refuses(lambda: host.initialize(version=9), "6A88", "key version 9 (0x09)")
    host.refuses(lambda: host.initialize(challenge="00" * 16), "6700", "host challenge has 16")
    host.refuses(gp.apdu(0x50, 0, 1, "00" * 8), "6A86", "P2 is 01")
    wrong_level = 0x33 if host.protocol == "02" else 0x10
    for action, sw, note in [
        (lambda: host.authenticate(cryptogram="00" * 8), "6300", "host cryptogram is wrong"),
        (lambda: host.authenticate(wrong_mac=True), "6982", "the C-MAC is wrong;"),
        (lambda: host.authenticate(wrong_level), "6A86", "no security level"),
        (lambda: host.authenticate(cryptogram="00"), "6700", "the data has 9 bytes"),
        (lambda: host.exchange("8082010008" + "00" * 8), "6E00", "announces no C-MAC"),
    ]:
        host.initialize()
        host.refuses(action, sw, note)
        host.refuses(host.authenticate, "6985", "directly after INITIALIZE UPDATE")
    host.initialize()
    host.exchange(GET_CPLC)
    host.refuses(host.authenticate, "6985", "directly after INITIALIZE UPDATE")


def test_a_security_error_aborts_the_channel_and_changes_nothing(host):
    def replay(command):
        host.exchange(host.wrap(GET_CPLC))
        return host.exchange(host.last)

    def skip_one(command):
        host.wrap(GET_CPLC)
        return host.send(command)

    def leave_in_the_clear(command):
        host.scp.level = gp.C_MAC
        return host.send(command)

    for misbehave, note in [
        (lambda command: host.exchange(flipped(host.wrap(command))), "the C-MAC is wrong"),
        (replay, "replayed"),
        (skip_one, "out of order"),
        (host.exchange, "lacks the C-MAC"),
        (leave_in_the_clear, "not enciphered"),
        (lambda command: host.exchange("84D8008103000000"), "too short to hold a C-MAC"),
        (lambda command: host.exchange(host.last), "came a second time"),
    ]:
        command = host.open(level=0x03).put_key(gp.some_keys(version=2))
        host.refuses(lambda f=misbehave, c=command: f(c), "6982", note)
        host.refuses(command, "6982", "was aborted")
        host.refuses(lambda: host.exchange(GET_CPLC), "6982", "was aborted")
    host.select()
    assert host.ok(GET_CPLC) == CPLC


def test_a_recorded_opening_does_not_work_again(host):
    recorded = gp.apdu(0x50, 0, 0, "11" * 8), host.open(challenge="11" * 8).last
    host.exchange(recorded[0])
    host.refuses(lambda: host.exchange(recorded[1]), "6982", "the C-MAC is wrong")


def test_initialize_update_may_come_through_the_channel_that_it_ends(host):
    answer = host.open(level=0x03).send(gp.apdu(0x50, 0, 0, "11" * 8))
    assert (answer.data[20:24], answer.sw) == ("01" + host.protocol, "9000")
    host.refuses(GET_CPLC, "6982", "no secure channel is open")


def test_a_capture_of_scp03_replays_and_scp02s_challenge_is_not_compared(card, tmp_path):
    for scp in ("02", "03"):
        keys, capture = settings(**KEYS.settings(scp)), tmp_path / f"{scp}.pcapng"
        recorded = card(*keys, "--pcap", capture)
        host = gp.Host(gp.over(recorded))
        host.select()
        if scp == "02":
            host.initialize()
        else:
            host.open(level=0x33).status(gp.ISD)
        recorded.close()
        result = vusim("replay", capture, *keys)
        assert result.returncode == 0, result.stdout


def test_a_pending_proactive_command_does_not_change_a_signed_status(card, profile):
    menu = profile("extends: usim\ntoolkit: {start: [{command: display_text, text: Hello}]}")
    host = gp.Host(gp.over(card(*menu, *settings(**KEYS.settings("03")))))
    host.select()
    host.open(level=0x11)
    host.exchange("8010000003FFFFFF")
    assert host.ok(GET_CPLC) == CPLC
    assert host.exchange("00A4040C" + lv(gp.ISD_AID)).sw[:2] == "91"


def test_deselection_and_reset_end_the_channel(host):
    select = "00A4040C" + lv(gp.ISD_AID)
    for end in (lambda: host.card.ok(select), lambda: (host.card.reset(), host.card.ok(select))):
        host.open()
        end()
        host.refuses(GET_CPLC, "6982", "no secure channel is open")


def test_the_terminals_own_commands_pass_by_the_channel(host):
    host.open(level=0x13)
    host.card.ok("80F2000C00", "8010000001FF", "0070000100", "01" + USIM[2:])
    assert host.ok(GET_CPLC) == CPLC


def test_each_logical_channel_has_its_own(host):
    host.open(level=0x13)
    host.card.ok("80AA000004A9028100")  # The terminal has the channels from 4 on.
    others = [gp.Host(host.transmit, channel) for channel in (3, 19)]
    for other in others:
        host.card.ok(f"007000{other.channel:02X}00")
        other.select()
        assert other.send(host.put_key(KEYS, 1)).sw == "6982"
        other.open(level=0x13)
    assert [each.ok(GET_CPLC) for each in (host, *others)] == [CPLC] * 3
    host.card.ok("0070800300", "0070000300", "03A4040C" + lv(gp.ISD_AID))
    assert others[0].send(GET_CPLC).sw == "6982"


def test_the_sequence_counter_lasts(host, card):
    host.open()
    host.initialize()
    host.card.close()
    again = gp.Host(gp.over(card(host.path)))
    again.select()
    counted, used = {"02": ("0001", "0001"), "03": ("000002", "000003")}[host.protocol]
    assert again.ok(get_data(0xC1)) == "C1" + lv(counted)
    assert again.open().scp.counter == used


def test_the_counter_does_not_wrap(card, tmp_path, profile):
    worn = profile("extends: usim\nobjects: {isd.counter1: 00FFFE}")
    host = Watcher(card, tmp_path, *worn, *settings(**KEYS.settings("02")))
    assert host.open().scp.counter == "FFFE"
    host.refuses(host.initialize, "6985", "at its maximum")


def test_two_scp02_sessions_cannot_share_a_counter(card, tmp_path):
    host = Watcher(card, tmp_path, *settings(**KEYS.settings("02")))
    host.card.ok("0070000100")
    host.initialize()
    other = gp.Host(host.transmit, 1)
    other.select()
    other.open()
    host.refuses(host.authenticate, "6985", "sequence counter has changed")
    host.open().refuses(gp.apdu(0x7A, 0x10, 1, le=""), "6D00", "no R-MAC sessions")


def test_an_r_mac_session_raises_the_level_for_a_while(card, tmp_path):
    host = Watcher(card, tmp_path, *settings(**KEYS.settings("03")))
    begin, end = gp.apdu(0x7A, 0x30, 1, "0100", le=""), gp.apdu(0x78, 0, 3)
    host.open(level=0x01).refuses(begin, "6985", "better than commands")
    host.open(level=0x03).refuses(end, "6985", "no BEGIN R-MAC SESSION")
    host.ok(begin)
    host.scp.level = 0x33
    assert host.ok(GET_CPLC) == CPLC
    assert host.ok(end) == ""
    host.scp.level = 0x03
    assert host.ok(GET_CPLC) == CPLC


def test_get_data_agrees_with_initialize_update(host):
    recognition = tlvs(tlvs(tlvs(host.ok(get_data(0x66)))[0x66])[0x73])
    announced = tlvs(recognition[0x64])[0x06]
    assert announced == GLOBALPLATFORM + {"02": "040215", "03": "040370"}[host.protocol]
    diversification = tlvs(host.ok(get_data(0xCF)))[0xCF]
    assert host.initialize().data.startswith(diversification + "01" + host.protocol)
    host.select()
    iccid = host.get("iccid")
    assert host.ok(get_data(0x42)) == "4203" + iccid[:6]
    assert host.ok(get_data(0x45)) == "450A" + iccid.ljust(20, "F")
    assert "A00780010281021535" in host.ok(get_data(0x67))
    assert "A00980010381017082" in host.ok(get_data(0x67))
    assert set(tlvs(host.ok(gp.apdu(0xCA, 0xFF, 0x21, cla=0x00)))) == {0x81, 0x82, 0x83}
    host.refuses(get_data(0x5F50), "6A88", "has not set the data object 5F50")
    host.refuses(get_data(0x99), "6A88", "data object 99")
    host.refuses(gp.apdu(0xCA, 0, 0x42, "00"), "6700", "must be empty")


def test_a_secure_channel_opens_the_lock_of_the_ara_m(host):
    store = gp.apdu(0xE2, 0x90, 0, "F0" + lv(RULE), le="")
    unlock = "80E2900001A2"
    host.select(ARA_M)
    host.ok("80E2900001A1")
    host.refuses(store, "6982", "the ARA-M is locked")
    host.refuses(unlock, "6982", "a secure channel or ADM1")
    host.open(level=0x13).ok(store)
    assert host.ok(get_data(0xFF40)) == "FF40" + lv(RULE)
    host.ok(unlock)
    host.select(ARA_M)
    host.ok("80E2900002F100")


@pytest.mark.parametrize("scp", ["02", "03"])
def test_a_faults_dry_run_leaves_the_channel_alone(card, profile, scp):
    """A fault that names a file must try each command first, to see which file it is about."""
    faulty = profile("extends: usim\nfaults: [{file: EF.IMSI, status: 6F00}]")
    host = gp.Host(gp.over(card(*faulty, *settings(**KEYS.settings(scp)))))
    host.select()
    assert host.open(level=0x13).ok(GET_CPLC, GET_CPLC) == CPLC
    assert host.scp.counter == {"02": "0000", "03": "000001"}[scp]
