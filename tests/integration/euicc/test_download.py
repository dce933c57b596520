"""An LPA downloads profiles from the tests' SM-DP+, in each way that SGP.22 and real LPAs have."""

import pytest

from helpers import saip
from helpers.at_client import modem_with_control
from helpers.rsp import (
    ADDRESS,
    ANDROID,
    BRAINPOOL,
    LPAC,
    NIST,
    Lpa,
    Server,
    StatusError,
    parse,
    refusal,
    tlv,
)
from helpers.rsp.bench import PKIS, open_bench, package
from helpers.rsp.lpa import in_hex
from helpers.saip import der
from helpers.support import lv, rows, settings, vusim

MEMORY = "installFailedDueToInsufficientMemoryForProfile"
MIB = 1 << 20


@pytest.fixture(scope="module")
def shared_bench(tmp_path_factory):
    with open_bench(tmp_path_factory.mktemp("download")) as opened:
        yield opened


@pytest.fixture
def bench(shared_bench):
    """Gives the module's card, with no profile and no notification."""
    lpa = shared_bench.lpa
    for profile in lpa.profiles():
        if profile.enabled:
            lpa.disable(profile.aid)
        lpa.delete(profile.aid)
    shared_bench.reset()
    for notification in lpa.notifications():
        lpa.remove_notification(notification.number)
    shared_bench.notes()
    return shared_bench


def free_memory(lpa):
    return int.from_bytes(lpa.info2().at(0x84, 0x82).value, "big")


def bits(info, tag):
    return info.at(tag).bits(range(32))


def assert_is_over(bench, segments):
    with pytest.raises(StatusError, match="6985"):
        bench.lpa.load(segments)
    assert bench.lpa.profiles() == []


def test_information(bench):
    key_ids = {pki.ci.key_id for pki in PKIS.values()}
    info1, info2 = bench.lpa.info1(), bench.lpa.info2()
    assert info2.tags == [*range(0x81, 0x89), 0xA9, 0xAA, 0x04, 0x0C]
    for info in info1, info2:
        assert info.at(0x82).value == bytes([2, 2, 2])
        for tag in 0xA9, 0xAA:
            assert {key.value for key in info.at(tag).children} == key_ids
    assert ".".join(map(str, info2.at(0x83).value)) in vusim("--version").stdout
    assert bits(info2, 0x85) == {1, 2, 4, 6, 7, 10, 11, 16, 17, 19, 20, 22, 23, 24}
    assert bits(info2, 0x88) == {0, 3, 4}
    assert bench.lpa.challenge() != bench.lpa.challenge()


def test_profile_takes_memory_and_forbids_ppr1(bench):
    lpa = bench.lpa
    aid = lpa.download(bench.order()).aid
    left = free_memory(lpa)
    assert left < 8 * MIB
    assert bits(lpa.info2(), 0x99) == {1}
    lpa.enable(aid)
    assert free_memory(lpa) == left
    lpa.disable(aid)
    lpa.delete(aid)
    assert free_memory(lpa) == 8 * MIB


@pytest.mark.parametrize(
    ("curve", "style", "options"),
    [
        (NIST, LPAC, {}),
        (BRAINPOOL, ANDROID, {}),
        (NIST, ANDROID, {"confirmation_code": "1234", "replace_keys": False}),
        (BRAINPOOL, LPAC, {"segment_size": 20}),
        (NIST, LPAC, {"segment_size": 1023}),  # These are osmo-smdpp's segments of 1,036 bytes.
        (NIST, LPAC._replace(block_size=255), {"tamper": {"segments": lambda s: [b"".join(s)]}}),
    ],
)
def test_download(bench, curve, style, options):
    server, lpa = Server(PKIS[curve]), Lpa(bench.card.send, style)
    filler = saip.management(saip.path(""), saip.create("2F70", size=1100), saip.write("AB" * 1100))
    order = server.order(package(filler), name="Büro", icon=bytes(1024), **options)
    result = lpa.download(order)
    assert result.aid.hex() == "a0000005591010ffffffff8900001000"
    assert result.sima_response.hex() == "3007a0053003800100"
    (profile,) = lpa.profiles(tags=bytes.fromhex("5A9F70929495"))
    assert (profile.iccid, profile.name, profile.icon) == (order.iccid, "Büro", bytes(1024))
    assert (profile.enabled, profile.profile_class) == (False, "operational")
    # The first is the result, and the second is the notification that the metadata asks for.
    processed = lpa.process_notifications(server)
    assert [item[1:] for item in processed] == [("install", ADDRESS, order.iccid)] * 2
    assert processed[0] == result.notification


