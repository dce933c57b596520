"""The command line, the control verb and Python use the three words of SGP.22."""

import json

import pytest

import vusim as package
from helpers.control_client import serve_with_control
from helpers.support import assert_refused, vusim

WORK = "8988211000000000011"


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "e.card"
    assert vusim("create", path, "--profile", "euicc").returncode == 0
    result = vusim("euicc", "install", path, "usim", "--name=Work", f"--set=iccid={WORK}")
    assert result.returncode == 0
    return path


def test_the_verb_deletes(path):
    with serve_with_control(path) as (_, control):
        assert "give nothing else" in control.refusal("euicc", esim="Work", delete=True, name="A")
        result = vusim("ctl", control.path, "euicc", "esim=Work", "delete", "--json")
        assert json.loads(result.stdout)["esim_profiles"] == []


def test_python_disables_and_deletes():
    with package.Card("euicc") as card:
        card.install_esim(name="Work", iccid=WORK, enable=True)
        assert card.get("iccid") == WORK
        card.disable_esim()
        assert card.get("iccid") != WORK
        card.delete_esim("Work")
        with pytest.raises(package.Error, match="Work"):
            card.enable_esim("Work")


@pytest.mark.parametrize("value", ["on", "off"])
def test_a_service_needs_an_enabled_profile(path, value):
    assert_refused(vusim("set", path, f"service.fdn={value}"), "no profile is enabled")
    assert vusim("set", path, "--esim=Work", f"service.fdn={value}").returncode == 0


def test_set_beside_esim_changes_a_copy_of_that_profile(path):
    assert "spn: Lab" in vusim("show", path, "--esim=Work", "--set=spn=Lab").stdout
    assert "spn: vusim" in vusim("show", path, "--esim=Work").stdout
