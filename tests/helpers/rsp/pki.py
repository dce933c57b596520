"""This module reads, makes and saves the keys and certificates of SGP.22, sound or faulty."""

import datetime
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, utils
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.serialization import Encoding
from cryptography.x509.oid import NameOID

NIST, BRAINPOOL = "NIST", "BRP"
# No eUICC has the third curve.
CURVES = {NIST: ec.SECP256R1(), BRAINPOOL: ec.BrainpoolP256R1(), "P384": ec.SECP384R1()}
ROLES = {
    role: f"2.23.146.1.2.1.{number}"
    for number, role in enumerate(["ci", "euicc", "eum", "tls", "auth", "pb", "ds-tls", "ds-auth"])
}
SMDP_OID = "2.999.10"
ECDSA = ec.ECDSA(SHA256())
# These are the files of a certificate and of its key, in osmo-smdpp's layout.
FILES = {
    "ci": ("CertificateIssuer/CERT_CI_ECDSA_{}.der", "CI/SK_CI_ECDSA_{}.pem"),
    "eum": ("EUM/CERT_EUM_ECDSA_{}.der", "EUM/SK_EUM_ECDSA_{}.pem"),
    "auth": ("DPauth/CERT_S_SM_DPauth_ECDSA_{}.der", "DPauth/SK_S_SM_DPauth_ECDSA_{}.pem"),
    "pb": ("DPpb/CERT_S_SM_DPpb_ECDSA_{}.der", "DPpb/SK_S_SM_DPpb_ECDSA_{}.pem"),
}


def extension(certificate, kind):
    return certificate.extensions.get_extension_for_class(kind).value


def point(key):
    return key.public_bytes(Encoding.X962, serialization.PublicFormat.UncompressedPoint)


def verify(certificate, signature, data):
    """Raises InvalidSignature unless `signature`, which is r and s, is the subject's."""
    assert len(signature) == 64, signature.hex()
    r, s = int.from_bytes(signature[:32], "big"), int.from_bytes(signature[32:], "big")
    certificate.public_key().verify(utils.encode_dss_signature(r, s), data, ECDSA)


def verify_issued(certificate, role, issuer):
    issuer.public_key().verify(certificate.signature, certificate.tbs_certificate_bytes, ECDSA)
    assert certificate.issuer == issuer.subject
    authority = extension(certificate, x509.AuthorityKeyIdentifier).key_identifier
    assert authority == extension(issuer, x509.SubjectKeyIdentifier).digest
    policies = extension(certificate, x509.CertificatePolicies)
    assert [policy.policy_identifier.dotted_string for policy in policies] == [ROLES[role]]
    assert extension(issuer, x509.KeyUsage).key_cert_sign
    assert extension(issuer, x509.BasicConstraints).ca


def attribute(name, oid):
    (only,) = name.get_attributes_for_oid(oid)
    return only.value


def verify_card(euicc, eum, ci):
    """Checks the chain of a card, and gives its EID."""
    verify_issued(eum, "eum", ci)
    verify_issued(euicc, "euicc", eum)
    assert extension(euicc, x509.KeyUsage).digital_signature
    eid = attribute(euicc.subject, NameOID.SERIAL_NUMBER)
    assert len(eid) == 32, eid
    # GSMA means the constraint's serialNumber as a prefix of the EID.
    permitted = [
        (attribute(n.value, NameOID.ORGANIZATION_NAME), attribute(n.value, NameOID.SERIAL_NUMBER))
        for n in extension(eum, x509.NameConstraints).permitted_subtrees
    ]
    assert (attribute(euicc.subject, NameOID.ORGANIZATION_NAME), eid[:8]) in permitted
    return eid


class Identity(NamedTuple):
    certificate: x509.Certificate
    key: ec.EllipticCurvePrivateKey | None

    @property
    def der(self):
        return self.certificate.public_bytes(Encoding.DER)

    @property
    def key_id(self):
        return extension(self.certificate, x509.SubjectKeyIdentifier).digest

    @property
    def oid(self):
        names = extension(self.certificate, x509.SubjectAlternativeName)
        return names.get_values_for_type(x509.RegisteredID)[0].dotted_string

    def sign(self, data):
        size = self.key.curve.key_size // 8
        numbers = utils.decode_dss_signature(self.key.sign(data, ECDSA))
        return b"".join(number.to_bytes(size, "big") for number in numbers)


