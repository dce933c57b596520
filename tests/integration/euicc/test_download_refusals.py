"""Each check of a download gives SGP.22's error and a note, and leaves the card as it was."""

import pytest
from cryptography import x509

from helpers import saip
from helpers.rsp import BRAINPOOL, NIST, Pki, Server, StatusError, flip, parse, refusal, tlv
from helpers.rsp.asn1 import header
from helpers.rsp.bench import PKIS, open_bench, package
from helpers.rsp.lpa import CONTEXT
from helpers.saip import der

PKI, STRANGER = PKIS[NIST], Pki.make()
INITIALISE, CONFIGURE, METADATA = "initialiseSecureChannel", "configureISDP", "storeMetadata"
REPLACE, ELEMENTS = "replaceSessionKeys", "loadProfileElements"
INPUT, STRUCTURE, SECURITY = "incorrectInputValues", "scp03tStructureError", "scp03tSecurityError"
MISMATCH, PROCESSING = "installFailedDueToDataMismatch", "installFailedDueToPEProcessingError"
MEMORY = "installFailedDueToInsufficientMemoryForProfile"
HOME = bytes.fromhex("99F907")  # The packages' IMSI starts with 999 70.


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    with open_bench(tmp_path_factory.mktemp("refusals")) as opened:
        yield opened


def by_note(*cases):
    return [pytest.param(*case, id=case[-1]) for case in cases]


def flip_at(index):
    return lambda data: flip(data, index)


def changed(index, change):
    """Changes one item of a list."""
    return lambda items: [change(item) if n == index else item for n, item in enumerate(items)]


@pytest.mark.parametrize(
    ("which", "faults", "error", "note"),
    [
        ("auth", {"issuer": STRANGER.ci}, "ciPKUnknown", "serverCertificate"),
        ("auth", {"issuer": PKI.eum}, "ciPKUnknown", "serverCertificate"),
        ("auth", {"role": "pb"}, "invalidOid", "serverCertificate"),
        ("auth", {"role": "tls"}, "invalidOid", "serverCertificate"),
        ("auth", {"omit": [x509.SubjectAlternativeName]}, "invalidOid", "serverCertificate"),
        ("auth", {"omit": [x509.KeyUsage]}, "invalidCertificate", "serverCertificate"),
        ("auth", {"curve": "P384"}, "unsupportedCurve", "serverCertificate"),
        ("auth", {"curve": BRAINPOOL}, "unsupportedCurve", "serverCertificate"),
        ("auth", {"role": "ds-auth"}, "invalidCertificate", "as an SM-DS"),
        ("pb", {"issuer": STRANGER.ci}, "invalidCertificate", "smdpCertificate"),
        ("pb", {"role": "auth"}, "invalidCertificate", "smdpCertificate"),
        ("pb", {"curve": "P384"}, "unsupportedCurve", "smdpCertificate"),
        ("pb", {"oid": "2.999.11"}, "invalidCertificate", "another OID"),
        (
            "pb",
            {"issuer": PKIS[BRAINPOOL].ci, "curve": BRAINPOOL},
            "invalidCertificate",
            "another CI",
        ),
    ],
)
def test_faulty_certificate(bench, which, faults, error, note):
    bench.refuses(Server(PKI.faulty(which, **faults)).order(package()), error, note)


@pytest.mark.parametrize(
    ("place", "change", "error", "note"),
    [
        ("serverCertificate", flip, "invalidCertificate", "serverCertificate"),
        ("serverCertificate", tlv(0x30, b"no"), "invalidCertificate", "serverCertificate"),
        ("serverSignature1", flip, "invalidSignature", "serverSignature1 is not"),
        ("serverSignature1", b"", "invalidSignature", "serverSignature1 is not"),
        ("euiccChallenge", flip, "euiccChallengeMismatch", "euiccChallenge is not"),
        ("euiccCiPKIdToBeUsed", flip, "ciPKUnknown", "euiccCiPKIdToBeUsed names no CI"),
        ("smdpCertificate", flip, "invalidCertificate", "smdpCertificate"),
        ("smdpSignature2", flip, "invalidSignature", "smdpSignature2 is not"),
        ("transactionId2", flip, "invalidTransactionId", "transactionId is not"),
        ("ccRequiredFlag", True, "undefinedError", "hashCc is missing"),
    ],
)
def test_faulty_authentication(bench, place, change, error, note):
    bench.refuses(bench.order(tamper={place: change}), error, note)


