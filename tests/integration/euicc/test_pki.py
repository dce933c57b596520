"""`vusim euicc pki`, `eid` and `euicc_pki`, as cryptography and OpenSSL see them."""

import contextlib
import os
import resource
import shutil
import ssl

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.serialization import Encoding, PrivateFormat

from helpers.control_client import serve_with_control
from helpers.machine import execute, require
from helpers.rsp.asn1 import parse, tlv
from helpers.rsp.lpa import Lpa
from helpers.rsp.pki import (
    BRAINPOOL,
    CURVES,
    NIST,
    Pki,
    extension,
    issue,
    load,
    point,
    verify_card,
    verify_issued,
)
from helpers.rsp.server import Server
from helpers.serving import fleet
from helpers.support import Card, assert_refused, rows, settings, vusim

pytestmark = pytest.mark.usefixtures("like_a_user")

DEFAULT_EID = "89001010000000000000000000000106"
SYSMOCOM_EID = "89049044900000000000000000102355"  # A physical card's, from pySim's cases
SGP26_EID = "89049032123451234512345678901235"


@pytest.fixture(scope="module")
def certs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pki") / "certs"
    result = vusim("euicc", "pki", folder)
    assert (result.returncode, result.stderr) == (0, "")
    return folder


def create(**values):
    return vusim("create", "e.card", "--force", "--profile", "euicc", *settings(**values))


def created(**values):
    """Makes e.card, and gives the notes."""
    result = create(**values)
    assert result.returncode == 0, result.stderr
    return result.stderr


def entries(path="e.card"):
    """The ECASD's entries by their CI's key id, as docs/reference/card-file.md lays them out."""
    ecasd = parse(tlv(0x30, rows(path)["euicc.ecasd"]))
    return {item.at(0x80).value: item for item in ecasd.children if item.tag == 0xA1}


def certificates(entry):
    return [x509.load_der_x509_certificate(entry.at(tag).value) for tag in (0x82, 0x83)]


def certified_eid(ci, path="e.card"):
    """Verifies the card's chain under a CI, and that it names the EID that the card tells."""
    eid = verify_card(*certificates(entries(path)[ci.key_id]), ci.certificate)
    with contextlib.closing(Card(path)) as card:
        assert Lpa(card.send).eid() == eid
    return eid


def key_bytes(identity, encoding=Encoding.PEM, password=None):
    protection = password and serialization.BestAvailableEncryption(password)
    return identity.key.private_bytes(
        encoding, PrivateFormat.PKCS8, protection or serialization.NoEncryption()
    )


def folder_of(tmp_path, files):
    for name, content in files.items():
        path = tmp_path / "own" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return "own"


@pytest.fixture(scope="module")
def foreign():
    """A CI and an EUM for the IIN of SGP.26, by their files' names there."""
    ci = issue("ci", None)
    eum = issue("eum", ci, organization="RSP Test EUM", iin=SGP26_EID[:8])
    files = {
        "CertificateIssuer/CERT_CI_ECDSA_NIST.der": ci.der,
        "EUM/CERT_EUM_ECDSA_NIST.der": eum.der,
        "EUM/SK_EUM_ECDSA_NIST.pem": key_bytes(eum),
    }
    return ci, eum, files


def without(files, word):
    return {name: content for name, content in files.items() if word not in name}


@pytest.mark.parametrize("curve", [NIST, BRAINPOOL])
def test_the_certificates_have_their_roles_and_keys(certs, curve):
    pki = Pki.read(certs, curve)
    eum = load(certs, f"EUM/CERT_EUM_ECDSA_{curve}.der", f"SK_EUM_ECDSA_{curve}.pem")
    tls = load(certs, f"DPtls/CERT_S_SM_DP_TLS_{curve}.der", f"SK_S_SM_DP_TLS_{curve}.pem")
    holders = {"ci": pki.ci, "eum": eum, "auth": pki.auth, "pb": pki.pb, "tls": tls}
    for role, holder in holders.items():
        verify_issued(holder.certificate, role, pki.ci.certificate)
        assert holder.key.curve.name == CURVES[NIST if role == "tls" else curve].name
        assert point(holder.key.public_key()) == point(holder.certificate.public_key())
    assert pki.auth.oid == pki.pb.oid == tls.oid == "2.999.10"
    assert extension(pki.ci.certificate, x509.KeyUsage).crl_sign


