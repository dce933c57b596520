"""`vusim run`: a private pcscd around one command."""

import contextlib
import os
import select
import shlex
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from helpers.clients import client, pyscard, pyscard_command
from helpers.machine import (
    IS_ROOT,
    NOBODY,
    execute,
    namespace,
    ordinary_user,
    require,
    require_pcscd,
    started,
    strace,
)
from helpers.support import ROOT, TIMEOUT, USIM, VUSIM, assert_refused, settings, vusim

pytestmark = pytest.mark.usefixtures("temporary")

READ_IMSI = "00B0870009"
IMSI_CONTENT = "080910101032547608"
WAIT = "sh", "-c", "echo ready; exec cat"


def children_of(process):
    """The fields of /proc/PID/status, by the program's name."""
    children = {}
    for path in Path("/proc").glob("[0-9]*/status"):
        with contextlib.suppress(OSError):  # it has just ended
            lines = path.read_text(errors="replace").splitlines()
            fields = {key: value.strip() for key, _, value in (x.partition(":") for x in lines)}
            if fields["PPid"] == str(process.pid):
                children[fields["Name"]] = fields
    return children


@contextlib.contextmanager
def children_end(process, timeout):
    """Its pcscd and its command, which run now, end within `timeout` seconds after the block."""
    children = children_of(process)
    assert "pcscd" in children
    assert len(children) == 2
    handles = [os.pidfd_open(int(child["Pid"])) for child in children.values()]
    try:
        yield
        for name, handle in zip(children, handles, strict=True):
            assert select.select([handle], [], [], timeout)[0], f"{name} is left"
    finally:
        for handle in handles:
            with contextlib.suppress(ProcessLookupError):
                signal.pidfd_send_signal(handle, signal.SIGKILL)
            os.close(handle)


@pytest.mark.parametrize("status", [0, 1, 2, 42, 255])
def test_the_exit_status_is_the_commands(status, temporary):
    result = vusim("run", "--", "sh", "-c", f"exit {status}")
    assert (result.returncode, result.stdout, result.stderr) == (status, "", "")
    assert os.listdir(temporary) == []


def test_the_exit_status_survives_an_ignored_sigchld():
    result = execute("env", "--ignore-signal=CHLD", VUSIM, "run", "--", "sh", "-c", "exit 42")
    assert result.returncode == 42


@pytest.mark.parametrize("name", ["KILL", "TERM", "PIPE"])
def test_a_command_killed_by_a_signal(name, temporary):
    result = vusim("run", "--", "sh", "-c", f"kill -{name} $$")
    assert result.returncode == 128 + signal.Signals[f"SIG{name}"]
    assert os.listdir(temporary) == []


def test_a_command_that_cannot_run(tmp_path, temporary):
    path = tmp_path / "program"
    assert_refused(vusim("run", "--", path), str(path), "No such file", status=127)
    path.touch()
    assert_refused(vusim("run", "--", path), str(path), "Permission denied", status=126)
    assert os.listdir(temporary) == []


def test_streams_and_arguments_pass_through():
    script = 'cat; printf "[%s]" "$@"; echo said >&2'
    words = "a b", "", "$HOME", "--help", "--"
    result = vusim("run", "--", "sh", "-c", script, "sh", *words, input="one\ntwo\n")
    assert result.stdout == "one\ntwo\n[a b][][$HOME][--help][--]"
    assert result.stderr == "said\n"


def test_the_command_inherits_nothing_of_vusims(tmp_path):
    for command in ["ls", "/proc/self/fd"], ["grep", "-E", "^Sig(Blk|Ign)", "/proc/self/status"]:
        result = vusim("run", tmp_path / f"{command[0]}.card", "--profile", "usim", "--", *command)
        assert result.stdout == execute(*command).stdout != ""


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2"])
def test_a_signal_is_passed_on(name, temporary):
    number = signal.Signals[name]
    script = (
        f"from signal import *; pthread_sigmask(SIG_BLOCK, [{name}]); print('ready', flush=True);"
        f"raise SystemExit(sigtimedwait([{name}], {TIMEOUT}).si_signo + 10)"
    )
    command = "env", "--default-signal", VUSIM, "run", "--", sys.executable, "-c", script
    with started(*command) as process:
        assert process.stdout.readline() == "ready\n"
        with children_end(process, timeout=0):
            process.send_signal(number)
            assert process.wait(TIMEOUT) == number + 10
    assert os.listdir(temporary) == []


