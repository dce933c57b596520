"""This module gives the events of a card, and asserts what must have happened among them."""

import difflib
import json
import re
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

from vusim._backend import Backend, Json
from vusim._errors import Error
from vusim._values import Path

if TYPE_CHECKING:
    from vusim._card import Card

__tracebackhide__ = True  # pytest then shows the line of the test that has failed.

_Matcher: TypeAlias = Callable[[Json], bool]

_COMMANDS = {
    "read": {"READ BINARY", "READ RECORD", "RETRIEVE DATA", "SEARCH RECORD", "SEEK"},
    "wrote": {"UPDATE BINARY", "UPDATE RECORD", "SET DATA", "INCREASE"},
}

# Normal endings, and the warnings with which a command has still had its effect
_CARRIED_OUT = re.compile("9000|(91|9F|61)..|920.|6282|62F[123]|63F[12]")

# For each parameter of a step: where it starts in a command's hex, and what its value looks like
_PARAMETERS = {"P1": (4, ".."), "P2": (6, ".."), "DATA": (10, "(..)+")}

_LINES_SHOWN_MAX = 40
_LIKENESS_MIN = 0.8
_POLL_SECONDS = 0.005


def _was_carried_out(event: Json) -> bool:
    if event.get("fault") == "power_loss_after_commit":
        return event["name"] in _COMMANDS["wrote"]
    if event.get("fault") == "answer" and event["name"] in _COMMANDS["wrote"]:
        return False
    return bool(_CARRIED_OUT.fullmatch(event.get("sw") or ""))


def _file_of(event: Json) -> str | None:
    return event.get("original") or event.get("file")


def _text_of(event: Json) -> str:
    text: str = event.get("text", "-- some events were lost here\n")
    return text


def _quote(title: str, events: list[Json]) -> str:
    lines = "".join(map(_text_of, events)).splitlines()
    if len(lines) > _LINES_SHOWN_MAX:
        lines[:-_LINES_SHOWN_MAX] = [f"({len(lines) - _LINES_SHOWN_MAX} earlier lines)"]
    return "\n  ".join([title, *lines])


def _parameter(word: str) -> tuple[int, str]:
    """Returns the place in a command's hex, and the digits that must stand there."""
    key, _, value = word.upper().partition("=")
    if key in _PARAMETERS and re.fullmatch("[0-9A-F]+", value):
        place, form = _PARAMETERS[key]
        if re.fullmatch(form, value):
            return place, value
    raise Error(f"{word}: expected P1= or P2= with one byte in hex, or data= with any number")


def _functions(events: list[Json]) -> set[str]:
    return {event["function"] for event in events if "function" in event}


def _call(function: str, words: list[str]) -> _Matcher:
    """The words are the rest of a step that names an ES10 function."""
    found = re.fullmatch(r"(?: segment=(\d+))?(?: (\w+))?", "".join(f" {word}" for word in words))
    if not found:
        raise Error(f"{function}: expected at most segment=N and then a result, such as catBusy")
    segment, result = found.groups()
    return lambda event: (
        event.get("function") == function
        and event.get("result") == (result or "ok")
        and (segment is None or event.get("segment") == int(segment))
    )


def _hint(step: str, events: list[Json]) -> str:
    """Names the command, event or verb that the start of a step may be a slip for."""
    seen = {event.get("name") or event["event"] for event in events}
    names = sorted({*_COMMANDS, *seen, *_functions(events)})

    def likeness(name: str) -> float:
        return difflib.SequenceMatcher(None, name.upper(), step[: len(name)].upper()).ratio()

    best = max(names, key=lambda name: (likeness(name), len(name)))
    is_known = any(f"{step} ".startswith(f"{name} ") for name in names)
    return "" if is_known or likeness(best) < _LIKENESS_MIN else f" Did you mean {best!r}?"


