"""A fault gives any error of an ES10 function, a full memory or a power loss, at any segment."""

import os

import pytest

import vusim
from helpers.rsp import ANDROID, LPAC, NIST, Lpa, Server, StatusError, refusal, tlv
from helpers.rsp.asn1 import ERRORS
from helpers.rsp.bench import PKIS, open_bench, package
from helpers.rsp.cards import FIRST, SECOND, enabled, euicc
from helpers.support import vusim as program

MEMORY = "installFailedDueToInsufficientMemoryForProfile"
STYLES = LPAC, ANDROID, LPAC._replace(block_size=7)
# SGP.22 §2.5.5 cuts a package so. Each further segment has profile elements.
COMMANDS = "initialiseSecureChannel configureISDP storeMetadata storeMetadata replaceSessionKeys"


class NoAnswerError(Exception):
    pass


class Rig:
    """An eUICC in this process, with the first of its two profiles enabled"""

    def __init__(self, card):
        self.card, self.server, self.lpa = card, Server(PKIS[NIST]), Lpa(self.send)

    def send(self, command):
        response = self.card.request({"verb": "transmit", "apdu": command})["response"]
        if not response:
            raise NoAnswerError
        return response[:-4], response[-4:]

    def order(self):
        return self.server.order(package(), segment_size=300)

    def download(self):
        return self.lpa.download(self.order())

    def state(self):
        lpa = self.lpa
        return lpa.profiles(), lpa.notifications(), lpa.addresses(), lpa.info2().raw

    def loses_power(self, function, *arguments):
        with pytest.raises(NoAnswerError):
            function(*arguments)
        self.lpa.forget_channel()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("faults")
    PKIS[NIST].write(path / "pki")
    (path / "euicc.yaml").write_text(euicc())
    return path


@pytest.fixture
def rig(folder):
    with vusim.Card(folder / "euicc.yaml", euicc_pki=str(folder / "pki")) as card:
        yield Rig(card)


@pytest.mark.parametrize(
    ("function", "tag", "call"),
    [
        ("EnableProfile", 0xBF31, lambda rig: rig.lpa.enable(SECOND)),
        ("DisableProfile", 0xBF32, lambda rig: rig.lpa.disable(FIRST)),
        ("DeleteProfile", 0xBF33, lambda rig: rig.lpa.delete(SECOND)),
        ("eUICCMemoryReset", 0xBF34, lambda rig: rig.lpa.reset_memory()),
        ("SetNickname", 0xBF29, lambda rig: rig.lpa.set_nickname(FIRST, "Work")),
        ("SetDefaultDpAddress", 0xBF3F, lambda rig: rig.lpa.set_default_address("example.com")),
        ("GetProfilesInfo", 0xBF2D, lambda rig: rig.lpa.profiles()),
        ("ListNotification", 0xBF28, lambda rig: rig.lpa.notifications()),
        ("RetrieveNotificationsList", 0xBF2B, lambda rig: rig.lpa.retrieve_notifications()),
        (
            "RemoveNotificationFromList",
            0xBF30,
            lambda rig: rig.lpa.remove_notification(rig.lpa.notifications()[0].number),
        ),
        ("AuthenticateServer", 0xBF38, Rig.download),
        ("PrepareDownload", 0xBF21, Rig.download),
    ],
)
def test_each_error_by_name_and_number_changes_nothing(rig, function, tag, call):
    rig.download()
    before, trace = rig.state(), rig.card.watch()
    for number, name in ERRORS[tag].items():
        for given in name, number:
            rig.card.fault(function=function, error=given, times=1)
            assert refusal(call, rig).error == name
        trace.assert_in_order(f"{function} {name}", f"{function} {name}")
    assert rig.state() == before
    call(rig)
    trace.assert_in_order(f"{function} undefinedError", function)


def test_each_error_of_a_package_is_signed_and_queued(rig):
    before = rig.state()
    for name in ERRORS[0xBF37].values():
        rig.card.fault(segment="last", error=name, times=1)
        order = rig.order()
        refused = refusal(rig.lpa.download, order)
        assert (refused.error, refused.command) == (name, "loadProfileElements")
        assert rig.lpa.loaded == len(order.segments())
        assert [item.raw for item in rig.lpa.retrieve_notifications()] == [refused.result.raw]
        assert rig.lpa.process_notifications(rig.server)[0].iccid == order.iccid
        assert rig.state() == before
    rig.download()


@pytest.mark.parametrize("style", STYLES, ids=lambda style: str(style.block_size))
def test_segments_and_calls_count_whatever_the_block_size(rig, style):
    rig.lpa = Lpa(rig.send, style)
    for number, command in enumerate([*COMMANDS.split(), *["loadProfileElements"] * 2], 1):
        rig.card.fault(segment=number, action="full_memory", times=1)
        refused = refusal(rig.download)
        assert (refused.error, refused.command, rig.lpa.loaded) == (MEMORY, command, number)
    rig.card.fault(function="SetNickname", error="iccidNotFound", nth=2)
    rig.lpa.set_nickname(FIRST, "first")
    assert refusal(rig.lpa.set_nickname, FIRST, "second").error == "iccidNotFound"
    assert [item.nickname for item in rig.lpa.profiles()] == ["first", None]


