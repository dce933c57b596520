"""This part times an APDU: through pcscd, on the socket alone, and with a commit."""

import re
import statistics
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from subprocess import PIPE, Popen
from typing import NamedTuple

from cards import Card, free_pair_of_ports, insert, new_card_file, null_card, peers, started, vusim
from harness import OPC, SELECT_LOCI, SELECT_USIM, K, Run, authentication, heading, ratio, running

PCSCD_TARGET, SOCKET_TARGET, DURABLE_TARGET = 1.15, 1.2, 1.25
ROUNDS, PASSES_PER_ROUND = 1000, 10
SUCCESS = ".*(9000|61..)"


class Step(NamedTuple):
    command: str
    answer: str  # vusim's
    figure: str = ""  # that it counts in


def select_and_read(figure: str) -> list[Step]:
    return [
        Step("00A4000C026F07", "9000", figure),
        Step("00B0000009", "0809101010325476089000", figure),
    ]


def mix(figure: str) -> list[Step]:
    steps = {
        SELECT_USIM: "9000",
        "00A40004026F07": "61..",
        "00C0000000": "62.*83026F07.*9000",
        "00B0000009": "0809101010325476089000",
        "00A4080C047FFF6FB7": "9000",
        "00B2010410": "11F2FF.*9000",
        "80F2000112": "8410A0000000871002.*9000",
    }
    return [Step(command, answer, figure) for command, answer in steps.items()]


def attach(count: int) -> list[Step]:
    select, authenticate, get_response = authentication(K, OPC, count)
    return [
        Step(*select),
        Step(*authenticate, "AUTHENTICATE"),
        Step(*get_response),
        Step(SELECT_LOCI, "9000"),
        Step(f"00D6000004{count:08X}", "9000", "UPDATE BINARY"),
    ]


@contextmanager
def client(run: Run, *arguments: object, descriptors: Iterable[int] = ()) -> Iterator["Popen[str]"]:
    program = run.build / "tools/bench/client"
    with running(program, *arguments, stdin=PIPE, stdout=PIPE, pass_fds=descriptors) as process:
        assert process.stdin and process.stdout
        if process.stdout.readline() != "ready\n":
            sys.exit(1)
        yield process
        process.stdin.close()
        process.wait()


def compare(timer: "Popen[str]", card: Card, rounds: Iterable[list[Step]], target: float) -> None:
    """Gives each round to the floor and then to the card, so that noise hits both alike."""
    assert timer.stdin and timer.stdout
    times: dict[str, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    refusals = {}
    for steps in rounds:
        turns = [(number, step) for number in (0, 1) for step in steps]
        print(
            *(f"{number} {step.command}" for number, step in turns), "", sep="\n", file=timer.stdin
        )
        timer.stdin.flush()
        for number, step in turns:
            took, answer = (timer.stdout.readline() or sys.exit(1)).split()
            if number == 1 and card.is_ours and not re.fullmatch(step.answer, answer):
                sys.exit(f"{step.command} got the wrong answer {answer}")
            if not re.fullmatch(SUCCESS, answer):
                refusals[step.figure] = f", though it answered {answer[-4:]}"
            times[step.figure][number].append(int(took))
    times.pop("", None)
    for figure, both in times.items():
        floor, median = (statistics.median(each) / 1e3 for each in both)
        ratio(figure, floor, median, target if card.is_ours else None, refusals.get(figure, ""))


@contextmanager
def in_pcscd(run: Run, card: Card) -> Iterator[tuple["Popen[str]", int, int]]:
    """The client, and the process ids of the null card and of the card"""
    port = free_pair_of_ports(card.usual_port())
    with (
        client(run, "pcscd", port) as timer,
        started(null_card(run), port) as floor,
        started(card, port + 1) as other,
    ):
        yield timer, floor, other


def on_sockets(
    run: Run, way: str, cards: tuple[Card, Card], rounds: Iterable[list[Step]], target: float
) -> None:
    with ExitStack() as stack:
        descriptors = [insert(card, stack)[0].fileno() for card in cards]
        with client(run, way, *descriptors, descriptors=descriptors) as timer:
            compare(timer, cards[1], rounds, target)


def measure(run: Run) -> None:
    count = run.scaled(ROUNDS)
    attaches = [attach(number + 1) for number in range(count)]
    for card in vusim(run, new_card_file(run)), *peers(run):
        heading("Median APDU, microseconds", "null card", card.name)
        with in_pcscd(run, card) as (timer, _, _):
            rounds = [mix("Through pcscd") * PASSES_PER_ROUND] * count
            compare(timer, card, rounds, PCSCD_TARGET)
        for way, figure in (
            ("apart", "On the socket, as vpcd sends"),
            ("whole", "… in whole frames"),
        ):
            steps = [Step(SELECT_USIM, "9000"), *select_and_read(figure) * PASSES_PER_ROUND]
            on_sockets(run, way, (null_card(run), card), [steps] * count, SOCKET_TARGET)
        heading("The same, with a commit", "null card", card.name)
        on_sockets(run, "apart", (null_card(run, run.new_path()), card), attaches, DURABLE_TARGET)
