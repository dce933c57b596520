"""This module is an SM-DP+. It verifies all that a card signs, and sends faults on request.

An order's `tamper` maps a place to what is sent there: a new value, a function of the right
value, or None to leave the object out. The server signs and MACs what it has changed, so each
entry makes one fault. The places are:

- The value of a field, by its name in the ASN.1. Where two functions have the same field, the
  name ends in 1 for AuthenticateServer, 2 for PrepareDownload and 3 for InitialiseSecureChannel.
- A whole encoded object: either certificate, a structure that is signed, or a request.
- "package", which is the profile package before it is cut into segments.
- "padded", the list of the 86 segments' padded plain texts.
- "firstSequenceOf87", "sequenceOf88", "secondSequenceOf87" and "sequenceOf86", each a list of
  protected segments. The lengths around them follow the change.
- "segments", the list of all that the LPA sends, and a number for one item of that list.
"""

import hashlib
import os
from typing import NamedTuple

from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec

from helpers.rsp import asn1
from helpers.rsp.asn1 import Refused, bit_string, header, number_of, optional, parse, tlv
from helpers.rsp.bsp import BLOCK, Bsp, padded, session_keys
from helpers.rsp.pki import CURVES, point, verify, verify_card

ADDRESS = "testsmdpplus1.example.com"
SIGNATURE, ONE_TIME_KEY = 0x5F37, 0x5F49
PLACES = """
    transactionId1 euiccChallenge serverAddress serverChallenge serverSigned1 serverSignature1
    euiccCiPKIdToBeUsed serverCertificate ctxParams1 AuthenticateServerRequest
    transactionId2 ccRequiredFlag bppEuiccOtpk smdpSigned2 smdpSignature2 hashCc smdpCertificate
    PrepareDownloadRequest
    remoteOpId transactionId3 keyType keyLen hostId smdpOtpk euiccOtpk smdpSign eid
    InitialiseSecureChannelRequest ConfigureISDPRequest
    iccid serviceProviderName profileName iconType icon profileClass notificationConfigurationInfo
    profileOwner profilePolicyRules StoreMetadataRequest
    initialMacChainingValue ppkEnc ppkCmac ReplaceSessionKeysRequest
    package padded firstSequenceOf87 sequenceOf88 secondSequenceOf87 sequenceOf86 segments
"""


class Notification(NamedTuple):
    number: int
    event: str
    address: str
    iccid: str | None

    @classmethod
    def read(cls, metadata):
        assert metadata.tag == 0xBF2F and metadata.tags[:3] == [0x80, 0x81, 0x0C]
        number, events, address, *iccid = metadata.children
        (event,) = events.bits(asn1.EVENTS)
        return cls(number.number, event, address.text, iccid[0].iccid if iccid else None)


class Result(NamedTuple):
    """A ProfileInstallationResult whose signature is right."""

    notification: Notification
    aid: bytes | None
    sima_response: bytes | None
    raw: bytes


def pieces(data, size):
    return [data[start : start + size] for start in range(0, len(data), size)]


def hash_of_code(code, transaction_id):
    return hashlib.sha256(hashlib.sha256(code.encode()).digest() + transaction_id).digest()


class Server:
    def __init__(self, pki, address=ADDRESS):
        self.pki, self.address = pki, address
        self.orders = {}

    def order(self, package, **options):
        """Prepares one download of a package, which is bytes or hex. Order has the options."""
        order = Order(self, package, **options)
        self.orders[order.transaction_id] = order
        return order

    def verify_card(self, euicc, eum):
        """Checks a card's two certificates, and gives its own and its EID."""
        euicc, eum = (x509.load_der_x509_certificate(item.raw) for item in (euicc, eum))
        return euicc, verify_card(euicc, eum, self.pki.ci.certificate)

    def handle_notification(self, pending):
        """Verifies a PendingNotification, and gives its metadata."""
        if pending.tag == 0xBF37:
            order = self.orders[pending.at(0xBF27, 0x80).value]
            return order.verify_result(pending).notification
        assert pending.tag == 0x30
        metadata, signature, *chain = pending.fields(0xBF2F, SIGNATURE, 0x30, 0x30)
        verify(self.verify_card(*chain)[0], signature.value, metadata.raw)
        return Notification.read(metadata)


