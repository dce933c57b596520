"""oFono's phonesim plugin on the AT port, by way of examples/stacks and its guide."""

import re
from pathlib import Path

import pytest

from helpers.clients import auc_gen
from helpers.machine import execute, require
from helpers.milenage_set import RAND
from helpers.ofono import expect_sim, present, reinsert
from helpers.stacks import (
    EXAMPLE,
    PIN,
    PIN2,
    PUK,
    PUK2,
    SUBSCRIBER,
    WRONG,
    card_and_bus,
    either_card,
    expect,
    fails,
    launcher,
    run_as_ordinary_user,
    run_guide,
)
from helpers.support import IMSI, SIM_2G, K

ALL_TRIES = {"pin": 3, "puk": 10, "pin2": 3, "puk2": 10}
FAILED = "org.ofono.Error.Failed"
# For a card that oFono has read and then loses. The guide says why.
NO_ISIM = "--profile", EXAMPLE / "no-isim.yaml"
either_removable_card = pytest.mark.parametrize("kind", [NO_ISIM, SIM_2G], ids=["usim", "2g"])


def expect_ready(ofono, imsi=IMSI, **properties):
    ofono.bus.until(lambda: ofono.has("Phonebook"))
    expect_sim(ofono, PinRequired="none", SubscriberIdentity=imsi, **properties)


@either_card
def test_the_subscriber(start_ofono, kind):
    ofono, _ = start_ofono(*kind, **SUBSCRIBER)
    ofono.switch("Online", True)  # Only then does it read the provider's name.
    expect_ready(
        ofono,
        SUBSCRIBER["imsi"],
        CardIdentifier=SUBSCRIBER["iccid"],
        MobileCountryCode="310",
        MobileNetworkCode="410",
        SubscriberNumbers=[SUBSCRIBER["msisdn"]],
        ServiceProviderName=SUBSCRIBER["spn"],
        LockedPins=[],
        Retries=ALL_TRIES,
    )


def test_online_without_a_network(start_ofono):
    ofono, _ = start_ofono()
    registration = "NetworkRegistration.GetProperties"
    for _ in range(2):
        ofono.switch("Online", True)
        ofono.bus.until(lambda: ofono.has("NetworkRegistration"))
        expect(ofono.bus, lambda: ofono.call(registration), Status="unregistered")
        assert ofono.call("NetworkRegistration.Scan") == []
        ofono.switch("Online", False)
        ofono.bus.until(lambda: not ofono.has("NetworkRegistration"))
    expect_ready(ofono)


@either_card
def test_writing_the_own_number(start_ofono, kind):
    ofono, control = start_ofono(*kind)
    expect_sim(ofono, SubscriberNumbers=["+15555550100"])
    numbers = launcher("private_bus").GLib.Variant("as", ["+4930123456"])
    ofono.call("SimManager.SetProperty", "sv", "SubscriberNumbers", numbers)
    # TS 31.102 §4.4.2.3
    record = control("get", key="DF.TELECOM/EF.MSISDN:1" if kind else "ADF.USIM/EF.MSISDN:1")["hex"]
    assert record[-28:] == "06919403214365".ljust(28, "F")


# The GSM alphabet of TS 23.038 §6.2.1, and the three forms of UCS2 in TS 102 221 Annex A
NAMES = {
    "Ada": "416461",
    "Jürgen @ €": "4A7E7267656E2000201B65",
    "東京": "8067714EAC",
    "Иван 2": "81060898B2B0BD2032",
    "Ζωή": "82030390" + "86B99E",
}


def import_entries(ofono):
    cards = ofono.call("Phonebook.Import")
    return re.findall(r"(?m)^FN:(.*)\r\nTEL;TYPE=VOICE:(.*)\r$", cards)


def write_entry(control, record, name):
    """Its number is +4930123450, plus that of the record."""
    content = name.ljust(40, "F") + f"069194032143{record}5".ljust(28, "F")
    control.set(f"DF.TELECOM/EF.ADN:{record}={content}")


@either_card
def test_the_phone_book(start_ofono, kind):
    ofono, control = start_ofono(*kind)
    records = dict(zip((1, 2, 4, 5, 9), NAMES, strict=True))
    for record, name in records.items():
        write_entry(control, record, NAMES[name])
    assert import_entries(ofono) == [(name, f"+493012345{n}") for n, name in records.items()]


def test_a_name_cannot_forge_a_reply(start_ofono):
    ofono, control = start_ofono()
    write_entry(control, 1, b'"\r\nOK\r\n+USIMSTATE: 0'.hex())
    write_entry(control, 2, NAMES["Ada"])
    forger, ada = import_entries(ofono)
    assert (forger[1], ada) == ("+4930123451", ("Ada", "+4930123452"))
    assert ofono.sim()["Present"]


