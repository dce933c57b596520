"""This module has an eUICC's card file with an LPA, a server and a trace, to test downloads."""

import contextlib
import itertools

from helpers import saip
from helpers.rsp import BRAINPOOL, NIST, Lpa, Pki, Server, refusal
from helpers.support import Card, rows, settings, vusim

PKIS = {curve: Pki.make(curve) for curve in (NIST, BRAINPOOL)}
NOTIFICATION_OBJECTS = "euicc.notifications", "euicc.sequence_number"
NUMBERS = itertools.count(1)


def package(*elements, header=None):
    """Gives a small package with a new ICCID, and with more elements before its end."""
    first = header or saip.header(iccid=f"890010109876{next(NUMBERS):07}F")
    subscriber = saip.SUBSCRIBER.removeprefix(saip.header())
    return bytes.fromhex(first + subscriber + "".join(elements) + saip.END)


class Bench:
    def __init__(self, card, path, trace):
        self.card, self.path, self.trace = card, path, trace
        self.lpa, self.server = Lpa(card.send), Server(PKIS[NIST])

    def notes(self):
        """Gives what the trace has said since the last call."""
        self.lpa.eid()  # The card traces a command before it reads the next.
        return self.trace.read()

    def memory(self):
        """Gives all that the card file holds, but for the notifications."""
        return {k: v for k, v in rows(self.path).items() if k not in NOTIFICATION_OBJECTS}

    def order(self, contents=None, **options):
        return self.server.order(package() if contents is None else contents, **options)

    def prepared(self, contents=None, **options):
        order = self.order(contents, **options)
        self.lpa.authenticate(order)
        self.lpa.prepare(order)
        return order

    def reset(self):
        self.card.reset()
        self.lpa.forget_channel()

    def refuses(self, order, error, note, command=None):
        """Checks that a download fails for this cause, and leaves at most its signed result."""
        before, listed = self.memory(), self.lpa.notifications()
        self.notes()
        refused = refusal(self.lpa.download, order)
        assert (refused.error, refused.command) == (error, command)
        assert note in self.notes()
        assert self.memory() == before
        if command:
            number = refused.result.notification.number
            assert [item.raw for item in self.lpa.retrieve_notifications(number)] == [
                refused.result.raw
            ]
            self.lpa.remove_notification(number)
        assert self.lpa.notifications() == listed
        return refused


@contextlib.contextmanager
def open_bench(folder, yaml=""):
    """The card trusts both of PKIS. `yaml` has more sections for its profile."""
    for pki in PKIS.values():
        pki.write(folder / "pki")
    path, profile, trace = folder / "euicc.card", folder / "euicc.yaml", folder / "trace"
    profile.write_text(f"extends: euicc\n{yaml}")
    result = vusim("create", path, "--profile", profile, *settings(euicc_pki=folder / "pki"))
    assert result.returncode == 0, result.stderr
    with (
        trace.open("w") as writer,
        trace.open() as reader,
        contextlib.closing(Card(path, "--trace", stderr=writer)) as card,
    ):
        yield Bench(card, path, reader)
