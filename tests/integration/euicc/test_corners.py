"""No odd coding skips a check of the eUICC, and no odd profile or terminal upsets a switch."""

import pytest

from helpers import saip
from helpers.cat import bits
from helpers.python_package import python
from helpers.rsp import Lpa, StatusError, parse, tlv
from helpers.rsp.asn1 import header, iccid_bytes
from helpers.rsp.bench import open_bench, package
from helpers.rsp.cards import FIRST, IMSIS, SECOND, enabled, entry, euicc, imsi_of, notified
from helpers.rsp.lpa import ISD_R
from helpers.support import USIM, lv

INPUT, STRUCTURE = "incorrectInputValues", "scp03tStructureError"


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    with open_bench(tmp_path_factory.mktemp("corners")) as opened:
        yield opened


def with_long_length(tag, value):
    """Codes a length in four bytes, as BER may and DER may not."""
    return bytes([tag, 0x84]) + len(value).to_bytes(4, "big") + value


@pytest.mark.parametrize(
    "members",
    [
        with_long_length(0x93, b"\1") + tlv(0x99, b"\x06\x40"),
        tlv(0xB7, with_long_length(0x80, bytes.fromhex("00F110"))),
        tlv(0xBF76, tlv(0xE2, b"\xe1\x05\xc1")),
    ],
    ids=["policy rules", "owner", "access rules"],
)
def test_metadata_that_would_hide_a_member(bench, members):
    order = bench.order(notify={})
    order.metadata = tlv(0xBF25, parse(order.metadata).value, members)
    bench.refuses(order, INPUT, "is not in DER", "storeMetadata")


def test_malformed_objects_are_not_handed_on(bench):
    tamper = {"ConfigureISDPRequest": tlv(0xBF24, tlv(0xB8, b"\x80\x05\x88"))}
    bench.refuses(bench.order(tamper=tamper), INPUT, "is not in DER", "configureISDP")
    with pytest.raises(StatusError, match="6A80"):
        bench.lpa.authenticate(bench.order(tamper={"ctxParams1": tlv(0xA0, b"\xa1\x05")}))
    assert "ctxParams1" in bench.notes()


def test_long_lengths_do_not_hide_a_mandatory_service(bench):
    multos = with_long_length(0xA5, with_long_length(0x8C, b""))
    members = bytes.fromhex(f"800102810103830A{saip.ICCID}") + multos + tlv(0xA6)
    order = bench.order(package(header=with_long_length(0xA0, members).hex()), iccid="8900")
    error = "installFailedDueToPEProcessingError"
    bench.refuses(order, error, "the service multos", "loadProfileElements")


def test_certificate_on_a_curve_that_libcrypto_lacks(bench):
    p256, unknown = bytes.fromhex("06082A8648CE3D030107"), bytes.fromhex("06082A8648CE3D03017F")
    for place in "serverCertificate", "smdpCertificate":
        order = bench.order(tamper={place: lambda der: der.replace(p256, unknown)})
        bench.refuses(order, "unsupportedCurve", f"{place} has a key that is on neither")


def test_package_that_ends_before_its_sequences(bench):
    def only_initialise(segments):
        initialise = segments[0][segments[0].index(b"\xbf\x23", 4) :]
        return [header(0xBF36, len(initialise)) + initialise]

    for cut, command in (
        (only_initialise, "configureISDP"),
        ([header(0xBF36, 0)], "initialiseSecureChannel"),
    ):
        bench.refuses(bench.order(tamper={"segments": cut}), STRUCTURE, "ends before", command)


def test_unknown_header_does_not_end_a_download(bench):
    """SGP.22 §3.1.5 gives the status. A header is a segment, though it is not a whole object."""
    order = bench.prepared()
    for segment in order.segments():
        with pytest.raises(StatusError, match="6A88"):
            bench.lpa.call(header(0xA4, 1000))
        response = bench.lpa.call(segment)
    bench.lpa.delete(order.finish(response).aid)


def test_ts48_may_have_the_test_class(bench, test_data):
    contents = (test_data / "saip" / "ts48-v7-bertlv-suci.der").read_bytes()
    bench.lpa.delete(bench.lpa.download(bench.order(contents, profile_class="test")).aid)


def test_the_lpas_channel_holds_no_file(bench):
    """TS 102 221 §8.8 lets only one channel select a file that is not shareable."""
    mf = saip.mf({0: saip.fcp(descriptor="3821", keys="010A")})
    contents = saip.header() + mf + saip.PINS + saip.usim() + saip.aka(saip.algorithm()) + saip.END
    lpa, card = bench.lpa, bench.card
    aid = lpa.download(bench.order(contents)).aid
    lpa.enable(aid)
    assert parse(bytes.fromhex(card.ok("00A40004023F0000"))).at(0x82).value[0] == 0x38
    assert len(enabled(lpa)) == 1
    card.ok("00A4000C023F00", "00A4000C022FE2", "00B000000A")
    lpa.disable(aid)
    lpa.delete(aid)


@pytest.mark.parametrize(
    ("options", "left", "events"),
    [
        (["test"], [FIRST], [("delete", SECOND), ("enable", FIRST)]),
        (["test", "operational"], [], [("delete", SECOND), ("delete", FIRST)]),
    ],
)
def test_memory_reset_ends_a_test_profiles_turn(card, profile, options, left, events):
    """SGP.21 TPRO10 brings back the operational profile, which could not be disabled otherwise."""
    notifying = {"notifications": ["a.example enable delete"]}
    test = entry(1, **{"class": "test"}, **notifying)
    operational = entry(0, policy_rules=["ppr1"], enabled=True, **notifying)
    opened = card(*profile(euicc(test, operational)))
    lpa = Lpa(opened.send)
    lpa.enable(SECOND)
    lpa.reset_memory(options)
    assert (enabled(lpa), notified(lpa)[1:]) == (left, events)
    assert not left or imsi_of(opened) == IMSIS[0]


def test_a_programs_reset_finishes_a_switch(profile):
    """The program makes no request, so its card has no harness."""
    offers = bits((1, 1), (3, 8))
    enable = tlv(0xBF31, tlv(0xA0, tlv(0x5A, iccid_bytes(SECOND))), tlv(0x81, True)).hex()
    before = "80100000" + lv(offers), "00A4040C" + lv(ISD_R), "80E29100" + lv(enable)
    output = python(f"""
card = vusim.Card({str(profile(euicc())[1])!r})
for apdu in {before}:
    print(card.send(apdu).sw)
card.reset()
for apdu in "80100000{lv(offers)}", {USIM!r}:
    print(card.send(apdu).sw)
print(card.transmit("00B0870009").hex())
""")
    *statuses, imsi = output.split()
    assert statuses == ["9000", "9000", "910B", "9000", "9000"]
    assert imsi == "0809101000000000209000"