def issue(role, issuer, curve=NIST, oid=SMDP_OID, organization="Tests", iin="89001010", omit=()):
    """Makes a key and its certificate, which signs itself if `issuer` is None.

    `omit` has the classes of the extensions to leave out, such as x509.KeyUsage.
    """
    key = ec.generate_private_key(CURVES[curve])
    owner = x509.NameAttribute(NameOID.ORGANIZATION_NAME, organization)
    name = x509.Name([owner, x509.NameAttribute(NameOID.COMMON_NAME, role)])
    signer, is_ca = issuer.key if issuer else key, role in ("ci", "eum")
    key_id = x509.SubjectKeyIdentifier.from_public_key(key.public_key())
    policy = x509.PolicyInformation(x509.ObjectIdentifier(ROLES[role]), None)
    critical = [
        x509.CertificatePolicies([policy]),
        x509.KeyUsage(not is_ca, False, False, False, False, is_ca, role == "ci", False, False),
    ]
    others = [
        key_id,
        x509.AuthorityKeyIdentifier(issuer.key_id if issuer else key_id.digest, None, None),
        x509.SubjectAlternativeName([x509.RegisteredID(x509.ObjectIdentifier(oid))]),
    ]
    if is_ca:
        critical.append(x509.BasicConstraints(True, 0 if role == "eum" else None))
    if role == "eum":
        subtree = x509.Name([owner, x509.NameAttribute(NameOID.SERIAL_NUMBER, iin)])
        critical.append(x509.NameConstraints([x509.DirectoryName(subtree)], None))
    builder = x509.CertificateBuilder(
        issuer.certificate.subject if issuer else name,
        name,
        key.public_key(),
        x509.random_serial_number(),
        datetime.datetime(2020, 1, 1),
        datetime.datetime(2099, 1, 1),
    )
    for value in critical + others:
        if not isinstance(value, tuple(omit)):
            builder = builder.add_extension(value, value in critical)
    return Identity(builder.sign(signer, SHA256()), key)


def load(folder, certificate_name, key_name):
    """Reads a certificate in DER or PEM, and its key if that is anywhere in the folder."""
    path = folder / certificate_name
    if path.exists():
        certificate = x509.load_der_x509_certificate(path.read_bytes())
    else:
        certificate = x509.load_pem_x509_certificate(path.with_suffix(".pem").read_bytes())
    found = next(folder.rglob(Path(key_name).name), None)
    key = found and serialization.load_pem_private_key(found.read_bytes(), None)
    return Identity(certificate, key)


@dataclass(frozen=True)
class Pki:
    """A CI and what it has certified, on one curve."""

    curve: str
    ci: Identity
    auth: Identity
    pb: Identity
    eum: Identity | None = None

    @classmethod
    def make(cls, curve=NIST):
        ci = issue("ci", None, curve)
        return cls(curve, ci, *(issue(role, ci, curve) for role in ("auth", "pb", "eum")))

    @classmethod
    def read(cls, folder, curve=NIST):
        names = ([name.format(curve) for name in FILES[role]] for role in ("ci", "auth", "pb"))
        return cls(curve, *(load(Path(folder), *pair) for pair in names))

    def write(self, folder):
        """Saves the files and gives the folder, which the PKIs of two curves can share."""
        for role, names in FILES.items():
            identity = getattr(self, role)
            key = identity.key.private_bytes(
                Encoding.PEM,
                serialization.PrivateFormat.TraditionalOpenSSL,
                serialization.NoEncryption(),
            )
            for name, content in zip(names, (identity.der, key), strict=True):
                path = folder / name.format(self.curve)
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
        return folder

    def faulty(self, which, **faults):
        """Gives a PKI whose "auth" or "pb" is issued anew, with these arguments of issue().

        Examples are role="tls", issuer=Pki.make().ci, curve="P384" and oid="2.999.11".
        """
        sound = {"role": which, "issuer": self.ci, "curve": self.curve, "oid": self.auth.oid}
        return replace(self, **{which: issue(**sound | faults)})
