"""What must not become a card: an unfinished file, or a name that means something else."""

import json
import os
import shutil
import signal

import pytest
from machine import execute, require_pcscd, strace
from support import VUSIM, vusim


def interrupt_create(path, name):
    """The signal comes when the card is written, but does not have its name yet."""
    killer = strace("-e", "trace=fsync", "-e", f"inject=fsync:signal={name}:when=1")
    result = execute(*killer, VUSIM, "create", path)
    assert result.returncode == -signal.Signals[name]


def fleet_of(folder):
    """The names of the cards that a folder stands for, and what vusim says about it."""
    require_pcscd()
    result = vusim("run", folder, "--", VUSIM, "ctl", "status", "--json")
    assert result.returncode == 0, result.stderr
    return [card["name"] for card in json.loads(result.stdout)["cards"]], result.stderr


@pytest.mark.parametrize("name", ["b.card", "b"])
def test_a_killed_create_leaves_no_card(name, tmp_path):
    assert vusim("create", tmp_path / "a.card").returncode == 0
    interrupt_create(tmp_path / name, "SIGKILL")
    assert [each for each in os.listdir(tmp_path) if each[0] != "."] == ["a.card"]
    assert fleet_of(tmp_path) == (["a"], "")


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_lets_create_finish(name, tmp_path):
    interrupt_create(tmp_path / "a.card", name)
    assert os.listdir(tmp_path) == ["a.card"]
    assert vusim("apdu", tmp_path / "a.card").returncode == 0


@pytest.mark.parametrize("size", [0, 4096, None])
@pytest.mark.parametrize("name", ["b.card.k3ZbQ1", "b.card.qwx7ab", "a.card.XK29PQ", "ue1.u8TzeK"])
def test_a_temporary_file_of_the_first_release_is_passed_over(name, size, tmp_path):
    assert vusim("create", tmp_path / "a.card").returncode == 0
    (tmp_path / name).write_bytes((tmp_path / "a.card").read_bytes()[:size])
    names, said = fleet_of(tmp_path)
    assert names == ["a"]
    assert (f"{name} is passed over" in said) == (size != 0)


def test_an_ending_that_a_person_chose_is_served(tmp_path):
    assert vusim("create", tmp_path / "a.card").returncode == 0
    for name in "b.000001", "c.Berlin", "d.sqlite", "e.BERLIN":
        shutil.copy(tmp_path / "a.card", tmp_path / name)
    assert fleet_of(tmp_path) == (list("abcde"), "")