def assert_equals_created_card(bench, contents, folder):
    source, created = folder / "profile.der", folder / "created.card"
    source.write_bytes(contents)
    notes = vusim("create", created, "--profile", source).stderr.splitlines()
    bench.lpa.enable(bench.lpa.download(bench.order(contents)).aid)
    trace = bench.notes()
    assert notes and all(note.partition("profile.der: ")[2] in trace for note in notes)

    def of_profile(path):
        chip = "euicc.", "isd_r.", "atr", "protocol", "faults"
        return {name: row for name, row in rows(path).items() if not name.startswith(chip)}

    assert of_profile(bench.path) == of_profile(created)
    result = vusim("diff", created, bench.path, "--show-secrets")
    assert (result.returncode, result.stdout) == (0, "")


def test_profile_equals_the_created_card(bench, tmp_path):
    assert_equals_created_card(bench, package(saip.isim(), saip.element(5)), tmp_path)


def test_ts48_equals_the_created_card(bench, tmp_path, test_data):
    contents = (test_data / "saip" / "ts48-v7-bertlv-suci.der").read_bytes()
    assert_equals_created_card(bench, contents, tmp_path)
    assert 8 * MIB - free_memory(bench.lpa) < 8 * MIB / 64


def test_metadata_is_kept(bench):
    gids = (
        saip.create(id, size=4) + saip.write(gid) for id, gid in (("6F3E", "A1"), ("6F3F", "B2"))
    )
    rules = tlv(0xBF76, tlv(0xE2, tlv(0xE1, tlv(0xC1, bytes(20))), tlv(0xE3, tlv(0xDB, bytes(8)))))
    own_data = tlv(0xB8, tlv(0x80, b"\x88\x37\x0a"))
    order = bench.order(
        package(saip.management(saip.path("7FD0"), *gids)),
        owner=(bytes.fromhex("99F907"), b"\xa1", b"\xb2\xff\xff\xff"),
        profile_class="provisioning",
        tamper={"ConfigureISDPRequest": tlv(0xBF24, own_data)},
    )
    order.metadata = tlv(0xBF25, parse(order.metadata).value, rules)
    bench.lpa.download(order)
    (profile,) = bench.lpa.profiles(tags=bytes.fromhex("95B7B8BF76"))
    owner = bytes.fromhex("B70E800399F9078101A18204B2FFFFFF")
    assert profile.info.value == tlv(0x95, 1) + owner + own_data + rules


@pytest.mark.parametrize(
    "subscriber",
    [
        saip.usim() + saip.aka(saip.algorithm(k="00" * 12 + "12345678")),
        saip.usim() + saip.aka(saip.algorithm(k=bytes(range(16)).hex())),
        saip.usim() + saip.aka(saip.algorithm(3)),
        saip.usim({1: saip.content("080910101032547698")}) + saip.aka(saip.algorithm()),
    ],
    ids=["small key", "key of TS 34.108", "test algorithm", "test network"],
)
def test_profile_of_the_test_class(bench, subscriber):
    bench.lpa.download(bench.order(saip.START + subscriber + saip.END, profile_class="test"))
    assert [profile.profile_class for profile in bench.lpa.profiles()] == ["test"]


def test_what_the_card_can_do_without(bench):
    demands = der("A5", "8100", "8300", "8B00"), "A600", der("A8", der("30", "8005A000000062"))
    header = der("A0", "800102810103", der("83", saip.ICCID), *demands)
    bench.lpa.download(bench.order(package(der("BF40", der("A0", "810109")), header=header)))
    trace = bench.notes()
    for words in "service csim", "service javacard", "Java Card libraries", "unknown elements (1)":
        assert words in trace


def test_download_outlives_channels_and_other_functions(bench):
    lpa, aid = bench.lpa, bench.lpa.download(bench.order()).aid
    order = bench.prepared(segment_size=200)
    *start, last = order.segments()
    for segment in start:
        assert lpa.load([segment]) is None
        assert len(lpa.profiles()) == 1
        with pytest.raises(StatusError, match="6A88"):
            lpa.call(tlv(0x89, b"unknown"))
        lpa.close()
    lpa.enable(aid)
    assert order.finish(lpa.load([last])).aid != aid


def test_reset_at_any_segment_leaves_nothing(bench):
    before = rows(bench.path)
    for count in range(len(bench.prepared(segment_size=200).segments())):
        segments = bench.prepared(segment_size=200).segments()
        assert bench.lpa.load(segments[:count]) is None
        bench.reset()
        assert_is_over(bench, segments[count:])
        assert rows(bench.path) == before


@pytest.mark.parametrize("ending", ["challenge", "cancel", "memory reset", "suspension"])
def test_what_ends_a_download(bench, ending):
    order = bench.prepared(segment_size=200)
    *start, last = order.segments()
    bench.lpa.load(start)
    if ending == "challenge":
        bench.lpa.challenge()
    elif ending == "cancel":
        assert bench.lpa.cancel(order, "timeout") == "timeout"
    elif ending == "memory reset":
        bench.lpa.set_default_address(ADDRESS)
        bench.lpa.reset_memory()
    else:
        token = bench.card.ok("8076000004000100010A")[4:]
        assert order.transaction_id not in b"".join(
            value for value in rows(bench.path).values() if isinstance(value, bytes)
        )
        bench.card.reset()
        bench.card.ok("80760100" + lv(token))
    assert_is_over(bench, [last])


