"""These are the fixtures that more than one test module uses."""

import contextlib
import os
import socket
import tempfile
from pathlib import Path

import pytest

# pytest then explains an assertion that fails in a helper as it explains one in a test.
pytest.register_assert_rewrite("helpers")

from helpers.at_client import modem_with_control
from helpers.building import Installation
from helpers.clients import client, pyscard_command
from helpers.machine import namespace, require, require_pcscd, started
from helpers.ota import KEYS
from helpers.python_package import skip_if_sanitized
from helpers.remote import Terminal
from helpers.serving import reserved_port
from helpers.stacks import card_and_bus, launcher
from helpers.support import VUSIM, Card, settings, vusim
from helpers.vectors import read_vectors
from vusim import _files


@pytest.fixture(autouse=True, scope="session")
def _library_of_the_package():
    """Skips each test whose Python card would load a library that has a sanitizer."""
    find = _files.library
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_files, "library", lambda: skip_if_sanitized() or find())
        yield


@pytest.fixture
def card():
    """Opens a card, given the arguments of `vusim apdu`."""
    with contextlib.ExitStack() as stack:
        yield lambda *args, **options: stack.enter_context(
            contextlib.closing(Card(*args, **options))
        )


@pytest.fixture
def modem():
    """Opens a terminal on the AT port, given the arguments of `vusim serve`."""
    with contextlib.ExitStack() as stack:
        yield lambda *args: stack.enter_context(modem_with_control(*args))


@pytest.fixture
def profile(tmp_path):
    """Saves YAML text, and gives the arguments that make a card from it."""

    def save(text, name="profile.yaml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return "--profile", tmp_path / name

    return save


@pytest.fixture
def from_csv(profile):
    """Saves CSV text, and gives the arguments that make a card from it and from more settings."""
    return lambda text, **values: [*profile(text, "keys.csv"), *settings(**values)]


@pytest.fixture
def ota_terminal(card, tmp_path):
    """Opens a terminal on a new card file with OTA keys, given more arguments of `vusim create`.

    Its `path` is that file, and `notes()` is what the trace has said since the last call.
    """

    def open_terminal(*args, keys=KEYS, **options):
        path = tmp_path / f"ota{len(list(tmp_path.glob('ota*.card')))}.card"
        result = vusim("create", path, *settings(**keys), *args)
        assert result.returncode == 0, result.stderr
        with path.with_suffix(".trace").open("w") as trace:
            terminal = Terminal(card(path, "--trace", stderr=trace), **options)
        terminal.path = path
        terminal.notes = stack.enter_context(path.with_suffix(".trace").open()).read
        return terminal

    with contextlib.ExitStack() as stack:
        yield open_terminal


@pytest.fixture
def test_data():
    """Gives the folder of outside test data, or skips the test."""
    if not os.environ.get("VUSIM_TEST_DATA"):
        pytest.skip("VUSIM_TEST_DATA does not name the folder of outside test data")
    return Path(os.environ["VUSIM_TEST_DATA"])


@pytest.fixture
def vectors(test_data):
    """Reads a table of other people's test vectors. Those of the standards are in the tree."""
    return lambda name: read_vectors(test_data / "vectors" / f"{name}.tsv")


@pytest.fixture
def clone(tmp_path, card):
    """Makes a card file from a dump's text, and gives the card and what vusim had to say."""

    def create(text, encoding="utf-8"):
        number = len(list(tmp_path.glob("clone*.card")))
        dump, path = tmp_path / f"dump{number}", tmp_path / f"clone{number}.card"
        dump.write_bytes(text.encode(encoding))
        result = vusim("create", path, "--profile", dump)
        assert result.returncode == 0, result.stderr
        return card(path), result.stderr

    return create


@pytest.fixture
def real_pcscd(tmp_path):
    """A namespace, and a way to run pcscd in it with one vpcd reader, and to reach that."""
    program, driver = require_pcscd()
    config, path = tmp_path / "reader.conf", tmp_path / "socket"

    @contextlib.contextmanager
    def run(device, command=None):
        config.write_text(f'FRIENDLYNAME "Virtual PCD"\nDEVICENAME {device}\nLIBPATH {driver}\n')
        options = ["--foreground", "--config", config]
        if b"disable-polkit" in Path(program).read_bytes():
            options.append("--disable-polkit")
        # With a socket that already listens, the client need not wait for pcscd to start.
        activate = "sh", "-c", 'LISTEN_FDS=1 LISTEN_PID=$$ exec "$@" 3<&0', "sh"
        path.unlink(missing_ok=True)
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind(str(path))
            listener.listen()
            with started(*inside, *activate, program, *options, stdin=listener, stdout=None):
                listener.close()
                environment = {**os.environ, "PCSCLITE_CSOCK_NAME": str(path)}
                with client(*(command or pyscard_command()), env=environment) as card:
                    yield card

    with namespace() as inside:
        yield inside, run


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Installs the build in a folder that belongs to one test module."""
    return Installation(tmp_path_factory.mktemp("installed"))


@pytest.fixture
def like_a_user(tmp_path, monkeypatch):
    """Runs the test in a folder of its own, with vusim on PATH."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(VUSIM).parent}:{os.environ['PATH']}")


@pytest.fixture
def temporary(monkeypatch):
    """Gives `vusim run` a TMPDIR of its own. One below tmp_path would be too long for a socket."""
    require_pcscd()
    with tempfile.TemporaryDirectory(dir="/tmp") as name:
        monkeypatch.setenv("TMPDIR", name)
        yield Path(name)


@pytest.fixture
def ofono_port():
    """Reserves a TCP port on which oFono can reach a card."""
    require("ofonod", "ofono")
    with reserved_port() as number:
        yield number


@pytest.fixture
def start_ofono(ofono_port):
    """Gives oFono and the control socket of its card, given that card's options and settings."""
    with contextlib.ExitStack() as cleanup:

        def run(*args, **values):
            control, bus = cleanup.enter_context(card_and_bus(f"tcp:{ofono_port}", *args, **values))
            return launcher("ofono").start(bus, ofono_port), control

        yield run
