"""ModemManager's generic plugin on the AT port, by way of examples/stacks and its guide."""

import contextlib
import re
from pathlib import Path

import pytest

from helpers.control_client import socket_path
from helpers.machine import execute, require
from helpers.stacks import (
    EXAMPLE,
    PIN,
    PUK,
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
from helpers.support import IMSI

# The numbers of ModemManager-enums.h
NO_LOCK, SIM_PIN, SIM_PIN2, SIM_PUK, SIM_PUK2 = range(1, 6)
FAILED, LOCKED, DISABLED, ENABLED = -1, 2, 3, 6
SIM_MISSING = 2
IDLE = 0
SIM_FACILITY = 1
GSM, UMTS, LTE, NR = 1 << 1, 1 << 5, 1 << 14, 1 << 15

ALL_TRIES = {SIM_PIN: 3, SIM_PUK: 10, SIM_PIN2: 3, SIM_PUK2: 10}
INCORRECT = "MobileEquipment.IncorrectPassword"


@pytest.fixture
def port():
    require("ModemManager", "modemmanager")
    with socket_path() as path:
        yield path


@pytest.fixture
def start(port):
    """Gives ModemManager and the control socket of its card, given its options and settings."""
    with contextlib.ExitStack() as cleanup:

        def run(*args, **values):
            control, bus = cleanup.enter_context(card_and_bus(f"unix:{port}", *args, **values))
            return launcher("modemmanager").ModemManager(bus, port), control

        yield run


def expect_modem(manager, **properties):
    expect(manager.bus, manager.modem, **properties)


def expect_3gpp(manager, **properties):
    expect(manager.bus, lambda: manager.properties(manager.path, "Modem.Modem3gpp"), **properties)


def expect_unlocked(manager):
    expect_modem(manager, State=DISABLED, UnlockRequired=NO_LOCK)
    expect(manager.bus, manager.sim, Imsi=IMSI)


@either_card
def test_the_subscriber(start, kind):
    manager, _ = start(*kind, "--set", "DF.GSM/EF.GID1=BA5E", **SUBSCRIBER)
    expect_modem(manager, State=DISABLED, OwnNumbers=[SUBSCRIBER["msisdn"]])
    expect(
        manager.bus,
        manager.sim,
        Imsi=SUBSCRIBER["imsi"],
        SimIdentifier=SUBSCRIBER["iccid"],
        OperatorIdentifier="310410",
        OperatorName=SUBSCRIBER["spn"],
    )
    assert bytes(manager.sim()["Gid1"]).rstrip(b"\xff") == b"\xba\x5e"


def test_retry_counts(start):
    manager, _ = start(pin1_tries=2, puk1_tries=7, pin2_tries=1, puk2_tries=4)
    expect_modem(manager, UnlockRetries={SIM_PIN: 2, SIM_PUK: 7, SIM_PIN2: 1, SIM_PUK2: 4})


def test_unlocking(start):
    manager, _ = start(pin1_enabled="true")
    expect_modem(manager, State=LOCKED, UnlockRequired=SIM_PIN, UnlockRetries=ALL_TRIES)
    assert manager.sim()["Imsi"] == ""
    with fails(INCORRECT):
        manager.call("Sim.SendPin", "s", WRONG)
    expect_modem(manager, State=LOCKED, UnlockRetries=ALL_TRIES | {SIM_PIN: 2})
    manager.call("Sim.SendPin", "s", PIN)
    expect_unlocked(manager)
    expect_modem(manager, UnlockRetries=ALL_TRIES)
    expect_3gpp(manager, EnabledFacilityLocks=SIM_FACILITY)


@either_card
def test_blocking_and_unblocking(start, kind):
    manager, control = start(*kind, pin1_enabled="true")
    for error in INCORRECT, INCORRECT, "MobileEquipment.SimPuk":
        with fails(error):
            manager.call("Sim.SendPin", "s", WRONG)
    manager.await_new_modem()
    expect_modem(manager, State=LOCKED, UnlockRequired=SIM_PUK)
    with fails(INCORRECT):
        manager.call("Sim.SendPuk", "ss", WRONG, "2468")
    # ModemManager asks for the counts in class 00, which a 2G card does not know.
    expect_modem(manager, UnlockRetries={} if kind else ALL_TRIES | {SIM_PIN: 0, SIM_PUK: 9})

    manager.call("Sim.SendPuk", "ss", PUK, "2468")
    expect_unlocked(manager)
    assert control.get("pin1", show_secrets=True) == "2468"


def test_a_card_that_is_blocked_for_good(start):
    manager, _ = start(pin1_enabled="true", pin1_tries=0, puk1_tries=0)
    expect_modem(manager, State=FAILED)


def test_enabling_changing_and_disabling_the_pin(start):
    manager, control = start()
    expect_3gpp(manager, EnabledFacilityLocks=0)
    manager.call("Sim.EnablePin", "sb", PIN, True)
    expect_3gpp(manager, EnabledFacilityLocks=SIM_FACILITY)
    assert control.get("pin1_enabled") is True

    manager.call("Sim.ChangePin", "ss", PIN, "2468")
    with fails(INCORRECT):
        manager.call("Sim.EnablePin", "sb", PIN, False)
    expect_modem(manager, UnlockRetries=ALL_TRIES | {SIM_PIN: 2})
    manager.call("Sim.EnablePin", "sb", "2468", False)
    expect_3gpp(manager, EnabledFacilityLocks=0)
    assert control.get("pin1_enabled") is False


def test_enabled_without_a_network(start):
    manager, _ = start(pin1_enabled="true")
    manager.call("Sim.SendPin", "s", PIN)
    expect_unlocked(manager)
    manager.call("Modem.Enable", "b", True)
    expect_modem(manager, State=ENABLED)
    expect_3gpp(manager, RegistrationState=IDLE, OperatorCode="")
    assert manager.call("Modem.Modem3gpp.Scan") == []
    manager.call("Modem.Enable", "b", False)
    expect_modem(manager, State=DISABLED)


def test_preferred_networks(start):
    # TS 31.102 §4.2.5, with a gap
    manager, control = start(
        "--set", "ADF.USIM/EF.PLMNwAcT=62F2108080" + "FFFFFF0000" + "1300144800"
    )
    assert manager.sim()["PreferredNetworks"] == [("26201", GSM | UMTS), ("310410", LTE | NR)]

    networks = [("99970", NR), ("001001", GSM | LTE)]
    manager.call("Sim.SetPreferredNetworks", "a(su)", networks)
    expect(manager.bus, manager.sim, PreferredNetworks=networks)
    content = control("get", key="ADF.USIM/EF.PLMNwAcT")["hex"]
    assert re.fullmatch("99F9070800" + "0011004080" + "(FFFFFF....)+", content)


def test_no_card(port):
    with card_and_bus(f"unix:{port}") as (control, bus):
        control("remove")
        manager = launcher("modemmanager").ModemManager(bus, port)
        expect_modem(manager, State=FAILED, StateFailedReason=SIM_MISSING)


def test_the_guide(port, tmp_path):
    require("mmcli", "modemmanager")
    sim, unlocked = run_guide("modemmanager.md", tmp_path)
    assert f"imsi: {IMSI}" in sim
    assert INCORRECT in unlocked
    assert "sim-pin (2)" in unlocked
    assert "successfully sent PIN code" in unlocked


def test_an_ordinary_user(port):
    program = Path(require("ModemManager", "modemmanager"))
    plugin = next(program.parents[1].glob("lib/*/ModemManager/libmm-plugin-generic.so"))
    files = program, plugin, require("mmcli", "modemmanager")
    command = "usr/bin/mmcli", "--sim", "any"
    result = run_as_ordinary_user(files, "unix:at", "modemmanager.py", "at", *command)
    assert result.returncode == 0, result.stderr
    assert f"imsi: {IMSI}" in result.stdout


def test_the_launcher_without_a_card(port):
    launcher("modemmanager")
    result = execute(EXAMPLE / "modemmanager.py", port, "echo", "ran")
    assert (result.returncode, result.stdout) == (1, "")
    assert result.stderr.endswith(f"{port} is not a socket\n")