def test_the_card_outlasts_a_ctrl_c_that_the_command_survives():
    command = VUSIM, "run", "--", "env", "--ignore-signal=INT", *pyscard_command()
    with client(*command, start_new_session=True) as card:
        card.ok(USIM)
        pcscd = int(children_of(card.process)["pcscd"]["Pid"])
        assert os.getpgid(pcscd) != card.process.pid
        os.killpg(card.process.pid, signal.SIGINT)
        assert card.ok(READ_IMSI) == IMSI_CONTENT


def test_nothing_is_left(tmp_path, temporary):
    with started(VUSIM, "run", tmp_path / "my.card", "--profile", "usim", "--", *WAIT) as process:
        assert process.stdout.readline() == "ready\n"
        (folder,) = temporary.iterdir()
        assert folder.stat().st_mode & 0o777 == 0o700
        with children_end(process, timeout=0):
            process.stdin.close()
            assert process.wait(TIMEOUT) == 0
    assert os.listdir(temporary) == []
    assert os.listdir(tmp_path) == ["my.card"]


def assert_sigkill_leaves_no_process(*program):
    with started(*program, "run", "--", *WAIT) as process:
        assert process.stdout.readline() == "ready\n"
        # A pcscd that runs may end just because its card has gone.
        os.kill(int(children_of(process)["pcscd"]["Pid"]), signal.SIGSTOP)
        with children_end(process, timeout=TIMEOUT):
            process.kill()


def test_sigkill_leaves_no_process():
    assert_sigkill_leaves_no_process(VUSIM)


def test_many_at_a_time(temporary):
    with contextlib.ExitStack() as stack:
        cards = [stack.enter_context(pyscard(*settings(imsi=f"00101{n:010}"))) for n in range(10)]
        for card in cards:
            card.ok(USIM)
        for number, card in enumerate(cards):
            assert card.ok(READ_IMSI) == f"0809101000000000{number}0"
    assert os.listdir(temporary) == []


@pytest.mark.parametrize("name", ["missing", "long" * 30, "a b'\"$c"])
def test_an_awkward_tmpdir(name, temporary, monkeypatch):
    if name != "missing":
        (temporary / name).mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary / name))
    with pyscard() as card:
        assert card.ok(USIM, READ_IMSI) == IMSI_CONTENT


@contextlib.contextmanager
def system_pcscd_files():
    """A namespace with a stand-in for a system pcscd's files, which must stay as they are."""
    make = "mkdir /run/pcscd && echo 4194305 >/run/pcscd/pcscd.pid && : >/run/pcscd/pcscd.comm"
    look = "ls -lRi --full-time /run && cat /run/pcscd/pcscd.pid"
    with namespace() as inside:
        before = execute(*inside, "sh", "-c", f"{make} && {look}").stdout
        assert "4194305" in before
        yield inside
        assert execute(*inside, "sh", "-c", look).stdout == before


def assert_reads_the_card(*program):
    script = f"{USIM}\n{READ_IMSI}\n"
    result = execute(*program, "run", "--", require("scriptor", "pcsc-tools"), input=script)
    assert IMSI_CONTENT + "9000" in result.stdout.replace(" ", ""), result.stderr
    assert result.returncode == 0


def test_a_system_pcscd_is_left_alone():
    with system_pcscd_files() as inside:
        assert_reads_the_card(*inside, VUSIM)


def test_no_run_folder_is_needed_or_made():
    with namespace() as inside:
        assert_reads_the_card(*inside, VUSIM)
        assert execute(*inside, "ls", "/run").stdout == ""


def denying(call, *filters):
    """As a container's seccomp or AppArmor profile does."""
    inject = "-e", f"trace={call}", "-e", f"inject={call}:error=EPERM"
    command = strace("-f", "-e", "status=none", *filters, *inject)
    return ["--quiet=all" if word == "-qq" else word for word in command]  # also about paths


def denying_id_maps():
    """As Ubuntu 24.04's AppArmor policy does, after it has let `unshare` succeed."""
    return denying("openat", *[f"-P/proc/self/{name}" for name in ("setgroups", "uid_map")])


def limited(denied):
    """What to put before a command so that this step on the way to a namespace fails."""
    if denied == "nothing":
        return ()
    return denying_id_maps() if denied == "id maps" else denying(denied)


DENIALS = ["unshare", "id maps", "mount"]
needs_root = pytest.mark.skipif(not IS_ROOT, reason="only root can become another user")


