"""This module makes eUICCs with profiles that no server has brought, and reads their identity."""

import json

from helpers.rsp.asn1 import swapped
from helpers.support import USIM

ICCIDS = "8999970000000000013", "89001010000000000020", "899997000000000011"
IMSIS = "999700000000001", "001010000000002", "999700000000003"
FIRST, SECOND, THIRD = ICCIDS
# These are the AIDs that a physical eUICC gives its first three profiles.
AIDS = [f"A0000005591010FFFFFFFF8900001{number}00" for number in range(3)]


def entry(index, settings=None, **metadata):
    """Gives one item of `esim_profiles`, which has the ICCID and the IMSI with this index."""
    identity = {"iccid": ICCIDS[index], "imsi": IMSIS[index]}
    return {"profile": "usim", "settings": identity | (settings or {}), **metadata}


def euicc(*entries, **sections):
    """Gives an eUICC's YAML text. By default it has two profiles, and the first is enabled."""
    entries = list(entries) or [entry(0, enabled=True), entry(1)]
    return json.dumps({"extends": "euicc", **sections, "esim_profiles": entries})


def through(control):
    """Gives the `send` of an LPA that uses the control request `transmit`."""

    def send(command):
        response = control("transmit", apdu=command)["response"]
        return response[:-4], response[-4:]

    return send


def imsi_of(card):
    return swapped(card.ok(USIM, "00B0870009")[2:])[1:]


def enabled(lpa):
    return [profile.iccid for profile in lpa.profiles() if profile.enabled]


def notified(lpa):
    return [(item.event, item.iccid) for item in lpa.notifications()]