@pytest.mark.parametrize(
    ("place", "change", "note"),
    [
        ("transactionId1", bytes(17), "transactionId: expected a length of 1 to 16"),
        ("serverChallenge", None, "serverChallenge is missing"),
        ("serverAddress", "a" * 256, "serverAddress: expected a length"),
        ("euiccCiPKIdToBeUsed", b"", "euiccCiPKIdToBeUsed: expected a length"),
        ("ctxParams1", None, "ctxParams1 is missing"),
        ("ccRequiredFlag", None, "ccRequiredFlag is missing"),
        ("hashCc", bytes(31), "hashCc: expected a length of 32"),
        ("smdpCertificate", None, "smdpCertificate is missing"),
    ],
)
def test_malformed_request(bench, place, change, note):
    before = bench.memory()
    with pytest.raises(StatusError, match="6A80"):
        bench.lpa.download(bench.order(tamper={place: change}))
    assert note in bench.notes()
    assert bench.memory() == before


@pytest.mark.parametrize(
    ("place", "change", "command", "error", "note"),
    by_note(
        ("smdpSign", flip, INITIALISE, "invalidSignature", "smdpSign is wrong"),
        ("euiccOtpk", flip, INITIALISE, "invalidSignature", "bound for another card"),
        ("smdpSign", None, INITIALISE, INPUT, "smdpSign is missing"),
        ("transactionId3", flip, INITIALISE, "invalidTransactionId", "transactionId is not"),
        ("remoteOpId", 2, INITIALISE, "unsupportedRemoteOperationType", "remoteOpId must"),
        ("keyType", b"\x80", INITIALISE, "unsupportedCrtValues", "keyType"),
        ("keyLen", b"\x20", INITIALISE, "unsupportedCrtValues", "keyLen"),
        ("hostId", bytes(17), INITIALISE, INPUT, "hostId"),
        ("smdpOtpk", flip, INITIALISE, INPUT, "smdpOtpk is not"),
        (0, lambda first: first[:-1], INITIALISE, STRUCTURE, "BF23 is cut short"),
        (0, None, INITIALISE, STRUCTURE, "A0 came, but BF36 is next"),
        (0, b"\xbf\x36\x82\x01", INITIALISE, STRUCTURE, "a tag or a length is malformed"),
        ("eid", flip, CONFIGURE, SECURITY, "for another EID"),
        (1, None, CONFIGURE, STRUCTURE, "A1 came, but A0 is next"),
        ("firstSequenceOf87", [], CONFIGURE, INPUT, "not one whole object BF24"),
        ("ConfigureISDPRequest", tlv(0xBF24, tlv(0xB8, bytes(127))), CONFIGURE, INPUT, "dpProp"),
        ("ConfigureISDPRequest", tlv(0xBF24, bytes(300)), CONFIGURE, INPUT, "more than 256"),
        ("sequenceOf88", changed(0, flip_at(9)), METADATA, SECURITY, "segment 1 has a wrong MAC"),
        (2, header(0xA1, 4), METADATA, STRUCTURE, "88 is longer than the object around it"),
        ("StoreMetadataRequest", lambda it: it[:-1], METADATA, INPUT, "not one whole object BF25"),
        ("iccid", bytes(11), METADATA, INPUT, "iccid: expected a length of 10"),
        ("profileName", None, METADATA, INPUT, "profileName is missing"),
        ("profileName", b"\xff", METADATA, INPUT, "profileName must be UTF-8"),
        ("serviceProviderName", "é" * 33, METADATA, INPUT, "at most 32 characters"),
        ("icon", b"PNG", METADATA, INPUT, "icon comes without iconType"),
        ("icon", bytes(1025), METADATA, INPUT, "icon: expected a length"),
        ("iconType", 2, METADATA, INPUT, "iconType: expected a number"),
        ("profileClass", 3, METADATA, "unsupportedProfileClass", "profileClass must"),
        ("notificationConfigurationInfo", tlv(0x30), METADATA, INPUT, "Operation is missing"),
        ("profileOwner", tlv(0x80, b"\0"), METADATA, INPUT, "profileOwner: mccMnc"),
        ("profilePolicyRules", b"\x06\x40", METADATA, "pprNotAllowed", "no profileOwner"),
        ("profileName", "a" * 4100, "storeMetadata2", MEMORY, "more than 4096 bytes"),
        ("secondSequenceOf87", changed(0, flip), REPLACE, SECURITY, "ReplaceSessionKeys: segment"),
        ("ppkEnc", bytes(15), REPLACE, INPUT, "ppkEnc"),
        ("sequenceOf86", None, REPLACE, STRUCTURE, "ends before its sequence of 86"),
        ("secondSequenceOf87", None, ELEMENTS, SECURITY, "LoadProfileElements: segment 1"),
        ("ppkCmac", flip, ELEMENTS, SECURITY, "wrong MAC"),
        ("padded", lambda parts: [bytes(16), *parts], ELEMENTS, SECURITY, "wrong padding"),
        ("sequenceOf86", [tlv(0x86, bytes(25))], ELEMENTS, STRUCTURE, "cipher blocks"),
        (-1, lambda last: last[:-1], ELEMENTS, STRUCTURE, "86 is cut short"),
        (-1, lambda last: last + b"\0", ELEMENTS, STRUCTURE, "goes on after the package's end"),
        (-2, header(0xA3, 24), ELEMENTS, STRUCTURE, "goes on after its sequence of 86"),
        ("iccid", flip_at(5), ELEMENTS, MISMATCH, "not that of EF.ICCID"),
        ("profileOwner", tlv(0x80, flip(HOME)), ELEMENTS, MISMATCH, "mccMnc 99960"),
        ("profileOwner", tlv(0x80, HOME) + tlv(0x81, b"\1"), ELEMENTS, MISMATCH, "gid1"),
        ("profileOwner", tlv(0x80, HOME) + tlv(0x82, b"\1"), ELEMENTS, MISMATCH, "gid2"),
        ("profileClass", 0, ELEMENTS, "testProfileInstallFailedDueToInvalidNaaKey", "a test key"),
    ),
)
def test_faulty_package(bench, place, change, command, error, note):
    bench.refuses(bench.order(tamper={place: change}), error, note, command)