class Order:
    """One download. Its methods are the server's steps, in their order."""

    def __init__(
        self,
        server,
        package,
        *,
        iccid=None,  # The digits; by default, those of the package's header
        provider="Test provider",
        name="Test profile",
        icon=None,
        icon_type="png",
        profile_class=None,
        notify=None,  # Maps an address to its events; by default, all go to this server
        owner=None,  # The bytes of mccMnc, and perhaps of gid1 and gid2, in a tuple
        rules=None,  # Such as {"ppr1"}
        confirmation_code=None,
        replace_keys=True,
        segment_size=1007,  # This much plain text makes a segment of SGP.22's 1,020 bytes.
        tamper=None,
    ):
        self.server, self.pki, self.tamper = server, server.pki, tamper or {}
        assert all(isinstance(place, int) or place in PLACES.split() for place in self.tamper)
        self.package = bytes.fromhex(package) if isinstance(package, str) else package
        self.confirmation_code = confirmation_code
        self.replace_keys, self.segment_size = replace_keys, segment_size
        self.transaction_id, self.challenge = os.urandom(16), os.urandom(16)
        self.iccid = iccid or asn1.parse_all(self.package)[0].at(0x83).value.hex().rstrip("f")
        notify = {server.address: asn1.EVENTS} if notify is None else notify
        receivers = b"".join(
            tlv(0x30, tlv(0x80, bit_string(events, asn1.EVENTS)), tlv(0x81, address))
            for address, events in notify.items()
        )
        operator = owner and b"".join(optional(0x80 + n, part) for n, part in enumerate(owner))
        self.metadata = self.structure(
            "StoreMetadataRequest",
            0xBF25,
            self.field("iccid", 0x5A, asn1.iccid_bytes(self.iccid)),
            self.field("serviceProviderName", 0x91, provider),
            self.field("profileName", 0x92, name),
            self.field("iconType", 0x93, icon and number_of(icon_type, asn1.ICON_TYPES)),
            self.field("icon", 0x94, icon),
            self.field(
                "profileClass", 0x95, profile_class and number_of(profile_class, asn1.CLASSES)
            ),
            self.field("notificationConfigurationInfo", 0xB6, receivers or None),
            self.field("profileOwner", 0xB7, operator),
            self.field(
                "profilePolicyRules", 0x99, bit_string(rules, asn1.RULES) if rules else None
            ),
        )

    def sent(self, place, value):
        change = self.tamper.get(place, value)
        return change(value) if callable(change) else change

    def field(self, place, tag, value):
        return optional(tag, self.sent(place, value))

    def whole(self, place, encoding):
        return self.sent(place, encoding) or b""

    def structure(self, place, tag, *fields):
        return self.whole(place, tlv(tag, *fields))

    def accepted(self, response, tag):
        """Gives the first choice of a response, or raises the error that is its second."""
        (choice,) = parse(response).children
        if choice.tag == 0xA1:
            raise Refused(tag, choice.fields(0x80, 0x02)[1].number, result=choice)
        assert (parse(response).tag, choice.tag) == (tag, 0xA0)
        return choice

    def authenticate_server_request(self, euicc_challenge, context):
        self.context = self.whole("ctxParams1", context)
        self.signed1 = self.structure(
            "serverSigned1",
            0x30,
            self.field("transactionId1", 0x80, self.transaction_id),
            self.field("euiccChallenge", 0x81, euicc_challenge),
            self.field("serverAddress", 0x83, self.server.address),
            self.field("serverChallenge", 0x84, self.challenge),
        )
        return self.structure(
            "AuthenticateServerRequest",
            0xBF38,
            self.signed1,
            self.field("serverSignature1", SIGNATURE, self.pki.auth.sign(self.signed1)),
            self.field("euiccCiPKIdToBeUsed", 0x04, self.pki.ci.key_id),
            self.whole("serverCertificate", self.pki.auth.der),
            self.context,
        )

    def authenticate_client(self, response):
        ok = self.accepted(response, 0xBF38)
        signed, self.signature1, *chain = ok.fields(0x30, SIGNATURE, 0x30, 0x30)
        self.card_certificate, self.eid = self.server.verify_card(*chain)
        verify(self.card_certificate, self.signature1.value, signed.raw)
        *echoes, self.euicc_info2, context = signed.fields(0x80, 0x83, 0x84, 0xBF22, 0xA0)
        assert echoes == [parse(self.signed1).at(echo.tag) for echo in echoes]
        assert context.raw == self.context
        assert self.pki.ci.key_id in [key.value for key in self.euicc_info2.at(0xAA).children]

    def prepare_download_request(self, entered_code=None):
        signed = self.structure(
            "smdpSigned2",
            0x30,
            self.field("transactionId2", 0x80, self.transaction_id),
            self.field("ccRequiredFlag", 0x01, self.confirmation_code is not None),
            self.field("bppEuiccOtpk", ONE_TIME_KEY, None),
        )
        signature = self.pki.pb.sign(signed + self.signature1.raw)
        self.signature2 = self.field("smdpSignature2", SIGNATURE, signature)
        hashed = entered_code and hash_of_code(entered_code, self.transaction_id)
        return self.structure(
            "PrepareDownloadRequest",
            0xBF21,
            signed,
            self.signature2,
            self.field("hashCc", 0x04, hashed),
            self.whole("smdpCertificate", self.pki.pb.der),
        )

    def accept_one_time_key(self, response):
        signed, signature = self.accepted(response, 0xBF21).fields(0x30, SIGNATURE)
        verify(self.card_certificate, signature.value, signed.raw + self.signature2)
        assert signed.tags in ([0x80, ONE_TIME_KEY], [0x80, ONE_TIME_KEY, 0x04])
        assert signed.at(0x80).value == self.transaction_id
        if self.confirmation_code is not None:
            expected = hash_of_code(self.confirmation_code, self.transaction_id)
            assert signed.at(0x04).value == expected, "the confirmation code is wrong"
        self.euicc_otpk = signed.at(ONE_TIME_KEY).value

    def secure_channel(self):
        """Gives the InitialiseSecureChannelRequest, and the keys that it agrees on."""
        curve, host_id = CURVES[self.pki.curve], self.sent("hostId", b"test server")
        key = ec.generate_private_key(curve)
        template = self.field("keyType", 0x80, b"\x88") + self.field("keyLen", 0x81, b"\x10")
        signed = (
            self.field("remoteOpId", 0x82, 1)
            + self.field("transactionId3", 0x80, self.transaction_id)
            + tlv(0xA6, template, optional(0x84, host_id))
            + self.field("smdpOtpk", ONE_TIME_KEY, point(key.public_key()))
        )
        signature = self.pki.pb.sign(
            signed + self.field("euiccOtpk", ONE_TIME_KEY, self.euicc_otpk)
        )
        signed += self.field("smdpSign", SIGNATURE, signature)
        peer = ec.EllipticCurvePublicKey.from_encoded_point(curve, self.euicc_otpk)
        eid = self.sent("eid", bytes.fromhex(self.eid))
        keys = session_keys(key.exchange(ec.ECDH(), peer), host_id or b"", eid)
        return self.structure("InitialiseSecureChannelRequest", 0xBF23, signed), Bsp(*keys)

    def segments(self):
        """Binds the package, and cuts it into what an LPA sends with one STORE DATA series each."""
        initialise, bsp = self.secure_channel()

        def encrypted(bsp, data):
            parts = pieces(data, self.segment_size)
            return [bsp.segment(0x87, bsp.encrypt(padded(part))) for part in parts]

        configure = encrypted(bsp, self.structure("ConfigureISDPRequest", 0xBF24))
        metadata = [bsp.segment(0x88, part) for part in pieces(self.metadata, self.segment_size)]
        replace = None
        if self.replace_keys:
            keys = [os.urandom(BLOCK) for _ in range(3)]
            fields = map(
                self.field, ("initialMacChainingValue", "ppkEnc", "ppkCmac"), b"\x80\x81\x82", keys
            )
            replace = encrypted(bsp, self.structure("ReplaceSessionKeysRequest", 0xBF26, *fields))
            bsp = Bsp(*keys)
        parts = map(padded, pieces(self.whole("package", self.package), self.segment_size))
        elements = [bsp.segment(0x86, bsp.encrypt(p)) for p in self.sent("padded", list(parts))]

        rest = []
        for place, tag, items in (
            ("firstSequenceOf87", 0xA0, configure),
            ("sequenceOf88", 0xA1, metadata),
            ("secondSequenceOf87", 0xA2, replace),
            ("sequenceOf86", 0xA3, elements),
        ):
            if (items := self.sent(place, items)) is not None:
                start = header(tag, sum(map(len, items)))
                rest += [start + b"".join(items)] if "87" in place else [start, *items]
        first = header(0xBF36, len(initialise) + sum(map(len, rest))) + initialise
        segments = [first, *rest]
        for index in (place for place in self.tamper if isinstance(place, int)):
            segments[index] = self.sent(index, segments[index])
        return self.sent("segments", [segment for segment in segments if segment is not None])

    def verify_result(self, response):
        assert response.tag == 0xBF37
        data, signature = response.fields(0xBF27, SIGNATURE)
        verify(self.card_certificate, signature.value, data.raw)
        transaction_id, metadata, oid, final = data.fields(0x80, 0xBF2F, 0x06, 0xA2)
        assert transaction_id.value == self.transaction_id or "transactionId3" in self.tamper
        assert oid.value == asn1.object_identifier(self.pki.pb.oid)
        notification = Notification.read(metadata)
        assert notification.event == "install"
        (choice,) = final.children
        if choice.tag == 0xA0:
            aid, sima = choice.fields(0x4F, 0x04)
            assert notification.iccid == parse(self.metadata).at(0x5A).iccid
            return Result(notification, aid.value, sima.value, response.raw)
        assert choice.tag == 0xA1 and choice.tags in ([0x80, 0x81], [0x80, 0x81, 0x82])
        sima = choice.get(0x82)
        return Result(notification, None, sima and sima.value, response.raw)

    def finish(self, response):
        """Gives the Result of a successful installation, and raises that of a failed one."""
        result = self.verify_result(parse(response))
        if result.aid is None:
            command, reason, *_ = parse(response).at(0xBF27, 0xA2, 0xA1).children
            raise Refused(0xBF37, reason.number, asn1.BPP_COMMANDS[command.number], result)
        return result

    def cancelled(self, ok):
        """Verifies a CancelSessionResponseOk, and gives its reason."""
        signed, signature = ok.fields(0x30, SIGNATURE)
        verify(self.card_certificate, signature.value, signed.raw)
        transaction_id, oid, reason = signed.fields(0x80, 0x81, 0x82)
        assert transaction_id.value == self.transaction_id
        assert oid.value == asn1.object_identifier(self.pki.auth.oid)
        return asn1.CANCEL_REASONS[reason.number]