@pytest.mark.parametrize("curve", [NIST, BRAINPOOL])
def test_openssl_accepts_the_server(certs, curve):
    require("openssl", "openssl")
    result = execute(
        *("openssl", "verify", "-x509_strict", "-purpose", "sslserver"),
        *("-verify_hostname", "testsmdpplus1.example.com"),
        *("-CAfile", certs / f"CertificateIssuer/CERT_CI_ECDSA_{curve}.pem"),
        certs / f"DPtls/CERT_S_SM_DP_TLS_{curve}.pem",
    )
    assert result.returncode == 0, result.stderr


def test_the_folder_suits_a_server(certs):
    ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_dh_params(certs / "dhparam2048.pem")
    assert all(path.name.startswith("CERT_CI_") for path in (certs / "CertificateIssuer").iterdir())
    assert [path.stat().st_mode & 0o777 for path in certs.rglob("SK_*")] == [0o600] * 10


def test_only_a_new_or_empty_folder_is_filled(tmp_path):
    assert vusim("euicc", "pki", ".").returncode == 0
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.pem")}
    assert_refused(vusim("euicc", "pki", "."), "not empty")
    assert_refused(vusim("euicc", "pki", "dhparam2048.pem"), "Not a directory")
    assert_refused(vusim("euicc", "pki", "no/such"), "no/such", "No such file")
    assert_refused(vusim("euicc", "pki"), "FOLDER", status=2)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.pem")} == before


def test_a_failed_write_leaves_nothing():
    def limit():  # The group and the first certificate fit, but not its PEM.
        resource.setrlimit(resource.RLIMIT_FSIZE, (550, 550))

    assert_refused(vusim("euicc", "pki", "new", preexec_fn=limit), "CERT_CI", "too large")
    assert os.listdir() == []


@pytest.mark.parametrize("eid", [DEFAULT_EID, SYSMOCOM_EID])
def test_a_card_is_certified_on_both_curves(certs, eid):
    assert created(euicc_pki=certs, eid=eid[:30]) == ""
    cis = [Pki.read(certs, curve).ci for curve in (NIST, BRAINPOOL)]
    assert [certified_eid(ci) for ci in cis] == [eid, eid]
    assert list(entries()) == [ci.key_id for ci in cis]
    eum = entries()[cis[0].key_id].at(0x83).value
    assert (eum == (certs / "EUM/CERT_EUM_ECDSA_NIST.der").read_bytes()) == (eid == DEFAULT_EID)


@pytest.mark.parametrize("curve", [NIST, BRAINPOOL])
def test_a_server_with_the_same_folder_gives_the_card_a_profile(certs, curve):
    created(euicc_pki=certs, eid=SYSMOCOM_EID)
    package = vusim("export", "usim", "--format", "saip", "--show-secrets", text=False).stdout
    server = Server(Pki.read(certs, curve))
    order = server.order(package)
    with contextlib.closing(Card("e.card")) as card:
        lpa = Lpa(card.send)
        lpa.download(order)
        assert (order.eid, len(lpa.profiles())) == (SYSMOCOM_EID, 1)


def test_a_card_without_a_folder_has_an_identity_of_its_own():
    assert created() == ""
    first = entries()
    assert vusim("set", "e.card", "protocol=t1").returncode == 0
    assert [entry.raw for entry in entries().values()] == [entry.raw for entry in first.values()]
    assert vusim("set", "e.card", f"eid={SYSMOCOM_EID}").returncode == 0
    ((key_id, entry),) = entries().items()
    euicc, eum = certificates(entry)
    verify_issued(euicc, "euicc", eum)
    assert f"2.5.4.5={SYSMOCOM_EID}" in euicc.subject.rfc4514_string()
    assert key_id not in first
    assert vusim("check", "e.card").stdout == ""


def test_another_eid_needs_the_folder_again(certs):
    created(euicc_pki=certs)
    before = rows("e.card")
    assert_refused(vusim("set", "e.card", f"eid={SYSMOCOM_EID}"), "another EID", "euicc_pki")
    assert rows("e.card") == before
    assert vusim("set", "e.card", f"eid={SYSMOCOM_EID}", f"euicc_pki={certs}").returncode == 0
    ci = Pki.read(certs).ci
    assert certified_eid(ci) == SYSMOCOM_EID
    assert vusim("set", "e.card", "euicc_pki=").returncode == 0
    assert ci.key_id not in entries()


