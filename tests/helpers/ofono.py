"""This module drives the SIM manager of an oFono that the fixture `start_ofono` has started."""

from helpers.stacks import expect


def expect_sim(ofono, **properties):
    expect(ofono.bus, ofono.sim, **properties)


def present(ofono, method, *words):
    ofono.call(f"SimManager.{method}", "s" * len(words), *words)


def reinsert(ofono, control):
    control("remove")
    expect_sim(ofono, Present=False)
    control("insert")
