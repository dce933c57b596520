"""This program prints how pySim reads a package's security domain, RFM and applications."""

import json
import sys
from pathlib import Path

from pySim.esim import saip


def text(data):
    return data.hex().upper()


def describe_key(key):
    (component,) = key["keyComponents"]
    numbers = [key["keyVersionNumber"][0], key["keyIdentifier"][0]]
    values = component["keyType"], component["keyData"], key.get("keyCounterValue", b"")
    return [*numbers, *map(text, values)]


def describe_rfm(rfm):
    adf = rfm.get("adfRFMAccess", {}).get("adfAID", b"")
    values = *rfm["tarList"], rfm["minimumSecurityLevel"], rfm["uiccAccessDomain"], adf
    return [*map(text, values)]


def encode(element):
    """An element's own to_der would drop the keys' counters."""
    return saip.asn1.encode("ProfileElement", (element.type, element.decoded))


def decoded(kind):
    return [element.decoded for element in package.get_pes_for_type(kind)]


data = Path(json.load(sys.stdin)).read_bytes()
package = saip.ProfileElementSequence.from_der(data)
(domain,) = decoded("securityDomain")
kinds = "securityDomain", "rfm", "application"
result = {
    "is_der": all(encode(e) in data for e in package.pe_list if e.type in kinds),
    "domain": text(domain["instance"]["instanceAID"]),
    "keys": [describe_key(key) for key in domain["keyList"]],
    "rfm": [describe_rfm(rfm) for rfm in decoded("rfm")],
    "instances": [
        text(i["instanceAID"]) for a in decoded("application") for i in a["instanceList"]
    ],
}
json.dump(result, sys.stdout)
