"""A served card is killed in the middle of its work, again and again."""

import functools
import itertools
import os
import random
import shutil
import signal
import time
from typing import NamedTuple

import pytest

from helpers.clients import auc_gen, authenticate, resynchronised_sqn
from helpers.machine import strace
from helpers.ota import KEYS, USIM_TAR, USUAL, apdu, envelope
from helpers.serving import serve
from helpers.support import USIM, VERIFY_PIN2, lv, pin, settings, vusim

KILLS = 200
BATCH = 24  # changes that are sent at once; the kill comes within the first few

# Each of these spans pages of the database.
BINARY_SIZE = 10_000
RECORDS = 24
LENGTH = 250  # of a record, and of a write
PROFILE = f"""
files:
  ADF.USIM/EF.Binary:
    id: 6F1A
    structure: transparent
    size: {BINARY_SIZE}
    access: {{read: ALW, update: ALW}}
  ADF.USIM/EF.Linear:
    id: 6F1B
    structure: linear
    record_length: {LENGTH}
    records: {RECORDS}
    access: {{read: ALW, update: ALW}}
  ADF.USIM/EF.Cyclic:
    id: 6F1C
    structure: cyclic
    record_length: {LENGTH}
    records: {RECORDS}
    access: {{read: ALW, update: ALW}}
"""
SELECT_BINARY, SELECT_LINEAR, SELECT_CYCLIC = (f"00A4000C026F1{n}" for n in "ABC")
SEQ_STEP = 32


class State(NamedTuple):
    binary: str = "FF" * BINARY_SIZE
    linear: tuple = ("FF" * LENGTH,) * RECORDS
    cyclic: tuple = ("FF" * LENGTH,) * RECORDS
    tries: int = 3
    sqn: int = SEQ_STEP


class Step(NamedTuple):
    command: str
    answer: str
    states: list  # that the command may leave if it is cut short; the last is its result


@functools.cache
def challenge(sqn):
    return authenticate(auc_gen("--sqn", sqn))


def write(state, select, header, data, **changes):
    return [
        Step(select, "9000", [state]),
        Step(header + lv(data), "9000", [state._replace(**changes)]),
    ]


def write_binary(state, rng):
    offset, data = rng.randrange(BINARY_SIZE - LENGTH), rng.randbytes(LENGTH).hex().upper()
    binary = state.binary[: 2 * offset] + data + state.binary[2 * offset + len(data) :]
    return write(state, SELECT_BINARY, f"00D6{offset:04X}", data, binary=binary)


def write_linear(state, rng):
    index, data = rng.randrange(RECORDS), rng.randbytes(LENGTH).hex().upper()
    linear = (*state.linear[:index], data, *state.linear[index + 1 :])
    return write(state, SELECT_LINEAR, f"00DC{index + 1:02X}04", data, linear=linear)


def write_cyclic(state, rng):
    data = rng.randbytes(LENGTH).hex().upper()
    return write(state, SELECT_CYCLIC, "00DC0003", data, cyclic=(data, *state.cyclic[:-1]))


def try_pin(state, rng):
    """Keeps a try in hand, since a right PIN that is cut short spends one too."""
    spent = state._replace(tries=state.tries - 1)
    if state.tries == 3 and rng.random() < 0.7:
        return [Step("0020008108" + pin("0000"), "63C2", [spent])]
    return [Step(VERIFY_PIN2, "9000", [spent, state._replace(tries=3)])]


def use_sqn(state, rng):
    sqn = state.sqn + SEQ_STEP
    return [Step(challenge(sqn), "6135", [state._replace(sqn=sqn)])]


CHANGES = write_binary, write_linear, write_cyclic, try_pin, use_sqn


def plan(changes, state, rng):
    steps = []
    for change in changes:
        steps += change(state, rng)
        state = steps[-1].states[-1]
    return steps


def possible_states(start, steps, answers):
    """What the answers acknowledge, and then what may have followed unheard."""
    done = len(answers)
    assert answers == [step.answer for step in steps[:done]]
    acknowledged = steps[done - 1].states[-1] if done else start
    return [acknowledged, *(state for step in steps[done:] for state in step.states)]