@either_card
def test_entering_the_pin(start_ofono, kind):
    ofono, _ = start_ofono(*kind, pin1_enabled="true")
    expect_sim(
        ofono,
        PinRequired="pin",
        LockedPins=["pin"],
        Retries=ALL_TRIES,
        CardIdentifier="8900101012345678904",
        SubscriberIdentity=None,
    )
    with fails(FAILED):
        present(ofono, "EnterPin", "pin", WRONG)
    expect_sim(ofono, PinRequired="pin", Retries=ALL_TRIES | {"pin": 2})
    present(ofono, "EnterPin", "pin", PIN)
    expect_ready(ofono, LockedPins=["pin"], Retries=ALL_TRIES)
    ofono.switch("Online", True)
    expect_sim(ofono, ServiceProviderName="vusim")


def test_changing_the_pin(start_ofono):
    ofono, control = start_ofono(*NO_ISIM, pin1_enabled="true")
    present(ofono, "EnterPin", "pin", PIN)
    expect_ready(ofono)
    with fails(FAILED):
        present(ofono, "ChangePin", "pin", WRONG, "2468")
    expect_sim(ofono, Retries=ALL_TRIES | {"pin": 2})
    present(ofono, "ChangePin", "pin", PIN, "2468")

    reinsert(ofono, control)
    expect_sim(ofono, PinRequired="pin", Retries=ALL_TRIES)
    with fails(FAILED):
        present(ofono, "EnterPin", "pin", PIN)
    present(ofono, "EnterPin", "pin", "2468")
    expect_ready(ofono)


@either_removable_card
def test_locking_and_unlocking(start_ofono, kind):
    ofono, control = start_ofono(*kind)
    with fails(FAILED):
        present(ofono, "LockPin", "pin", WRONG)
    expect_sim(ofono, LockedPins=[], Retries=ALL_TRIES | {"pin": 2})
    present(ofono, "LockPin", "pin", PIN)
    reinsert(ofono, control)
    expect_sim(ofono, PinRequired="pin", LockedPins=["pin"])

    present(ofono, "EnterPin", "pin", PIN)
    expect_ready(ofono)
    present(ofono, "UnlockPin", "pin", PIN)
    reinsert(ofono, control)
    expect_ready(ofono, LockedPins=[])


@either_card
def test_blocking_and_unblocking(start_ofono, kind):
    ofono, control = start_ofono(*kind, pin1_enabled="true")
    for tries in 2, 1, 0:
        with fails(FAILED):
            present(ofono, "EnterPin", "pin", WRONG)
        expect_sim(ofono, Retries=ALL_TRIES | {"pin": tries})
    expect_sim(ofono, PinRequired="puk")
    with fails(FAILED):
        present(ofono, "ResetPin", "puk", WRONG, "2468")
    expect_sim(ofono, PinRequired="puk", Retries=ALL_TRIES | {"pin": 0, "puk": 9})

    present(ofono, "ResetPin", "puk", PUK, "2468")
    expect_ready(ofono, Retries=ALL_TRIES)
    assert control.get("pin1", show_secrets=True) == "2468"


def test_blocking_the_pin_of_a_card_in_use(start_ofono):
    ofono, _ = start_ofono(*NO_ISIM, pin1_tries=1)
    with fails(FAILED):
        present(ofono, "LockPin", "pin", WRONG)
    expect_sim(ofono, PinRequired="puk", SubscriberIdentity=None)
    present(ofono, "ResetPin", "puk", PUK, "2468")
    expect_ready(ofono, Retries=ALL_TRIES)


def test_pin2(start_ofono):
    ofono, control = start_ofono(pin2_tries=2)
    present(ofono, "ChangePin", "pin2", PIN2, "1357")
    for tries in 2, 1, 0:
        with fails(FAILED):
            present(ofono, "ChangePin", "pin2", PIN2, "1357")
        expect_sim(ofono, Retries=ALL_TRIES | {"pin2": tries})
    expect_sim(ofono, PinRequired="puk2")
    present(ofono, "ResetPin", "puk2", PUK2, "2468")
    expect_ready(ofono, Retries=ALL_TRIES)
    assert control.get("pin2", show_secrets=True) == "2468"


def test_it_does_not_ask_for_a_puk2_that_is_spent(start_ofono):
    ofono, _ = start_ofono(pin2_tries=0, puk2_tries=1)
    expect_ready(ofono)
    with fails(FAILED):
        present(ofono, "ChangePin", "pin2", PIN2, "1357")
    expect_sim(ofono, PinRequired="puk2")
    with fails(FAILED):
        present(ofono, "ResetPin", "puk2", WRONG, "2468")
    expect_ready(ofono, Retries=ALL_TRIES | {"pin2": 0, "puk2": 0})


def test_fixed_dialling_halts_it(start_ofono):
    ofono, _ = start_ofono("--set", "EF.EST=01")  # TS 31.102 §4.2.47
    expect_sim(ofono, FixedDialing=True, SubscriberIdentity=None)


