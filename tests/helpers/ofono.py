"""This module starts oFono on a card, and drives its SIM manager."""

import contextlib

import pytest

from helpers.machine import require
from helpers.serving import reserved_port
from helpers.stacks import card_and_bus, expect, launcher


@pytest.fixture
def port():
    require("ofonod", "ofono")
    with reserved_port() as number:
        yield number


@pytest.fixture
def start(port):
    """Gives oFono and the control socket of its card, given that card's options and settings."""
    with contextlib.ExitStack() as cleanup:

        def run(*args, **values):
            control, bus = cleanup.enter_context(card_and_bus(f"tcp:{port}", *args, **values))
            return launcher("ofono").start(bus, port), control

        yield run


def expect_sim(ofono, **properties):
    expect(ofono.bus, ofono.sim, **properties)


def present(ofono, method, *words):
    ofono.call(f"SimManager.{method}", "s" * len(words), *words)


def reinsert(ofono, control):
    control("remove")
    expect_sim(ofono, Present=False)
    control("insert")