def test_segments_out_of_order(bench):
    for tamper, command, note in (
        ({"sequenceOf88": lambda s: [s[0], s[2], s[1], *s[3:]]}, "storeMetadata2", "segment 2"),
        ({"sequenceOf86": lambda s: [*s[:2], s[3], s[2], *s[4:]]}, ELEMENTS, "segment 3"),
        ({"sequenceOf86": lambda s: [s[0], *s]}, ELEMENTS, "segment 2"),
        ({"sequenceOf86": lambda s: s[1:]}, ELEMENTS, "segment 1"),
    ):
        order = bench.order(segment_size=30, tamper=tamper)
        bench.refuses(order, SECURITY, f"{note} has a wrong MAC", command)


def demanding(services="", templates=""):
    fields = "800102810103", der("83", saip.ICCID), der("A5", services), der("A6", templates)
    return package(header=der("A0", *fields))


def numbered(tag, *fields):
    """Gives a mandated element with the identification 300."""
    return der(tag, der("A0", "8000", "8102012C"), *fields)


@pytest.mark.parametrize(
    ("contents", "status", "identification", "note"),
    by_note(
        (package()[: -len(saip.END) // 2], 5, None, "expected an end element"),
        (package(numbered("A2", "A10100")), 3, 300, "(pinCodes)"),
        (package(numbered("BF40")), 1, 300, "it is mandated"),
        (package() + b"more", 3, None, "nothing after the end element"),
        (package(header=saip.header(version=4)), 31, None, "major-version"),
        (demanding(services="8C00"), 10, None, "the service multos"),
        (demanding(services="9F4000"), 10, None, "an unknown service"),
        (demanding(templates="06022A03"), 9, None, "a template"),
        (b"extends: usim\n", 3, None, "the package: byte 0"),
        (package().hex().encode(), 3, None, "element 1"),
    ),
)
def test_faulty_elements(bench, contents, status, identification, note):
    refused = bench.refuses(bench.order(contents, iccid="8900"), PROCESSING, note, ELEMENTS)
    found = tlv(0x80, status) + (tlv(0x81, identification) if identification else b"")
    assert refused.result.sima_response == tlv(0x30, tlv(0xA0, tlv(0x30, found)), tlv(0x81))


def test_duplicate(bench):
    contents = package()
    bench.lpa.download(bench.order(contents))
    error = "installFailedDueToIccidAlreadyExistsOnEuicc"
    refused = bench.refuses(bench.order(contents), error, "this iccid already", METADATA)
    assert refused.result.notification.iccid == bench.lpa.profiles()[-1].iccid


def test_package_that_announces_too_much(bench):
    def longer(first):
        return header(0xBF36, 4 << 20) + first[5:]

    order = bench.prepared(replace_keys=False)
    first, *middle, _, _ = order.segments()
    rest = (4 << 20) - len(first[5:]) - sum(map(len, middle)) - 5
    refused = refusal(order.finish, bench.lpa.load([longer(first), *middle, header(0xA3, rest)]))
    assert (refused.error, refused.command) == (MEMORY, ELEMENTS)
    assert "more than 1 MiB" in bench.notes()


def test_functions_out_of_turn(bench):
    bench.reset()
    lpa, order = bench.lpa, bench.order()
    request = order.authenticate_server_request(bytes(16), CONTEXT)
    assert refusal(order.authenticate_client, lpa.call(request)).error == "noSessionContext"
    assert "no unused challenge" in bench.notes()

    request = order.authenticate_server_request(lpa.challenge(), CONTEXT)
    order.authenticate_client(lpa.call(request))
    assert refusal(order.authenticate_client, lpa.call(request)).error == "noSessionContext"
    with pytest.raises(StatusError, match="6985"):
        lpa.call(header(0xBF36, 1000))
    assert "PrepareDownload must come first" in bench.notes()

    lpa.prepare(order)
    assert refusal(lpa.prepare, order).error == "noSessionContext"
    assert "PrepareDownload must come once" in bench.notes()
    segments = order.segments()
    assert order.finish(lpa.load(segments)).aid
    with pytest.raises(StatusError, match="6985"):
        lpa.load(segments)


def test_failed_attempt_spends_the_challenge(bench):
    order, challenge = bench.order(), bench.lpa.challenge()
    for given, error in (
        (flip(challenge), "euiccChallengeMismatch"),
        (challenge, "noSessionContext"),
    ):
        response = bench.lpa.call(order.authenticate_server_request(given, CONTEXT))
        assert refusal(order.authenticate_client, response).error == error


def test_failed_package_takes_no_more_segments(bench):
    order = bench.prepared()
    *start, last = order.segments()
    assert refusal(order.finish, bench.lpa.load([*start, flip(last)])).error == SECURITY
    with pytest.raises(StatusError, match="6985"):
        bench.lpa.load([last])
    assert "the latest one has failed" in bench.notes()
    assert bench.lpa.cancel(order, "loadBppExecutionError") == "loadBppExecutionError"


def test_cancelling_needs_the_transaction(bench):
    order = bench.prepared()
    refused = refusal(bench.lpa.cancel, order, transaction_id=flip(order.transaction_id))
    assert refused.error == "invalidTransactionId"
    assert "not that of a download in progress" in bench.notes()
    assert order.finish(bench.lpa.load(order.segments())).aid
    assert refusal(bench.lpa.cancel, order).error == "invalidTransactionId"


def test_revocation_list(bench):
    assert parse(bench.lpa.call(tlv(0xBF35, tlv(0xA0)))).value == tlv(0x81, 127)
    assert "no revocation list" in bench.notes()