class Trace:
    """What has happened to a card since `Card.watch` gave this trace. It goes on growing."""

    __module__ = "vusim"

    def __init__(self, card: "Card", backend: Backend, start: int) -> None:
        self._card = card  # This keeps the card open.
        self._backend = backend
        self._start = start

    def _parsed(self) -> list[Json]:
        return [json.loads(line) for line in self._backend.events[self._start :]]

    def _what_is_known(self) -> list[Json]:
        """A report of a failure is wanted most when the server has gone."""
        try:
            self._backend.sync()
        except Error as cause:
            return [*self._parsed(), {"text": f"-- {cause}\n"}]
        return self._parsed()

    @property
    def events(self) -> list[Json]:
        """The events so far, each with the members that `vusim ctl watch` prints."""
        self._backend.sync()
        events = self._parsed()
        if any(event["event"] == "lost" for event in events):
            raise Error("some of the card's events were lost, so its trace proves nothing")
        return events

    def __str__(self) -> str:
        return "".join(map(_text_of, self._what_is_known()))

    def save(self, path: Path) -> None:
        """Writes the trace as a capture for Wireshark."""
        packets = "".join(event.get("capture", "") for event in self._what_is_known())
        with open(path, "wb") as file:
            file.write(bytes.fromhex(f"{self._backend.capture_start}{packets}"))

    def _find(self, name: str, events: list[Json], needs_content: bool = False) -> str:
        """Returns the path that `_file_of` gives for the file, or raises the card's error."""
        try:
            found = self._backend.ask({"verb": "find", "file": name})
        except Error:
            # The file may have been deleted or swapped away, or the card may be closed.
            former = [each for each in events if name and each.get("file") == name]
            if not former or (needs_content and not name.rpartition("/")[2].startswith("EF.")):
                raise
            found = former[0]
        if needs_content and found.get("df"):
            raise Error(f"{name}: a DF has no content to read or write; name an EF")
        return str(_file_of(found))

    def _access(self, verb: str, name: str, events: list[Json]) -> _Matcher:
        path = self._find(name, events, needs_content=True)
        return lambda event: (
            _file_of(event) == path and event["name"] in _COMMANDS[verb] and _was_carried_out(event)
        )

    def _assert_access(self, verb: str, name: str) -> None:
        events = self.events
        if any(map(self._access(verb, name, events), events)):
            return
        path = self._find(name, events)
        related = [event for event in events if _file_of(event) == path]
        if related:
            detail = _quote("These are its commands on that file:", related)
        else:
            used = sorted({event["file"] for event in events if event.get("file")})
            detail = f"It used only {', '.join(used)}." if used else "It used no file at all."
        raise AssertionError(f"The client never {verb} {path}. {detail}")

    def _assert_no_access(self, verb: str, name: str) -> None:
        events = self.events
        found = list(filter(self._access(verb, name, events), events))
        if found:
            raise AssertionError(_quote(f"The client {verb} {_file_of(found[0])}:", found))

    def assert_read(self, file: str) -> None:
        self._assert_access("read", file)

    def assert_wrote(self, file: str) -> None:
        self._assert_access("wrote", file)

    def assert_never_read(self, file: str) -> None:
        self._assert_no_access("read", file)

    def assert_never_wrote(self, file: str) -> None:
        self._assert_no_access("wrote", file)

    def _action(self, action: str, events: list[Json]) -> _Matcher:
        """An action is a step without its parameters."""
        verb, _, name = action.partition(" ")
        if verb in _COMMANDS:
            return self._access(verb, name, events)
        seen = {event["name"] for event in events if event.get("name")}
        fitting = [each for each in seen if f"{action} ".startswith(f"{each} ")]
        if not fitting:
            return lambda event: bool(event["event"] == action)
        command = max(fitting, key=len)
        name = action[len(command) + 1 :]
        path = name and self._find(name, events)
        return lambda event: (
            event.get("name") == command
            and (not path or _file_of(event) == path)
            and _was_carried_out(event)
        )

    def _step(self, step: str, events: list[Json]) -> _Matcher:
        if not isinstance(step, str):
            raise TypeError(f"a step is text, not {type(step).__name__}")
        words = step.split()
        if words and words[0] in {"LoadBoundProfilePackage", *_functions(events)}:
            return _call(words[0], words[1:])
        parameters = [_parameter(word) for word in words if "=" in word]
        matches = self._action(" ".join(word for word in words if "=" not in word), events)
        return lambda event: (
            matches(event)
            and all(event.get("command", "").startswith(value, at) for at, value in parameters)
        )

    def _missing_step(self, steps: tuple[str, ...], events: list[Json]) -> str | None:
        """Returns the message about the first step that has not happened in its turn."""
        matchers = [self._step(step, events) for step in steps]
        rest = iter(events)
        for number, (step, matches) in enumerate(zip(steps, matchers, strict=True)):
            if any(map(matches, rest)):
                continue
            problem = f"never happened.{_hint(step, events)}"
            if any(map(matches, events)):
                problem = f"did not happen after {steps[number - 1]!r}."
            detail = _quote("This happened:", events) if events else "Nothing happened at all."
            return f"Step {number + 1}, {step!r}, {problem} {detail}"
        return None

    def assert_in_order(self, first: str, *others: str, timeout: float = 0) -> None:
        """Each step must have happened after the one before it; other events may lie between.

        A step is "read FILE", "wrote FILE", a command such as "VERIFY PIN P2=01" or
        "SELECT ADF.USIM", an eUICC's function such as "EnableProfile catBusy", or an event such as
        "reset". The steps may take `timeout` more seconds.
        """
        if not isinstance(timeout, int | float):
            raise TypeError(f"a timeout is a number of seconds, not {type(timeout).__name__}")
        if not timeout >= 0:
            raise Error(f"a timeout is 0 or more seconds, not {timeout}")
        deadline = time.monotonic() + timeout
        while True:
            is_last_look = time.monotonic() >= deadline or self._backend.end
            events = self.events
            if not (message := self._missing_step((first, *others), events)):
                return
            if is_last_look:
                raise AssertionError(message)
            self._wait_for_more(len(events), deadline)

    def _wait_for_more(self, count: int, deadline: float) -> None:
        """This polls, because an APDU in this process would be slower if it had to wake someone."""
        while len(self._backend.events) == self._start + count:
            if self._backend.end or time.monotonic() >= deadline:
                return
            time.sleep(_POLL_SECONDS)