@needs_root
@pytest.mark.parametrize("denied", ["nothing", *DENIALS])
def test_as_an_ordinary_user(denied, monkeypatch):
    monkeypatch.delenv("TMPDIR")
    limit = limited(denied)
    with ordinary_user() as (home, program), system_pcscd_files() as inside:
        monkeypatch.setenv("TMPDIR", str(home))
        assert_reads_the_card(*inside, *limit, *program)
        assert os.listdir(home) == []
        assert_sigkill_leaves_no_process(*inside, *limit, *program)


@needs_root
@pytest.mark.parametrize("denied", DENIALS)
def test_pcscd_is_in_no_namespace_that_is_half_set_up(denied, monkeypatch):
    """There, AppArmor would deny it its configuration as a disconnected path."""
    monkeypatch.delenv("TMPDIR")
    with (
        ordinary_user() as (_, program),
        system_pcscd_files() as inside,
        started(*inside, *limited(denied), *program, "run", "--", *WAIT) as process,
    ):
        assert process.stdout.readline() == "ready\n"
        pcscd = children_of(process)["pcscd"]["Pid"]
        for kind in "mnt", "user":
            ours, its = (os.readlink(f"/proc/{pid}/ns/{kind}") for pid in (process.pid, pcscd))
            assert its == ours
        process.stdin.close()
        assert process.wait(TIMEOUT) == 0


@needs_root
@pytest.mark.parametrize("denied", DENIALS)
def test_an_ordinary_user_without_namespaces_is_told_to_make_the_run_folder(denied, monkeypatch):
    monkeypatch.delenv("TMPDIR")
    with ordinary_user() as (_, program), namespace() as inside:
        result = execute(*inside, *limited(denied), *program, "run", "--", "echo", "ran")
    assert_refused(result, "sudo mkdir /run/pcscd")
    assert result.stdout == ""


@needs_root
@pytest.mark.parametrize("denied", ["nothing", "id maps", "all but unshare(1)"])
def test_the_scripts_make_the_run_folder_if_vusim_cannot(denied):
    script = f"""
        source {shlex.quote(str(ROOT / "tools" / "setup.sh"))}
        declare -f vusim_may_make_namespaces need_pcscd_folder || true
    """
    functions = execute("bash", "-c", script).stdout
    call = f'{functions}\nas_root() {{ echo "sudo $*"; }}; need_pcscd_folder'
    setting = "/proc/sys/kernel/apparmor_restrict_unprivileged_userns"
    restrict = f"mount -t tmpfs tmpfs /proc/sys/kernel && echo 1 >{setting}"
    with ordinary_user() as (_, program), namespace() as inside:
        as_user = *program[:-1], "bash", "-c"
        if denied == "all but unshare(1)":
            assert execute(*inside, "sh", "-c", restrict).returncode == 0
        limit = denying_id_maps() if denied == "id maps" else ()
        result = execute(*inside, *limit, *as_user, call)
    assert result.returncode == 0, result.stderr
    assert ("sudo mkdir -p /run/pcscd" in result.stdout) == (denied != "nothing")


@needs_root
@pytest.mark.parametrize("call", ["unshare", "mount"])
def test_as_root_in_a_container(call, temporary):
    no_admin = require("setpriv", "util-linux"), "--bounding-set=-sys_admin", "--inh-caps=-all"
    with system_pcscd_files() as inside:
        program = *inside, *denying(call), *no_admin, VUSIM
        assert_reads_the_card(*program)
        assert os.listdir(temporary) == []
        assert_sigkill_leaves_no_process(*program)
        with started(*program, "run", "--", *WAIT) as process:
            assert process.stdout.readline() == "ready\n"
            assert children_of(process)["pcscd"]["Uid"].split() == [str(NOBODY)] * 4


@pytest.fixture
def fake_pcscd(monkeypatch):
    """Puts a script or a program first on PATH, where a pcscd that has left root can reach it."""
    with tempfile.TemporaryDirectory(dir="/tmp") as name:
        os.chmod(name, 0o755)
        monkeypatch.setenv("PATH", f"{name}:{os.environ['PATH']}")

        def install(script):
            path = Path(name) / "pcscd"
            is_program = isinstance(script, bytes)
            path.write_bytes(script if is_program else f"#!/bin/sh\n{script}\n".encode())
            path.chmod(0o755)

        yield install


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("echo first; echo no readers today >&2; exit 1", "(first ... no readers today)"),
        ("true", "silently"),
    ],
)
def test_a_pcscd_that_fails_to_start(script, words, fake_pcscd, temporary):
    fake_pcscd(script)
    result = vusim("run", "--", "echo", "ran")
    assert_refused(result, "pcscd ended", words, "check the package")
    assert result.stdout == ""
    assert os.listdir(temporary) == []


