"""The tests' own GlobalPlatform host agrees with published sessions, so it can judge the card."""

import pytest

from helpers import gp
from helpers.vectors import standard_sets

SESSIONS = {row["session"]: row for row in standard_sets("gp_sessions")}
COMMANDS = standard_sets("gp_commands")


def keys_of(session):
    return gp.Keys(session["enc"], session["mac"], session["dek"])


def opened(session, script, keys=None):
    """Opens a session to a card that expects and answers the pairs of the list `script`."""

    def transmit(command):
        expected, response = script.pop(0)
        assert command.hex().upper() == expected
        return bytes.fromhex(response)

    first, second = session["initialize_update"], session["external_authenticate"]
    script[:0] = (first, session["response"] + "9000"), (second, "9000")
    level, version = int(second[4:6], 16), int(first[4:6], 16)
    return gp.Host(transmit).open(keys or keys_of(session), level, version, first[10:26])


def commands_of(name):
    return [row for row in COMMANDS if row["session"] == name]


@pytest.mark.parametrize("name", SESSIONS)
def test_the_host_replays_a_published_session(name):
    script = []
    host = opened(SESSIONS[name], script)
    for row in commands_of(name):
        if row["response"] == "-":
            assert host.wrap(row["command"]) == row["wrapped_command"]
        else:
            script.append((row["wrapped_command"], row["wrapped_response"] + "9000"))
            assert host.ok(row["command"]) == row["response"]
    assert script == []


@pytest.mark.parametrize("name", [name for name in SESSIONS if SESSIONS[name]["aid"] != "-"])
def test_the_host_predicts_a_pseudo_random_challenge(name):
    session = SESSIONS[name]
    scp = opened(session, []).scp
    predicted = gp.pseudo_random_challenge(keys_of(session), scp.counter, session["aid"])
    assert predicted == scp.card_challenge


@pytest.mark.parametrize("name", ["PYSIM-SCP02-01", "PYSIM-AES128-33"])
def test_the_host_notices_a_card_with_other_keys(name):
    with pytest.raises(AssertionError, match="cryptogram"):
        opened(SESSIONS[name], [], gp.KEYS)


@pytest.mark.parametrize("name", ["PYSIM-AES128-11", "PYSIM-AES256-33"])
def test_the_host_notices_a_changed_response(name):
    row = commands_of(name)[0]
    script = [(row["wrapped_command"], "00" + row["wrapped_response"][2:] + "9000")]
    with pytest.raises(AssertionError, match="R-MAC"):
        opened(SESSIONS[name], script).send(row["command"])


@pytest.mark.parametrize(("channel", "cla", "plain"), [(3, "87", "03"), (19, "EF", "4F")])
def test_a_logical_channel_changes_the_class_byte_and_not_the_mac(channel, cla, plain):
    """The response comes in two parts, as it may under T=0."""
    row = commands_of("PYSIM-AES128-33")[0]
    response = row["wrapped_response"]
    script = [
        (cla + row["wrapped_command"][2:], "6120"),
        (plain + "C0000020", response[:64] + "6108"),
        (plain + "C0000008", response[64:] + "9000"),
    ]
    host = opened(SESSIONS["PYSIM-AES128-33"], script)
    host.channel = channel
    assert host.ok(row["command"]) == row["response"]
