"""This part times a card from its start to its ATR, and `vusim run` around nothing."""

import statistics
import subprocess
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial

from cards import Card, connect, free_pair_of_ports, listen, new_card_file, null_card, peers, vusim
from harness import Run, heading, ratio

RUNS = 200
ATR_TARGET, PROFILE_TARGET, RUN_TARGET = 2, 1.5, 1.5

SMALL_PROFILE = """\
settings:
  imsi: 999700000000001
  k: 465B5CE8B199B49FAA5F0A2EE238A6BC
  opc: E8ED289DEBA952E4283B54E88E6183CA
services: {gid1: true}
files:
  EF.GID1: {content: BA5E}
"""


def seconds_to_atr(card: Card) -> float:
    with listen(card.usual_port()) as listener, ExitStack() as stack:
        start = time.perf_counter()
        connect(card, listener, stack)
        took = time.perf_counter() - start
    return took


def seconds_to_end(*command: object) -> float:
    start = time.perf_counter()
    words = [str(word) for word in command]
    subprocess.run(words, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def medians_ms(count: int, *timers: Callable[[], float]) -> list[float]:
    """They take turns, so that noise hits all alike."""
    turns = [[timer() for timer in timers] for _ in range(count)]
    return [statistics.median(times) * 1e3 for times in zip(*turns, strict=True)]


def measure(run: Run) -> None:
    count = run.scaled(RUNS)
    profile = run.new_path()
    profile.write_text(SMALL_PROFILE)
    cards = [
        ("To the ATR, in memory", vusim(run), ATR_TARGET),
        ("… from a card file", vusim(run, new_card_file(run)), ATR_TARGET),
        ("… with --set", vusim(run, "--set", "imsi=999700000000001"), PROFILE_TARGET),
        ("… from a small profile", vusim(run, "--profile", profile), PROFILE_TARGET),
        *(("… of the peer", peer, None) for peer in peers(run)),
    ]
    heading("Start, milliseconds", "floor", "card")
    for name, card, target in cards:
        timers = (partial(seconds_to_atr, each) for each in (null_card(run), card))
        floor, figure = medians_ms(count, *timers)
        ratio(name, floor, figure, target)

    floor, figure = medians_ms(
        count,
        lambda: seconds_to_end(run.build / "tools/bench/client", "pcscd", free_pair_of_ports(0)),
        partial(seconds_to_end, run.build / "vusim", "run", "--", "true"),
    )
    ratio("vusim run -- true", floor, figure, RUN_TARGET)