def test_the_first_error_of_a_real_pcscd_is_shown(fake_pcscd):
    """Its last line is about the pid file in /run/pcscd, whatever made it end."""
    pcscd, _ = require_pcscd()
    fake_pcscd(f"exec {pcscd} --foreground --config /nowhere")
    result = vusim("run", "--", "echo", "ran")
    assert_refused(result, "invalid directory /nowhere", "check the package")
    assert "/run/pcscd" not in result.stderr


def test_an_option_that_pcscd_refuses_is_shown(fake_pcscd):
    pcscd, _ = require_pcscd()
    fake_pcscd(f"exec {pcscd} --unheard-of")
    assert_refused(vusim("run", "--", "echo", "ran"), "--unheard-of")


def test_a_pcscd_that_cannot_be_run(fake_pcscd):
    fake_pcscd(b"no program")
    assert_refused(vusim("run", "--", "echo", "ran"), "/pcscd: Exec format error")


def test_a_script_that_wraps_pcscd(fake_pcscd):
    fake_pcscd(f'exec {require_pcscd()[0]} "$@"')
    assert_reads_the_card(VUSIM)


@pytest.fixture(params=["a program", "a script"])
def without_libsystemd(request, fake_pcscd):
    """Installs a pcscd that ignores the socket that it is handed, and binds the system's."""
    pcscd, _ = require_pcscd()
    if request.param == "a script":
        fake_pcscd(f'unset LISTEN_FDS; exec {pcscd} "$@"')
    else:
        # sd_booted(3) returns 0 where /run is empty, which then stands for "no socket".
        image = Path(pcscd).read_bytes().replace(b"sd_listen_fds", b"sd_booted\0\0\0\0")
        fake_pcscd(image.replace(b"Started by systemd", b"Started by someone"))
    return request.param


@pytest.mark.parametrize("machine", ["with a system pcscd", "without the run folder"])
def test_a_pcscd_without_libsystemd(machine, without_libsystemd, monkeypatch):
    place = system_pcscd_files if machine == "with a system pcscd" else namespace
    with ordinary_user() as (home, program), place() as inside:
        monkeypatch.setenv("TMPDIR", str(home))
        assert_reads_the_card(*inside, VUSIM)
        assert_reads_the_card(*inside, *program)
        assert os.listdir(home) == []


def test_a_tmpdir_below_run(without_libsystemd):
    with namespace() as inside:
        assert execute(*inside, "mkdir", "/run/user").returncode == 0
        assert_reads_the_card(*inside, "env", "TMPDIR=/run/user", VUSIM)
        assert execute(*inside, "find", "/run").stdout.split() == ["/run", "/run/user"]


@needs_root
def test_a_pcscd_without_libsystemd_needs_a_namespace(without_libsystemd, monkeypatch):
    monkeypatch.delenv("TMPDIR")
    # Even where pcscd could bind the system's socket, it must not.
    mode = "777" if without_libsystemd == "a program" else "755"
    with ordinary_user() as (_, program), namespace() as inside:
        assert execute(*inside, "mkdir", "-m", mode, "/run/pcscd").returncode == 0
        result = execute(*inside, *denying_id_maps(), *program, "run", "--", "echo", "ran")
        assert execute(*inside, "ls", "/run/pcscd").stdout == ""
    assert_refused(result, "without libsystemd", "namespace")
    assert result.stdout == ""


def test_a_pcscd_that_dies_is_reported_and_the_command_goes_on(temporary):
    with started(VUSIM, "run", "--", *WAIT, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == "ready\n"
        os.kill(int(children_of(process)["pcscd"]["Pid"]), signal.SIGKILL)
        assert "pcscd ended" in process.stderr.readline()
        assert process.communicate("still here", TIMEOUT) == ("still here", "")
        assert process.returncode == 0
    assert os.listdir(temporary) == []


def test_nothing_listens_on_the_network():
    with namespace() as inside:
        result = execute(*inside, VUSIM, "run", "--", "cat", "/proc/net/tcp", "/proc/net/udp")
    assert [line.split()[0] for line in result.stdout.splitlines()] == ["sl", "sl"]
