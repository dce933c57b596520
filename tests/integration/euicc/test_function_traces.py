"""Every form of trace names the ES10 functions, their results and a package's segments."""

import contextlib
import json

import pytest

import vusim
from helpers.rsp import LPAC, NIST, Lpa, Server, StatusError, refusal, tlv
from helpers.rsp.bench import PKIS, package
from helpers.rsp.cards import FIRST, SECOND, euicc
from helpers.rsp.lpa import in_hex
from helpers.rsp.server import hash_of_code
from helpers.support import Card

KINDS = "InitialiseSecureChannel ConfigureISDP StoreMetadata StoreMetadata ReplaceSessionKeys"
MATCHING_ID = b"ORDER-4711-SECRET"


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("traces")
    PKIS[NIST].write(folder / "pki")
    (folder / "euicc.yaml").write_text(euicc(settings={"euicc_pki": str(folder / "pki")}))
    return folder / "euicc.yaml"


@contextlib.contextmanager
def traced(profile, trace, *options):
    with (
        trace.open("w") as writer,
        contextlib.closing(Card("--profile", profile, *options, stderr=writer)) as card,
    ):
        yield Lpa(card.send)


def work(lpa):
    """Gives the hash of the download's confirmation code."""
    context = tlv(0xA0, tlv(0x80, MATCHING_ID), tlv(0xA1, tlv(0x80, bytes(4)), tlv(0xA1)))
    order = Server(PKIS[NIST]).order(
        package(), confirmation_code="1234", tamper={"ctxParams1": context}
    )
    lpa.download(order)
    refusal(lpa.enable, FIRST)
    with pytest.raises(StatusError):
        lpa.call(tlv(0xBF33))
    return hash_of_code("1234", order.transaction_id)


def test_text_capture_and_report(profile, tmp_path):
    trace, capture = tmp_path / "trace", tmp_path / "capture"
    with traced(profile, trace, "--trace", "--pcap", capture, "--report", "-") as lpa:
        work(lpa)
    kinds = KINDS.split() + ["LoadProfileElements"] * (lpa.loaded - 5)
    calls = [
        "GetEUICCChallenge: ok",
        "GetEUICCInfo1: ok",
        "AuthenticateServer: ok",
        "PrepareDownload: ok",
        *(f"LoadBoundProfilePackage segment {n} ({kind}): ok" for n, kind in enumerate(kinds, 1)),
        "EnableProfile: profileNotInDisabledState",
        "DeleteProfile: refused",
    ]
    lines = trace.read_text().splitlines()
    assert [line for line in lines if line.startswith("-- function")] == [
        f"-- function: {call}" for call in calls
    ]
    assert all(call.encode() in capture.read_bytes() for call in calls)
    assert lines[lines.index("  functions:") + 1 : lines.index("  refused:")] == [
        "    " + call.replace(": ", ": 1 ") for call in calls
    ]


def test_json(profile, tmp_path):
    with traced(profile, tmp_path / "trace", "--trace=json", "--report", "-") as lpa:
        work(lpa)
    *events, report = map(json.loads, (tmp_path / "trace").read_text().splitlines())
    blocks = [event for event in events if event.get("segment") == 1]
    assert [event.get("result") for event in blocks] == [None, "ok"]
    assert {(event["function"], event["segment_kind"]) for event in blocks} == {
        ("LoadBoundProfilePackage", "InitialiseSecureChannel")
    }
    assert report["cards"][0]["functions"]["EnableProfile"] == {"profileNotInDisabledState": 1}


@pytest.mark.parametrize("shows", [False, True])
def test_matching_id_and_hash_are_secrets(profile, tmp_path, shows):
    trace, capture = tmp_path / "trace", tmp_path / "capture"
    with traced(profile, trace, "--trace", "--pcap", capture, *["--show-secrets"] * shows) as lpa:
        secrets = MATCHING_ID, work(lpa)
    for secret in secrets:
        halves = secret[:8], secret[-8:]  # A block may end within the secret.
        assert any(half.hex().upper() in trace.read_text() for half in halves) == shows
        assert any(half in capture.read_bytes() for half in halves) == shows


def test_a_block_out_of_turn_is_masked(profile, tmp_path):
    with traced(profile, tmp_path / "trace", "--trace") as lpa:
        lpa.open()
        assert lpa.send(f"81E2910511{MATCHING_ID.hex()}").sw == "6A86"
    assert MATCHING_ID.hex().upper() not in (tmp_path / "trace").read_text()


def test_python_steps_and_answers_of_a_fault(profile):
    with vusim.Card(profile) as card:
        trace, lpa = card.watch(), Lpa(in_hex(card.transmit), LPAC)
        work(lpa)
        for data in "BF3103800105", "BF3100":
            card.fault(function="EnableProfile", data=data, times=1)
            lpa.call(tlv(0xBF31, tlv(0x5A, bytes.fromhex(SECOND))))
        trace.assert_in_order(
            "PrepareDownload",
            "LoadBoundProfilePackage segment=3",
            "EnableProfile profileNotInDisabledState",
            "EnableProfile catBusy",
            "EnableProfile malformed",
        )
        for step in "EnableProfile", "DisableProfile", "LoadBoundProfilePackage segment=99":
            with pytest.raises(AssertionError, match="never happened"):
                trace.assert_in_order(step)