def read_state(card, used_sqn):
    def records(select):
        card.ok(select)
        return tuple(card.ok(f"00B2{n + 1:02X}04{LENGTH:02X}") for n in range(RECORDS))

    card.ok(USIM, SELECT_BINARY)
    return State(
        binary="".join(card.ok(f"00B0{n:04X}{LENGTH:02X}") for n in range(0, BINARY_SIZE, LENGTH)),
        linear=records(SELECT_LINEAR),
        cyclic=records(SELECT_CYCLIC),
        tries=int(card.send("00200081").sw.removeprefix("63C"), 16),
        sqn=resynchronised_sqn(card.ok(challenge(used_sqn))),
    )


def check_state(card, possible, when):
    state = read_state(card, possible[0].sqn)
    if state not in possible:
        differing = [f for f in State._fields if getattr(state, f) != getattr(possible[0], f)]
        pytest.fail(f"after {when}, these are not as acknowledged: {differing}")
    return state


@pytest.fixture
def path(tmp_path, profile):
    path = tmp_path / "my.card"
    assert vusim("create", path, *profile(PROFILE), *settings(sqn=State().sqn)).returncode == 0
    return path


def test_sigkill_at_random_points(path):
    possible = [State()]
    kills_in_flight = 0
    for seed in range(5 * KILLS):
        rng = random.Random(seed)
        with serve(path) as server:
            peer = server.peer()
            state = check_state(peer, possible, f"kill {seed}")
            if kills_in_flight == KILLS:
                return
            if state.tries < 2:
                peer.ok(VERIFY_PIN2)
                state = state._replace(tries=3)

            steps = plan(rng.choices(CHANGES, k=BATCH), state, rng)
            peer.write(*(step.command for step in steps))
            answers = [peer.read() for _ in range(rng.randrange(BATCH // 2))]
            time.sleep(rng.uniform(0, 0.0003))  # not a wait: it moves the kill within a command
            assert server.stop(signal.SIGKILL) == -signal.SIGKILL
            answers += iter(peer.read, None)
            possible = possible_states(state, steps, answers)
            kills_in_flight += len(answers) < len(steps)

    pytest.fail(f"only {kills_in_flight} kills found the card at work")


def killed_at_each_write(path, commands):
    """Gives a copy of the card and its answers, for each write to the disk that can be its last."""
    for count in itertools.count(1):
        copy = shutil.copy(path, path.with_name(f"{count}.card"))
        writes = "-o", os.devnull, "-P", copy, "-P", f"{copy}-wal", "-e", "trace=pwrite64"
        killer = strace(*writes, "-e", f"inject=pwrite64:signal=KILL:when={count}")
        with serve(copy, prefix=killer) as server:
            peer = server.peer()
            peer.write(*commands)
            answers = list(itertools.islice(iter(peer.read, None), len(commands)))
            status = server.stop()  # the last writes move the log into the file
        yield copy, answers
        if status == 0:
            return
        assert status == -signal.SIGKILL


def test_sigkill_at_each_write_to_the_disk(path):
    """Chance may miss the microseconds between the pages of one commit."""
    steps = [Step(USIM, "9000", [State()]), *plan(CHANGES, State(), random.Random(1))]
    runs = list(killed_at_each_write(path, [step.command for step in steps]))
    for copy, answers in runs:
        with serve(copy) as server:
            check_state(server.peer(), possible_states(State(), steps, answers), copy.name)
    assert len(runs) > 2 * len(CHANGES)


def test_sigkill_within_a_packet_from_the_air(path, card):
    """Its counter is used up exactly if all of its script is done."""
    assert vusim("set", path, *(f"{name}={key}" for name, key in KEYS.items())).returncode == 0
    script = SELECT_BINARY + "00D6000001AA" + "0020008108" + pin("0000") + "00D6270F01BB"
    command = apdu(envelope(USIM_TAR, script))
    seen = set()
    for copy, answers in killed_at_each_write(path, [command]):
        c = card(copy)
        c.ok(USIM, SELECT_BINARY)
        state = c.ok("00B0000001"), c.ok("00B0270F01"), c.send("00200081").sw
        seen.add((*state, USUAL.por(c.ok(command)).status))
        assert state[0] == "AA" or not answers
        c.close()
    assert seen == {("FF", "FF", "63C3", 0), ("AA", "BB", "63C2", 2)}
