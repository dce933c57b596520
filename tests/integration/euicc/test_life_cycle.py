"""Two profiles go from their download to their deletion, with the test SM-DP+ and LPA."""

import pytest
from cryptography.exceptions import InvalidSignature

from helpers.clients import acceptance, auc_gen, authenticate, resynchronised_sqn
from helpers.rsp import ADDRESS, ANDROID, BRAINPOOL, LPAC, NIST, Lpa, Pki, Server, flip, refusal
from helpers.rsp.asn1 import swapped
from helpers.rsp.subscribers import ALICE, BOB
from helpers.support import USIM, Card, pin, settings, vusim


class Handset:
    """A card file in a process of its own, and the LPA that talks to it."""

    def __init__(self, path, style):
        self.path, self.style = path, style
        self.start()

    def start(self):
        self.card = Card(self.path)
        self.lpa = Lpa(self.card.send, self.style)

    def restart(self):
        self.card.close()
        self.start()

    def switch(self, function, profile):
        """Enables or disables as a handset without a toolkit does, which then resets the card."""
        getattr(self.lpa, function)(profile)
        self.card.reset()

    def verify_pin(self, digits):
        self.card.ok(USIM)
        return self.card.send("0020000108" + pin(digits)).sw

    def unlock(self, subscriber):
        """Enters the PIN, and checks the identities (TS 102 221 §13.2, TS 31.102 §4.2.2)."""
        iccid = self.card.ok("00A4080C022FE2", "00B000000A")
        assert swapped(iccid).rstrip("F") == subscriber.iccid
        assert self.verify_pin(subscriber.pin1) == "9000"
        assert self.card.ok("00B0870009") == "08" + swapped("9" + subscriber.imsi)

    def attach(self, subscriber, sqn):
        self.unlock(subscriber)
        vector = vector_for(subscriber, sqn)
        assert self.card.ok(authenticate(vector)) == acceptance(vector)

    def states(self):
        return {profile.iccid: profile.enabled for profile in self.lpa.profiles()}


def keys_of(subscriber):
    return {"k": subscriber.k, "operator": ("--opc", subscriber.opc)}


def vector_for(subscriber, sqn):
    return auc_gen("--sqn", sqn, **keys_of(subscriber))


@pytest.fixture
def handset(tmp_path, style, curve):
    """Gives a handset with an empty eUICC. Its `server` has the same CI."""
    folder, path = tmp_path / "pki", tmp_path / "esim.card"
    for command in (
        ["euicc", "pki", folder],
        ["create", path, "--profile", "euicc", *settings(euicc_pki=folder)],
    ):
        result = vusim(*command)
        assert result.returncode == 0, result.stderr
    handset = Handset(path, style)
    handset.server = Server(Pki.read(folder, curve))
    yield handset
    handset.card.close()


