"""GlobalPlatformPro and GPShell run the commands of docs/guides/globalplatform.md."""

import contextlib
import re
import shutil

import pytest

from helpers import cap, gp
from helpers.building import BUILD, WALLET, succeed
from helpers.machine import namespace
from helpers.manual import assert_shown, blocks
from helpers.support import ROOT, Card, lv, vusim

STEPS = blocks("guides/globalplatform.md", "sh")
CREATE, CHANGE_KEYS, BUILD_WALLET, INSTALL, LOCK, DELETE, GPSHELL, WITH_CAP = STEPS
PACKAGE, APPLET, INSTANCE = "F077616C6C", "F077616C6C6574", "F077616C6C657401"
LIST = "vusim run gp.card --applet ./wallet.so -- gp --list"
TEST_KEYS = gp.Keys(*["404142434445464748494A4B4C4D4E4F"] * 3)
NEW_KEYS = gp.Keys(*["00112233445566778899AABBCCDDEEFF"] * 3)

pytestmark = [
    pytest.mark.usefixtures("like_a_user", "temporary"),
    pytest.mark.parametrize("protocol", ["t0", "t1"]),
    pytest.mark.parametrize("scp", ["02", "03"]),
]


def needs(program):
    """Debian has no package of either tool, so even CI may skip."""
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not on PATH")


@pytest.fixture
def shell():
    """Runs lines of the guide where there is no network, and gives their output."""
    with namespace() as inside:
        yield lambda *lines: succeed(*inside, "sh", "-ec", "\n".join(lines))


@pytest.fixture
def create(scp, protocol):
    """Gives the guide's first lines, for a card with these protocols."""
    return CREATE.replace("scp=03", f"scp={scp} --set protocol={protocol}").splitlines()


@pytest.fixture(scope="module")
def wallet(installed):
    return installed.plugin(installed.root / "wallet.so", WALLET)


@contextlib.contextmanager
def own_host(keys=TEST_KEYS):
    """Opens the card file with the tests' own host, to see what a tool has done to it."""
    with contextlib.closing(Card("gp.card", "--applet", "./wallet.so")) as card:
        host = gp.Host(gp.over(card))
        host.select()
        yield host.open(keys)


def select_instance():
    result = vusim("apdu", "gp.card", "--applet", "./wallet.so", input="00A4040C" + lv(INSTANCE))
    return result.stdout.strip()


@needs("gp")
def test_globalplatformpro(shell, create, scp, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.setenv("PKG_CONFIG_PATH", str(BUILD / "meson-uninstalled"))
    shell(BUILD_WALLET)
    listing = shell(*create)
    assert f"GP SCP{scp}" in listing
    assert f"ISD: {gp.ISD_AID}" in listing
    assert_shown("globalplatform.md", listing)

    variable, lock, unlock = CHANGE_KEYS.splitlines()
    shell(variable, lock)
    with own_host(NEW_KEYS) as host:
        host.initialize(TEST_KEYS)
        assert not host.scp.card_is_genuine
    shell(variable, unlock)

    listing = shell(INSTALL, LIST)
    assert f"APP: {INSTANCE} (SELECTABLE)" in listing
    assert select_instance() == "9000"

    shell(LOCK)
    with own_host() as host:
        assert host.status(gp.APPLICATIONS)[INSTANCE].life_cycle == gp.SELECTABLE | gp.LOCKED

    unlock, delete = DELETE.splitlines()
    shell(unlock)
    assert select_instance() == "9000"
    shell(delete)
    with own_host() as host:
        assert INSTANCE not in host.status(gp.APPLICATIONS)


@needs("gp")
def test_globalplatformpro_with_a_cap_file(shell, create, wallet, tmp_path):
    shutil.copy(wallet, tmp_path)
    cap.write_cap(tmp_path / "wallet.cap", PACKAGE, [APPLET], size=700)
    *install, delete = WITH_CAP.splitlines()
    listing = shell(*create[:2], *install, LIST)
    assert f"APP: {INSTANCE} (SELECTABLE)" in listing
    assert f"PKG: {PACKAGE} (LOADED)" in listing
    assert select_instance() == "9000"

    shell(delete)
    with own_host() as host:
        assert INSTANCE not in host.status(gp.APPLICATIONS)
        assert PACKAGE not in host.status(gp.LOAD_FILES)


@needs("gp")
def test_globalplatformpro_replaces_a_plain_applet(shell, create, wallet, tmp_path):
    shutil.copy(wallet, tmp_path)
    cap.write_cap(tmp_path / "wallet.cap", PACKAGE, [APPLET])
    install = "vusim run gp.card --applet ./wallet.so -- gp --force --install wallet.cap"
    shell(*create[:2], install, install)
    with own_host() as host:
        assert host.status(gp.APPLICATIONS)[APPLET].load_file == PACKAGE


@needs("gp")
def test_globalplatformpro_unlocks_a_locked_card(shell, create):
    steps = "--lock-card", "--list", "--unlock-card", "--list"
    output = shell(*create[:2], *(f"vusim run gp.card -- gp {step}" for step in steps))
    assert re.findall(r"ISD: \w+ \((\w+)\)", output) == ["CARD_LOCKED", "SECURED"]


@needs("gpshell")
def test_gpshell(shell, create):
    output = shell(*create[:2], GPSHELL).upper()
    isd, load_files = output.split("GET_STATUS")[1:]
    assert gp.ISD_AID in isd
    assert "F0767573696D" in load_files
