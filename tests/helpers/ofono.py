"""This module starts oFono on a card, and drives its SIM manager."""

from helpers.stacks import expect


def expect_sim(ofono, **properties):
    expect(ofono.bus, ofono.sim, **properties)


def present(ofono, method, *words):
    ofono.call(f"SimManager.{method}", "s" * len(words), *words)


def reinsert(ofono, control):
    control("remove")
    expect_sim(ofono, Present=False)
    control("insert")