@pytest.mark.parametrize(("reason", "is_kept"), [("postponed", True), ("endUserRejection", False)])
def test_server_asks_for_the_earlier_key(bench, reason, is_kept):
    first = bench.prepared()
    bench.lpa.cancel(first, reason)
    second = bench.prepared(tamper={"bppEuiccOtpk": first.euicc_otpk})
    assert (second.euicc_otpk == first.euicc_otpk) == is_kept
    assert ("makes a new one" in bench.notes()) != is_kept
    assert second.finish(bench.lpa.load(second.segments())).aid
    third = bench.prepared(tamper={"bppEuiccOtpk": second.euicc_otpk})
    assert third.euicc_otpk not in (second.euicc_otpk, bench.prepared().euicc_otpk)


def test_earlier_key_is_only_for_its_server(bench):
    key = bench.prepared().euicc_otpk
    other = PKIS[NIST].faulty("auth", oid="2.999.11").faulty("pb")
    order = Server(other).order(package(), tamper={"bppEuiccOtpk": key})
    bench.lpa.download(order)
    assert order.euicc_otpk != key


def of_size(size):
    """Gives a package of this many bytes, nearly all of which are the content of files."""
    files = (
        saip.create(f"2F{0x70 + n:02X}", size=32000) + saip.write("5A" * 32000) for n in range(32)
    )
    contents = package(saip.management(saip.path(""), *files))
    return contents + bytes(size - len(contents))


def test_package_of_1_mib(tmp_path, card):
    with open_bench(tmp_path) as bench:
        bench.lpa.style = LPAC._replace(block_size=255)
        options = {"iccid": "8900", "segment_size": 4000}
        order = bench.order(of_size(MIB + 1), **options)
        bench.refuses(order, MEMORY, "more than 1 MiB", "loadProfileElements")
        contents = of_size(MIB)
        options["iccid"] = contents[10:20].hex()[:19]
        aid = bench.lpa.download(bench.order(contents, **options)).aid
    reopened = card(bench.path)
    Lpa(reopened.send).enable(aid)
    assert reopened.ok("00A4000C022F8F", "00B07CFF01") == "5A"


def test_list_of_64_profiles(bench):
    aids = {bench.lpa.download(bench.order(notify={})).aid for _ in range(64)}
    assert len(aids) == 64
    assert bits(bench.lpa.info2(), 0x88) == {3, 4}
    bench.lpa.remove_notification(bench.lpa.notifications()[0].number)
    bench.refuses(bench.order(), MEMORY, "64 profiles already", "configureISDP")


def test_small_memory(bench, tmp_path):
    bench.lpa.download(bench.order())
    size = 8 * MIB - free_memory(bench.lpa)
    with open_bench(tmp_path, f"settings: {{euicc_memory: {2 * size - 1}}}") as small:
        aid = small.lpa.download(small.order()).aid
        refused = small.refuses(small.order(), MEMORY, f"needs {size} bytes", "loadProfileElements")
        assert refused.result.sima_response.hex() == "3009a00530038001048100"
        small.lpa.delete(aid)
        small.lpa.download(small.order())


def test_dry_runs_of_a_fault_do_not_disturb(tmp_path):
    """A fault for a file has the card try each command first, to see which file it reaches."""
    with open_bench(tmp_path, "faults: [{file: MF, command: STORE DATA, status: 6F00}]") as bench:
        assert_equals_created_card(bench, package(saip.element(5)), tmp_path)


def test_two_sessions_download_one_profile(tmp_path):
    """Each has passed StoreMetadata before either has installed the profile."""
    server, contents = Server(PKIS[NIST]), package()
    options = "--profile", "euicc", *settings(euicc_pki=PKIS[NIST].write(tmp_path))
    with modem_with_control(*options) as modem:
        downloads = []
        for send in modem.csim, lambda apdu: modem.control("transmit", apdu=apdu)["response"]:
            lpa = Lpa(in_hex(lambda apdu, send=send: bytes.fromhex(send(apdu.hex().upper()))))
            order = server.order(contents)
            lpa.authenticate(order)
            lpa.prepare(order)
            *start, last = order.segments()
            assert lpa.load(start) is None
            downloads.append((lpa, order, last))
        (lpa, order, last), (late_lpa, late_order, late_last) = downloads
        aid = order.finish(lpa.load([last])).aid
        refused = refusal(late_order.finish, late_lpa.load([late_last]))
        assert refused.error == "installFailedDueToIccidAlreadyExistsOnEuicc"
        assert [profile.aid for profile in lpa.profiles()] == [aid]