def test_a_served_card_takes_a_folder_that_is_relative_to_the_client(certs):
    created()
    with serve_with_control("e.card") as (_, control):
        change = ["set", f"eid={SYSMOCOM_EID}", f"euicc_pki={certs.name}"]
        result = vusim("ctl", control.path, *change, cwd=certs.parent)
        assert result.returncode == 0, result.stderr
        assert control.get("eid") == SYSMOCOM_EID
    assert certified_eid(Pki.read(certs).ci) == SYSMOCOM_EID


def test_a_folder_counts_from_its_yaml_file(certs, tmp_path):
    name = "a long name, which has more characters than any other setting's value can"
    shutil.copytree(certs, tmp_path / "lab" / name)
    (tmp_path / "lab/e.yaml").write_text(f'extends: euicc\nsettings: {{euicc_pki: "{name}"}}\n')
    assert vusim("create", "e.card", "--profile", "lab/e.yaml").returncode == 0
    shutil.rmtree("lab")
    assert certified_eid(Pki.read(certs).ci) == DEFAULT_EID


def test_a_copy_of_a_card_file_needs_no_folder(certs):
    created(euicc_pki=certs)
    assert vusim("create", "copy.card", "--profile", "e.card").returncode == 0
    assert rows("copy.card") == rows("e.card")


def test_only_an_export_with_secrets_shows_the_private_key(certs):
    created(euicc_pki=certs)
    keys = [entry.at(0x84).value[-32:].hex().upper() for entry in entries().values()]
    for words, shows in [
        ("show e.card --show-secrets", False),
        ("diff euicc e.card --show-secrets", False),
        ("export e.card", False),
        ("export e.card --json", False),
        ("export e.card --show-secrets", True),
    ]:
        shown = vusim(*words.split()).stdout.upper()
        assert shown
        assert [key in shown for key in keys] == [shows, shows]


def test_an_eum_dictates_the_start_of_the_eid(foreign, tmp_path):
    ci, _, files = foreign
    own = folder_of(tmp_path, files)
    note = created(euicc_pki=own)
    eid = certified_eid(ci)
    assert (eid[:8], int(eid) % 97, eid in note) == ("89049032", 1, True)
    assert created(euicc_pki=own, eid=SGP26_EID) == ""
    assert certified_eid(ci) == SGP26_EID
    for other in (DEFAULT_EID, SYSMOCOM_EID):
        assert_refused(create(euicc_pki=own, eid=other), "starts with 89049032", "SK_CI_ECDSA_NIST")


def test_a_ready_certificate_is_used_as_it_is(foreign, tmp_path):
    ci, eum, files = foreign
    model = issue("euicc", eum)
    subject = [
        x509.NameAttribute(x509.NameOID.ORGANIZATION_NAME, "RSP Test EUM"),
        x509.NameAttribute(x509.NameOID.SERIAL_NUMBER, SGP26_EID),
    ]
    old = model.certificate
    ready = x509.CertificateBuilder(
        *(old.issuer, x509.Name(subject), old.public_key(), 1),
        *(old.not_valid_before, old.not_valid_after, list(old.extensions)),
    ).sign(eum.key, old.signature_hash_algorithm)
    files = without(files, "SK_") | {
        "eUICC/CERT_EUICC_ECDSA_NIST.der": ready.public_bytes(Encoding.DER)
    }
    assert_refused(create(euicc_pki=folder_of(tmp_path, files)), "eUICC/SK_EUICC_ECDSA_NIST.pem")
    own = folder_of(tmp_path, {"eUICC/SK_EUICC_ECDSA_NIST.pem": key_bytes(model)})
    assert SGP26_EID in created(euicc_pki=own)
    assert certified_eid(ci) == SGP26_EID
    assert certificates(entries()[ci.key_id])[0] == ready
    assert_refused(create(euicc_pki=own, eid=SYSMOCOM_EID), SGP26_EID, "SK_EUM_ECDSA_NIST.pem")