def test_removal_and_another_card(start_ofono):
    ofono, control = start_ofono(*NO_ISIM)
    ofono.switch("Online", True)
    expect_ready(ofono, ServiceProviderName="vusim")
    control("remove")
    expect_sim(ofono, Present=False, SubscriberIdentity=None)
    assert not ofono.has("Phonebook")

    control.set(*(f"{key}={value}" for key, value in SUBSCRIBER.items()))
    control("insert")
    expect_ready(ofono, SUBSCRIBER["imsi"], CardIdentifier=SUBSCRIBER["iccid"])
    ofono.switch("Online", True)
    expect_sim(ofono, ServiceProviderName=SUBSCRIBER["spn"])


def test_no_card_at_first(ofono_port):
    with card_and_bus(f"tcp:{ofono_port}") as (control, bus):
        control("remove")
        ofono = launcher("ofono").Ofono(bus, ofono_port)
        ofono.switch("Powered", True)
        bus.until(lambda: ofono.has("SimManager"))
        assert ofono.sim() == {"Present": False}
        control("insert")
        expect_ready(ofono)


def authenticate(ofono, application, method, signature, *values):
    paths = {
        properties["Type"]: path
        for path, properties in ofono.call("SimAuthentication.GetApplications").items()
    }
    return ofono.call(method, signature, *values, path=paths[application])


def in_hex(keys):
    return {name: bytes(value).hex().upper() for name, value in keys.items()}


def challenge(ofono, application, vector):
    method = {"Umts": "USimApplication.UmtsAuthenticate", "Ims": "ISimApplication.ImsAuthenticate"}
    values = (bytes.fromhex(vector[name]) for name in ("RAND", "AUTN"))
    return in_hex(authenticate(ofono, application, method[application], "ayay", *values))


@pytest.mark.parametrize(
    ("application", "names"), [("Umts", ["RES", "CK", "IK", "Kc"]), ("Ims", ["RES", "CK", "IK"])]
)
def test_authentication(start_ofono, application, names):
    ofono, _ = start_ofono(pin1_enabled="true")
    present(ofono, "EnterPin", "pin", PIN)
    expect_ready(ofono)
    vector = auc_gen("--sqn", 6400)
    assert challenge(ofono, application, vector) == {name: vector[name] for name in names}

    replayed = challenge(ofono, application, vector)
    assert auc_gen("--auts", replayed["AUTS"])["SQN.MS"] == "6400"
    with fails("org.ofono.Error.NotSupported"):
        challenge(ofono, application, auc_gen("--sqn", 6432, k="1" + K[1:]))


def test_gsm_authentication(start_ofono):
    ofono, _ = start_ofono()
    rands = RAND, RAND[::-1], "00" * 16
    method = "USimApplication.GsmAuthenticate"
    keys = authenticate(ofono, "Umts", method, "aay", list(map(bytes.fromhex, rands)))
    vectors = (auc_gen(rand=rand) for rand in rands)
    assert list(map(in_hex, keys)) == [{"SRES": each["SRES"], "Kc": each["Kc"]} for each in vectors]


def test_the_identity_of_the_isim(start_ofono):
    # oFono would derive the usual one from the IMSI by itself.
    impi = "alice@ims.example.org"
    ofono, _ = start_ofono("--set", f"EF.IMPI=80{len(impi):02X}{impi.encode().hex()}")
    assert ofono.sim()["ImsPrivateIdentity"] == impi
    assert ofono.call("SimAuthentication.GetProperties") == {"NetworkAccessIdentity": impi}


def test_a_2g_card_has_no_applications(start_ofono):
    ofono, _ = start_ofono(*SIM_2G)
    expect_ready(ofono, ImsPrivateIdentity=None)
    assert not ofono.has("SimAuthentication")


def test_the_guide(ofono_port, tmp_path):
    scripts = run_guide("ofono.md", tmp_path, lambda text: text.replace("27007", str(ofono_port)))
    properties, phone_book, wrong_pin, menu = scripts
    assert 'string "Balance"' in menu
    assert f'string "{IMSI}"' in properties
    assert "FN:Иван\nTEL;TYPE=VOICE:+4930123456" in phone_book
    assert FAILED in wrong_pin
    assert wrong_pin.endswith("\n2\n3\n")


def test_an_ordinary_user(ofono_port):
    program = Path(require("ofonod", "ofono"))
    query = "--dest=org.ofono", "/vusim", "org.ofono.SimManager.GetProperties"
    command = "dbus-send", "--system", "--print-reply", *query
    result = run_as_ordinary_user([program], f"tcp:{ofono_port}", "ofono.py", ofono_port, *command)
    assert result.returncode == 0, result.stderr
    assert f'string "{IMSI}"' in result.stdout


def test_the_launcher_without_a_card(ofono_port, tmp_path):
    launcher("ofono")
    result = execute(EXAMPLE / "ofono.py", ofono_port, "touch", tmp_path / "ran")
    assert result.returncode == 1
    assert f"port {ofono_port}" in result.stderr.splitlines()[-1]
    assert not (tmp_path / "ran").exists()
