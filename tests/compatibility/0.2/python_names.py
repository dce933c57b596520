"""These tests were written for release 0.2, and use every public Python name. Never edit them.

They run in a folder with copies of the card files, and with applet.c built as applet.so.
"""

import os
import socket

import pytest

import vusim

SELECT_USIM = "00A4040C07A0000000871002"
READ_IMSI = "00B0870009"
IMSI, EF_IMSI = "999700000000001", bytes.fromhex("089999070000000010")

# Set 1 of TS 35.208
K, OP = "465B5CE8B199B49FAA5F0A2EE238A6BC", "CDC202D5123E20F62B6D676AC72CB318"
RAND, SQN = "23553CBE9637A89D218AE64DAE47BF35", 0xFF9BB4D0B607

pytestmark = pytest.mark.vusim("usim", imsi=IMSI)


def test_apdus_and_their_trace(usim, tmp_path):
    assert usim.transmit(SELECT_USIM) == b"\x90\x00"
    response = usim.send(READ_IMSI)
    assert isinstance(response, vusim.Response)
    assert (response.data, response.sw) == (EF_IMSI, "9000")
    assert "ADF.USIM/EF.IMSI" in str(usim.session())

    later = usim.watch()
    assert isinstance(later, vusim.Trace)
    usim.send("00D68B000400000000")  # EF.LOCI
    usim.reset()
    later.assert_never_read("ADF.USIM/EF.IMSI")
    later.assert_wrote("ADF.USIM/EF.LOCI")
    assert later.events[0]["name"] == "UPDATE BINARY"
    usim.trace.assert_read("ADF.USIM/EF.IMSI")
    usim.trace.assert_in_order("SELECT ADF.USIM", "read ADF.USIM/EF.IMSI", "reset", timeout=1)
    with pytest.raises(AssertionError):
        usim.trace.assert_never_wrote("ADF.USIM/EF.LOCI")
    usim.trace.save(tmp_path / "capture")
    assert (tmp_path / "capture").read_bytes()[:4] == b"\n\r\r\n"  # pcapng


def test_changes_and_snapshots(usim):
    usim.snapshot("first")
    usim.set("EF.SPN:name=Lab", imsi="999700000000002")
    assert usim.request({"verb": "get", "key": "spn"})["value"] == "Lab"
    usim.restore("first")
    assert usim.get_bytes("ADF.USIM/EF.IMSI") == EF_IMSI
    usim.swap("usim", imsi="999700000000003")
    assert usim.get("imsi") == "999700000000003"
    usim.swap_back()
    assert usim.get("imsi") == IMSI
    with pytest.raises(vusim.Error):
        usim.set(imsi="no digits")


def test_faults_and_the_toolkit(usim):
    usim.fault(command="SELECT", status="6F42")
    assert usim.send(SELECT_USIM).sw == "6F42"
    usim.clear_faults()
    usim.remove()
    with pytest.raises(vusim.NoAnswerError):
        usim.send(SELECT_USIM)
    usim.insert()
    assert usim.send("8010000003010001").sw == "9000"
    usim.toolkit("display_text", text="Hi")
    assert usim.send("8012000010").data.endswith(b"\x8d\x03\x04Hi")


def test_card_files():
    with vusim.Card.open("card", applets=["./applet.so"]) as card:
        card.send("00A4040C05F06F6C6431")
        assert card.send("8004000002").data == b"\xca\xfe"
        card.save("copy.card", replace=True)
    with pytest.warns(vusim.CardWarning):  # The module of the card's instances is missing.
        card = vusim.Card.open("copy.card")
    assert card.get("pin2_tries") == 1
    card.close()


@pytest.mark.vusim(k=K, op=OP)
def test_authentication(usim):
    challenge = usim.challenge(rand=RAND, sqn=SQN, amf="B9B9", serving_network="999-70")
    assert isinstance(challenge, vusim.Challenge)
    assert (challenge.rand, challenge.sqn) == (bytes.fromhex(RAND), SQN)
    assert challenge.autn.hex() == "55f328b43577b9b94a9ffac354dfafb3"
    assert challenge.xres.hex() == "a54211d5e3ba50bf"
    assert challenge.ck.hex() == "b40ba9a3c58b2a05bbf0d987b21bf8cb"
    assert challenge.ik.hex() == "f769bcd751044604127672711c6d3441"
    assert (challenge.sres.hex(), challenge.kc.hex()) == ("46f8416a", "eae4be823af9a08b")
    assert (len(challenge.kasme), len(challenge.xres_star), len(challenge.kausf)) == (32, 16, 32)
    usim.send(SELECT_USIM)
    assert usim.send(challenge.apdu).data.startswith(b"\xdb\x08" + challenge.xres)
    assert usim.resync(RAND, usim.send(challenge.apdu).data) == SQN


def test_a_suci(usim):
    key = usim.suci_key(scheme="A")
    assert isinstance(key, vusim.SuciKey)
    assert len(key.public_key) == 32
    usim.set(*key.changes)
    usim.send(SELECT_USIM)
    assert usim.deconceal(usim.send("8078000100").data, key.private_key) == f"imsi-{IMSI}"


@pytest.mark.vusim(kid1="89ABCDEF0123456776FEDCBA01231002")
def test_a_script_over_the_air(usim):
    update = usim.ota(apdus=["00A4000C026F07", "00B0000009"], tar="B00001")
    assert isinstance(update, vusim.OtaUpdate)
    assert update.envelopes[0].endswith(update.tpdus[0])
    receipt = usim.por(usim.send(update.envelopes[0]).data)
    assert isinstance(receipt, vusim.ProofOfReceipt)
    assert (receipt.status, receipt.sw, receipt.data) == ("ok", "9000", EF_IMSI)


def test_an_euicc():
    with vusim.Card.open("euicc") as card:
        assert card.get("imsi", esim="Work") == "999700000000002"
        iccid = card.install_esim("usim", nickname="Third", iccid="8999970000000000039", spn="New")
        assert iccid == "8999970000000000039"
        card.enable_esim("Third")
        assert card.get("spn") == "New"
        card.disable_esim()
        card.delete_esim("Third")
        with pytest.raises(vusim.Error, match="Third"):
            card.enable_esim("Third")


def ask_for_imsi(modem):
    modem.write(b"AT+CIMI\r")
    modem.flush()
    return next(line.strip() for line in modem if line.strip().isdigit()).decode()


def test_a_modem(usim_at):
    assert os.path.realpath(usim_at.at_port).startswith("/dev/pts/")
    assert usim_at.sms("Hi", from_="+4930", class_=2)["messages"][0]["outcome"] == "stored"
    assert usim_at.network("262-01", reject=11)["status"] == "denied"
    usim_at.clear_networks()
    assert usim_at.network()["status"] == "idle"


def test_a_modem_on_tcp():
    with (
        vusim.Card.behind_at_port(imsi=IMSI, at_transport="tcp", at_dialect="default") as card,
        socket.create_connection(card.at_address, timeout=30) as connection,
        connection.makefile("rwb") as modem,
    ):
        assert ask_for_imsi(modem) == IMSI


def test_a_reader(usim_pcsc):
    assert usim_pcsc.reader
    with vusim.Card.connect() as same:
        assert same.get("imsi") == IMSI


def test_a_reader_without_a_fixture():
    with (
        vusim.Card.in_pcscd(spn="Lab") as card,
        vusim.Card.connect(card.environment["VUSIM_CONTROL"]) as same,
    ):
        assert same.get("spn") == "Lab"