@pytest.mark.parametrize(
    ("style", "curve"), [(LPAC, NIST), (ANDROID, BRAINPOOL)], ids=["lpac", "android"]
)
def test_life_cycle(handset):
    server, numbers = handset.server, []

    def notified():
        """The server verifies each signature, and the card then has no notification left."""
        processed = handset.lpa.process_notifications(server)
        assert handset.lpa.notifications() == []
        assert all(each.address == ADDRESS for each in processed)
        numbers.extend(each.number for each in processed)
        return [(each.event, each.iccid) for each in processed]

    assert handset.lpa.profiles() == []
    orders = (
        server.order(ALICE.package(pin1_enabled="true"), name="Alice", confirmation_code="4711"),
        server.order(BOB.package(pin1_enabled="true"), name="Bob", replace_keys=False),
    )
    alice_aid, bob_aid = (handset.lpa.download(order).aid for order in orders)
    handset.lpa.set_nickname(BOB.iccid, "Büro")
    handset.restart()
    listed = handset.lpa.profiles(tags=bytes.fromhex("5A4F92909F70"))
    assert [(p.iccid, p.aid, p.name, p.nickname, p.enabled) for p in listed] == [
        (ALICE.iccid, alice_aid, "Alice", None, False),
        (BOB.iccid, bob_aid, "Bob", "Büro", False),
    ]
    assert alice_aid != bob_aid
    # An installation has its result, and also the notification that the metadata asks for.
    assert notified() == 2 * [("install", ALICE.iccid)] + 2 * [("install", BOB.iccid)]
    assert handset.card.send(USIM).sw == "6A82"

    # Alice's sequence number gets far ahead, and she loses one try to Bob's PIN.
    handset.switch("enable", ALICE.iccid)
    handset.attach(ALICE, 6368)
    handset.restart()
    handset.attach(ALICE, 6400)
    assert handset.verify_pin(BOB.pin1) == "63C2"
    assert notified() == [("enable", ALICE.iccid)]

    # Bob has all his tries and his own sequence number, and he does not know Alice's key.
    handset.switch("enable", bob_aid)
    assert handset.card.ok(USIM) == "" and handset.card.send("00200001").sw == "63C3"
    handset.attach(BOB, 32)
    handset.restart()
    handset.attach(BOB, 64)
    assert handset.card.send(authenticate(vector_for(ALICE, 6432))).sw == "9862"
    assert handset.states() == {ALICE.iccid: False, BOB.iccid: True}
    assert notified() == [("disable", ALICE.iccid), ("enable", BOB.iccid)]

    # Alice comes back as she was left, and Bob's verified PIN opens nothing of hers.
    handset.switch("enable", alice_aid)
    handset.card.ok(USIM)
    assert [handset.card.send(each).sw for each in ("00B0870009", "00200001")] == ["6982", "63C2"]
    handset.restart()
    handset.unlock(ALICE)
    replayed = handset.card.ok(authenticate(vector_for(ALICE, 6400)))
    assert resynchronised_sqn(replayed, **keys_of(ALICE)) == 6400
    assert notified() == [("disable", BOB.iccid), ("enable", ALICE.iccid)]

    assert refusal(handset.lpa.delete, ALICE.iccid).error == "profileNotInDisabledState"
    handset.lpa.delete(bob_aid)
    handset.attach(ALICE, 6432)
    handset.switch("disable", ALICE.iccid)
    handset.restart()
    assert handset.card.send(USIM).sw == "6A82"
    assert handset.states() == {ALICE.iccid: False}
    handset.lpa.delete(ALICE.iccid)
    handset.restart()
    assert handset.states() == {}
    assert notified() == [("delete", BOB.iccid), ("disable", ALICE.iccid), ("delete", ALICE.iccid)]

    # A profile that is downloaded again has nothing of its former self.
    handset.lpa.download(server.order(ALICE.package(pin1_enabled="true")))
    handset.switch("enable", ALICE.iccid)
    handset.attach(ALICE, 32)
    assert notified() == 2 * [("install", ALICE.iccid)] + [("enable", ALICE.iccid)]
    assert numbers == sorted(set(numbers))


@pytest.mark.parametrize(("style", "curve"), [(LPAC, NIST)], ids=["lpac"])
def test_the_server_notices_each_signature_that_is_changed_on_its_way(handset):
    """The life cycle would prove little if the test server took any signature."""
    lpa, server, package = handset.lpa, handset.server, ALICE.package()
    store_data = lpa.store_data

    def cancel():
        order = server.order(package)
        lpa.authenticate(order)
        lpa.cancel(order)

    def download():
        lpa.download(server.order(package))

    def notify():
        """The last notification is the one that is no installation result."""
        server.handle_notification(lpa.retrieve_notifications()[-1])

    def spoiling(tag):
        def spoil(request):
            response = store_data(request)
            if not response.startswith(bytes.fromhex(tag)):
                return response
            return flip(response, response.rindex(b"\x5f\x37\x40") + 3)

        return spoil

    steps = {"BF38": download, "BF21": download, "BF41": cancel, "BF37": download, "BF2B": notify}
    for tag, step in steps.items():
        lpa.store_data = spoiling(tag)
        with pytest.raises(InvalidSignature):
            step()