def test_the_session_is_left_as_after_a_real_error(rig):
    order = rig.order()
    rig.card.fault(function="AuthenticateServer", error="ciPKUnknown", times=1)
    refused = refusal(rig.lpa.download, order)
    assert refused.result.at(0x80).value == order.transaction_id
    assert refusal(rig.lpa.cancel, order).error == "invalidTransactionId"

    rig.card.fault(function="PrepareDownload", error="invalidSignature", times=1)
    assert refusal(rig.lpa.download, order).error == "invalidSignature"
    assert refusal(rig.lpa.prepare, order).error == "noSessionContext"
    rig.card.fault(function="CancelSession", error="undefinedError", times=1)
    assert refusal(rig.lpa.cancel, order).error == "undefinedError"
    assert rig.lpa.cancel(order) == "endUserRejection"


def test_other_effects_on_a_function(rig):
    rig.card.fault(function="LoadCRL", error="baseCrlMissing")
    assert rig.lpa.call(tlv(0xBF35)) == bytes.fromhex("BF3503810106")
    before = rig.state()
    for keys, sw in (
        ({"action": "full_memory"}, "6A84"),
        ({"action": "fail_commit"}, "6581"),
        ({"status": "6F00"}, "6F00"),
    ):
        rig.card.fault(function="DeleteProfile", times=1, **keys)
        with pytest.raises(StatusError, match=sw):
            rig.lpa.delete(SECOND)
    assert rig.state() == before


@pytest.mark.parametrize("action", ["power_loss_before_commit", "power_loss_after_commit"])
def test_power_loss_at_every_segment(rig, action):
    rig.download()
    count = rig.lpa.loaded
    assert count > 7
    for number in range(1, count + 1):
        before, order = rig.state(), rig.order()
        rig.card.fault(segment=number, action=action, times=1)
        rig.loses_power(rig.lpa.download, order)
        assert rig.lpa.loaded == number
        if number == count and action == "power_loss_after_commit":
            assert rig.lpa.profiles()[-1].iccid == order.iccid
            assert rig.lpa.process_notifications(rig.server)[-1].iccid == order.iccid
        else:
            assert rig.state() == before
            rig.lpa.delete(rig.lpa.download(order).aid)


def test_power_loss_in_a_switch(rig):
    for action, left in ("power_loss_before_commit", FIRST), ("power_loss_after_commit", SECOND):
        rig.card.fault(function="EnableProfile", action=action, times=1)
        rig.loses_power(rig.lpa.enable, SECOND)
        assert enabled(rig.lpa) == [left]


def test_a_profile_has_faults_that_the_card_file_keeps(tmp_path):
    faults = """faults:
      - {error: 9, segment: 4, times: 1}
      - {function: loadboundprofilepackage, segment: last, action: full_memory, times: 1}
    """
    with open_bench(tmp_path, faults) as bench:
        duplicate = "installFailedDueToIccidAlreadyExistsOnEuicc"
        bench.refuses(bench.order(), duplicate, "(fault: error)", "storeMetadata")
        bench.refuses(bench.order(), MEMORY, "(fault: full_memory)", "loadProfileElements")
        bench.lpa.download(bench.order())
    exported = tmp_path / "exported.json"
    exported.write_text(program("export", bench.path, "--format=json", "--show-secrets").stdout)
    common = {"function": "LoadBoundProfilePackage", "times": 1}
    with vusim.Card(exported) as card:
        assert card.request({"verb": "fault", "from_profile": True})["faults"] == [
            common | {"segment": 4, "error": duplicate, "fired": 0},
            common | {"segment": "last", "action": "full_memory", "fired": 0},
        ]


def test_ctl_adds_a_fault(folder):
    with vusim.Card.behind_at_port(folder / "euicc.yaml") as card:
        words = "fault", "function=EnableProfile", "error=catBusy"
        result = program("ctl", *words, env=os.environ | card.environment)
        assert result.returncode == 0, result.stderr
        assert refusal(Rig(card).lpa.enable, SECOND).error == "catBusy"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"function": "DeleteProfile", "error": "catBusy"},
            r"DeleteProfile has only iccidOrAidNotFound \(1\), profileNotInDisabledState \(2\), "
            r"disallowedByPolicy \(3\), undefinedError \(127\)",
        ),
        ({"function": "EnableProfile", "error": 0}, "EnableProfile has only"),
        ({"segment": 1, "error": 16}, r"installFailedDueToUnknownError \(127\)"),
        ({"function": "GetEID", "error": 127}, "GetEID has no errors"),
        ({"function": "EnableProfil", "error": 1}, "did you mean EnableProfile"),
        ({"function": "GetEID", "segment": 1, "action": "drop"}, "only LoadBoundProfilePackage"),
        ({"segment": 0, "action": "drop"}, "a number from 1, or last"),
        ({"error": "catBusy"}, "error needs a function"),
        ({"action": "full_memory"}, "full_memory needs a function"),
        ({"segment": 1, "error": 1, "status": "6F00"}, "an error goes with no action"),
        ({"segment": 1, "error": 1, "command": "SELECT"}, "no command but STORE DATA"),
    ],
)
def test_a_fault_that_cannot_happen_is_refused(rig, keys, message):
    with pytest.raises(vusim.Error, match=message):
        rig.card.fault(**keys)


def test_a_plain_card_has_no_functions():
    with vusim.Card() as card, pytest.raises(vusim.Error, match="only an eUICC"):
        card.fault(function="EnableProfile", error="catBusy")