def test_several_cis_under_any_names(tmp_path):
    ours, other, large = issue("ci", None, BRAINPOOL), issue("ci", None), issue("ci", None, "P384")
    bundle = b"".join(ci.certificate.public_bytes(Encoding.PEM) for ci in (ours, other))
    files = {
        "roots.CRT": b"\xef\xbb\xbf" + bundle.replace(b"\n", b"\r\n"),
        "ci/root.key": key_bytes(ours, Encoding.DER),
        "ci/large.der": large.der,
        "ci/._root.key": bytes(64),
        "ci/crl.der": b"\x30\x00",
    }
    trusted, left_out = created(euicc_pki=folder_of(tmp_path, files)).splitlines()
    assert "without a certificate" in trusted
    assert "ci/large.der is left out" in left_out
    assert certified_eid(ours) == DEFAULT_EID
    assert set(entries()) == {ours.key_id, other.key_id}
    assert entries()[other.key_id].tags == [0x80, 0x81]


def test_a_faulty_folder_names_its_file(foreign, tmp_path):
    ci, eum, files = foreign
    certificate, key = "EUM/CERT_EUM_ECDSA_NIST.der", "EUM/SK_EUM_ECDSA_NIST.pem"

    def with_eum(**faults):
        faulty = issue("eum", ci, **faults)
        return files | {certificate: faulty.der, key: key_bytes(faulty)}

    forged = eum.der[:-1] + bytes([eum.der[-1] ^ 1])
    for faulty, words in [
        (without(files, "CERT_CI"), ["CERT_CI_ECDSA_NIST.der", "vusim euicc pki"]),
        (without(files, "EUM"), [certificate, key, "SK_CI_ECDSA_NIST.pem"]),
        (without(files, "SK_"), [f"add {key}"]),
        (files | {key: key_bytes(issue("eum", ci))}, [f"private key of {certificate}"]),
        (files | {key: key_bytes(eum, password=b"secret")}, ["SK_EUM", "password"]),
        (files | {key: files[key][:100]}, ["SK_EUM", "expected a private key"]),
        (files | {certificate: eum.der[:-1]}, ["CERT_EUM", "expected an X.509"]),
        (files | {certificate: b""}, ["CERT_EUM", "expected an X.509"]),
        (files | {certificate: forged}, [certificate, "signature"]),
        (with_eum(omit=[x509.KeyUsage]), [certificate, "key usage"]),
        (with_eum(omit=[x509.SubjectKeyIdentifier]), [certificate, "key identifier"]),
        (with_eum(curve=BRAINPOOL), [certificate, "another curve"]),
        (files | {"large.pem": bytes(300_000)}, ["large.pem", "256 KiB"]),
    ]:
        assert_refused(create(euicc_pki=folder_of(tmp_path, faulty)), "euicc_pki: own", *words)
        shutil.rmtree("own")
    assert os.listdir() == []


def test_a_pipe_is_not_waited_for():
    os.mkdir("own")
    os.mkfifo("own/pipe.pem")
    assert_refused(create(euicc_pki="own"), "pipe.pem", "regular file")
    assert_refused(create(euicc_pki="own/pipe.pem"), "Not a directory")
    assert_refused(create(euicc_pki="none"), "none", "No such file")


def test_forms_of_an_eid():
    assert "should be 55" in created(eid=SYSMOCOM_EID[:30] + "00")
    for wrong in ("", SYSMOCOM_EID[:31], SYSMOCOM_EID + "0", SYSMOCOM_EID[:31] + "F"):
        assert_refused(create(eid=wrong), "eid", "32 digits")


@pytest.mark.parametrize("setting", [f"eid={DEFAULT_EID}", "euicc_pki=certs"])
def test_a_plain_card_refuses_the_settings(setting):
    assert_refused(vusim("create", "a.card", "--set", setting), "no eUICC", "--profile euicc")


@pytest.mark.parametrize(("protocol", "t15"), [("t0", "803FC782"), ("t1", "453FC782")])
def test_the_atr_tells_of_an_euicc(protocol, t15):
    created(protocol=protocol)
    assert t15 in rows("e.card")["atr"].hex().upper()
    assert vusim("check", "e.card").stdout == ""


def test_a_fleet_says_that_cards_share_an_eid(tmp_path):
    (tmp_path / "cards").mkdir()
    for name, eid in {"a": DEFAULT_EID, "b": SGP26_EID, "c": DEFAULT_EID}.items():
        (tmp_path / f"cards/{name}.yaml").write_text(f"extends: euicc\nsettings: {{eid: {eid}}}\n")
    with fleet(3, "cards") as served:
        (note,) = (line for line in served.log if "EID" in line)
        assert f"cards a and c have the same EID, {DEFAULT_EID}" in note
