"""This is the pytest plugin: the fixtures, their marker, and the report of a failed test."""

import functools
import hashlib
import os
import re
from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from typing import Any, TypeAlias

import pytest

from vusim._card import Card
from vusim._errors import CardWarning
from vusim._pcsc import Switch
from vusim._values import changes_of, is_profile_file, paths_of

_Hook: TypeAlias = Callable[[pytest.Item], Generator[None, Any, None]]
_PlainHook: TypeAlias = Callable[[pytest.Item], None]

_CARDS = pytest.StashKey[dict[str, Card]]()
_NAME_LENGTH_MAX = 100
_MODEM_OPTIONS = "at_dialect", "at_transport"

# A process has one libpcsclite, so it has one switch, however often pytest runs in it.
_switch = functools.cache(Switch)


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("vusim").addoption(
        "--vusim-captures",
        metavar="FOLDER",
        help="keep the captures of failed tests there, and not in pytest's temporary folder",
    )


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "vusim(profile, *changes, **settings): what the card of a vusim fixture is"
    )


def pytest_collection_finish(session: pytest.Session) -> None:
    """An earlier test may use PC/SC without the fixture, so the switch goes in before them all."""
    if any("usim_pcsc" in getattr(item, "fixturenames", ()) for item in session.items):
        _switch()


def _recipe(item: pytest.Item, has_modem: bool) -> tuple[str, list[str]]:
    """Returns the profile and the changes. The marker that is nearer to the test wins."""
    profile = "usim"
    settings: dict[str, str] = {}
    others: list[str] = []
    for marker in reversed(list(item.iter_markers("vusim"))):
        changes, keywords = list(marker.args), dict(marker.kwargs)
        keywords.pop("applets", None)
        if has_modem:  # Else they are refused, as settings.
            keywords = {key: keywords[key] for key in keywords if key not in _MODEM_OPTIONS}
        if "profile" in keywords:
            profile = os.fspath(keywords.pop("profile"))
        elif changes and not (isinstance(changes[0], str) and "=" in changes[0]):
            profile = os.fspath(changes.pop(0))
        for change in changes_of(changes, keywords):
            # vusim takes each setting only once, but any number of changes to one file.
            if setting := re.match(r"(\w+)=", change):
                settings[setting[1].lower()] = change
            else:
                others.append(change)
    if profile != "usim" and is_profile_file(profile, item.path.parent):
        profile = str(item.path.parent / profile)
    return profile, [*settings.values(), *others]


def _applets(item: pytest.Item) -> list[Path]:
    """Returns the applet files of all the markers, each once."""
    paths = (
        (item.path.parent / path).resolve()
        for marker in reversed(list(item.iter_markers("vusim")))
        for path in paths_of(marker.kwargs.get("applets", ()))
    )
    return list(dict.fromkeys(paths))


def _make(request: pytest.FixtureRequest, maker: Callable[..., Card]) -> Card:
    __tracebackhide__ = True
    item = request.node
    profile, changes = _recipe(item, "usim_at" in (request.fixturename, *request.fixturenames))
    card = maker(profile, *changes, applets=_applets(item))
    request.addfinalizer(card.close)
    card.watch()
    item.stash.setdefault(_CARDS, {})[str(request.fixturename)] = card
    return card


@pytest.fixture
def usim(request: pytest.FixtureRequest) -> Card:
    """A new vusim.Card in this process."""
    return _make(request, Card)


@pytest.fixture
def usim_pcsc(request: pytest.FixtureRequest, monkeypatch: pytest.MonkeyPatch) -> Iterator[Card]:
    """A new vusim.Card in a private pcscd, which every PC/SC client of the test finds."""
    card = _make(request, Card.in_pcscd)
    monkeypatch.setenv("VUSIM_CONTROL", card.environment["VUSIM_CONTROL"])
    monkeypatch.setenv("PCSCLITE_CSOCK_NAME", _switch().name)
    _switch().point_at(card.environment["PCSCLITE_CSOCK_NAME"])
    yield card
    _switch().point_at(None)


@pytest.fixture
def usim_at(request: pytest.FixtureRequest, monkeypatch: pytest.MonkeyPatch) -> Card:
    """A new vusim.Card behind a modem's AT port, by default the pseudo-terminal `at_port`."""
    options = {
        key: value
        for marker in reversed(list(request.node.iter_markers("vusim")))
        for key, value in marker.kwargs.items()
        if key in _MODEM_OPTIONS
    }
    card = _make(request, functools.partial(Card.behind_at_port, **options))
    monkeypatch.setenv("VUSIM_CONTROL", card.environment["VUSIM_CONTROL"])
    return card


def _keep_capture(item: pytest.Item, fixture: str, card: Card) -> str:
    """Returns a line for the report. The hash tells apart tests whose names look the same."""
    name = re.sub(r"[^\w.]+", "-", item.name, flags=re.ASCII).strip("-")[:_NAME_LENGTH_MAX]
    digest = hashlib.sha256(item.nodeid.encode(errors="replace")).hexdigest()[:8]
    try:
        if given := item.config.getoption("vusim_captures"):
            folder = item.config.invocation_params.dir / given
        else:
            folder = _temporary_folder(item.config)
        folder.mkdir(parents=True, exist_ok=True)
        path = folder / f"{name}-{fixture}-{digest}.pcapng"
        card.trace.save(path)
    except OSError as cause:
        return f"The capture could not be kept: {cause}"
    return f"The capture is in {path}"


def _temporary_folder(config: pytest.Config) -> Path:
    # The public way to this factory is a fixture, which would slow down every test that passes.
    factory: pytest.TempPathFactory | None = getattr(config, "_tmp_path_factory", None)
    if not factory:
        raise OSError("pytest has no temporary folder; give --vusim-captures")
    return factory.getbasetemp() / "vusim"


# The types of hookimpl came only with pluggy 1.3.
_hook_wrapper: Callable[[_Hook], _Hook] = pytest.hookimpl(hookwrapper=True)
_last_hook: Callable[[_PlainHook], _PlainHook] = pytest.hookimpl(trylast=True)


@_last_hook
def pytest_runtest_call(item: pytest.Item) -> None:
    """This follows the test, which may have asked for its fixture only as it ran."""
    if _CARDS not in item.stash and any(each.name == "vusim" for each in item.own_markers):
        item.warn(CardWarning("the marker vusim had no effect, as the test uses no card fixture"))


@_hook_wrapper
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    outcome = yield
    if _CARDS not in item.stash or outcome.excinfo:
        return
    report: pytest.TestReport = outcome.get_result()
    if report.failed:
        for fixture, card in item.stash[_CARDS].items():
            text = str(card.trace) or "The card got no command.\n"
            report.sections.append(
                (f"APDU trace of {fixture}", text + _keep_capture(item, fixture, card))
            )
    if report.when == "teardown":
        del item.stash[_CARDS]
