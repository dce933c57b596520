"""A card file is replaced, moved or copied, while it is served or after a kill."""

import contextlib
import os
import shutil
import signal
import sqlite3
import sys

import pytest

from helpers.machine import execute, require_pcscd
from helpers.serving import serve
from helpers.support import USIM, VUSIM, assert_refused, rows, settings, vusim

SELECT_FPLMN = "00A4000C026F7B"
READ = "00B0000003"
CHECKPOINT_PAGES = 1000
LACKS_LOG = "may lack its latest changes"
NOT_WHOLE = "the file alone is not yet the whole card"
OTHER = settings(imsi="999700000000001", k="0F" * 16, pin1="9999")

REPLACEMENTS = {
    "rm and cp": 'rm "$2"; cp "$1" "$2"',
    "mv": 'cp "$1" "$2.new"; mv "$2.new" "$2"',
    "cp": 'cp "$1" "$2"',
    "cp -p": 'cp -p "$1" "$2"',
    "cat": 'cat "$1" > "$2"',
    "dd": 'dd if="$1" of="$2" conv=notrunc',
}


def write(value):
    return "00D6000003" + value


def shell(script, *args):
    result = execute("sh", "-ec", script, "sh", *args)
    assert result.returncode == 0, result.stderr


def fplmn(path):
    """EF.FPLMN's start, as a new process reads it, and what that process says."""
    result = vusim("apdu", path, input=f"{USIM}\n{SELECT_FPLMN}\n{READ}\n")
    assert result.returncode == 0, result.stderr
    return result.stdout.split()[-2], result.stderr


def log_of(path):
    return path.with_name(path.name + "-wal")


@contextlib.contextmanager
def written(path, value="62F210"):
    """A server that has acknowledged a write, and its peer."""
    with serve(path) as server:
        peer = server.peer()
        peer.ok(USIM, SELECT_FPLMN, write(value))
        yield server, peer


def kill_after_write(path):
    with written(path) as (server, peer):
        assert peer.send("002000810830303030FFFFFFFF").sw == "63C2"
        server.stop(signal.SIGKILL)
    assert log_of(path).stat().st_size > 0


@pytest.fixture
def path(tmp_path):
    """A default card, alone in its folder."""
    path = tmp_path / "cards" / "a.card"
    path.parent.mkdir()
    assert vusim("create", path).returncode == 0
    return path


@pytest.fixture(
    params=["another card", "itself when new", "itself as last stopped", "itself, older"]
)
def clean(request, path, tmp_path):
    """A clean copy to put back."""
    clean = tmp_path / "clean.card"
    if request.param == "another card":
        assert vusim("create", clean, *OTHER).returncode == 0
        return clean
    if request.param != "itself when new":
        assert vusim("set", path, "EF.FPLMN=130014").returncode == 0
    shutil.copy(path, clean)
    if request.param == "itself, older":
        assert vusim("set", path, "pin1_tries=1").returncode == 0
    return clean


def assert_is_copy(path, clean):
    assert fplmn(path) == fplmn(clean)
    assert path.read_bytes() == clean.read_bytes()
    assert os.listdir(path.parent) == [path.name]


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize("how", REPLACEMENTS)
def test_replaced_while_served(how, stop, path, clean):
    with written(path) as (server, peer):
        shell(REPLACEMENTS[how], clean, path)
        assert peer.send(write("111111")).sw == "6581"
        server.wait_for("while in use")
        assert vusim("diff", path, clean).returncode == 0
        assert_refused(vusim("set", path, "pin1_tries=2"), "in use")
        server.stop(stop)
    if stop == signal.SIGTERM:
        assert "changes are not in a file of that name" in server.log[-1]
        assert os.listdir(path.parent) == [path.name]
    assert_is_copy(path, clean)


@pytest.mark.parametrize("how", REPLACEMENTS)
def test_a_job_puts_a_clean_copy_back(how, path, clean):
    require_pcscd()
    script = f'"$0" ctl set pin1_tries=2; {REPLACEMENTS[how]}'
    result = vusim("run", path, "--", "sh", "-ec", script, VUSIM, clean, path)
    assert result.returncode == 0, result.stderr
    assert rows(path) == rows(clean)
    assert_is_copy(path, clean)


@pytest.mark.parametrize("how", REPLACEMENTS)
def test_replaced_before_the_first_write(how, path, tmp_path):
    other = tmp_path / "other.card"
    assert vusim("create", other, *OTHER).returncode == 0
    with serve(path) as server:
        peer = server.peer()
        peer.ok(USIM, SELECT_FPLMN)
        shell(REPLACEMENTS[how], other, path)
        assert peer.send(write("111111")).sw == "6581"
    assert_is_copy(path, other)


@pytest.mark.parametrize("how", REPLACEMENTS)
def test_replaced_after_a_kill(how, path, clean):
    kill_after_write(path)
    shell(REPLACEMENTS[how], clean, path)
    assert_is_copy(path, clean)


@pytest.mark.parametrize(
    "line",
    ["show CARD", "export CARD --show-secrets", "show --profile CARD"],
)
def test_a_reader_ignores_a_stale_log(line, path, clean):
    def run():
        result = vusim(*(path if word == "CARD" else word for word in line.split()))
        return result.returncode, result.stdout, result.stderr

    kill_after_write(path)
    shutil.copy(clean, path)
    beside_the_log = run()
    assert path.read_bytes() == clean.read_bytes()
    log_of(path).unlink()
    assert beside_the_log == run()
    assert beside_the_log[0] == 0


def test_a_change_after_a_stale_log_lasts(path, clean):
    kill_after_write(path)
    shutil.copy(clean, path)
    for each in path, clean:
        assert vusim("set", each, "EF.SPN:name=Lab").returncode == 0
    assert rows(path) == rows(clean)


def test_a_stale_log_beside_the_target_of_a_link(path, clean, tmp_path):
    link = tmp_path / "link.card"
    link.symlink_to(path)
    with written(link) as (server, _):
        server.stop(signal.SIGKILL)
    shutil.copy(clean, link)
    assert fplmn(link) == fplmn(clean)
    assert_is_copy(path, clean)


@pytest.mark.parametrize("size", [0, 50, 4096, 20000])
def test_truncated_while_served(size, path):
    with written(path) as (server, peer):
        os.truncate(path, size)
        left = path.read_bytes()
        assert peer.send(write("111111")).sw == "6581"
        server.wait_for("truncated while in use")
    assert path.read_bytes() == left
    assert os.listdir(path.parent) == [path.name]


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize(
    ("script", "name"),
    [
        ("mv a.card b.card", "b.card"),
        ("mv a.card b.card; ln -s b.card a.card", "a.card"),
        ("ln a.card b.card; rm a.card", "b.card"),
        ("mv a.card b.card; mv a.card-wal b.card-wal", "b.card"),
        ("rm a.card-wal", "a.card"),
        ("rm a.card-wal a.card-shm", "a.card"),
    ],
)
def test_parted_from_its_log_while_served(script, name, stop, path):
    with written(path) as (server, peer):
        shell(f'cd "$1"; {script}', path.parent)
        assert peer.send(write("111111")).sw == "6581"
        server.stop(stop)
    assert fplmn(path.with_name(name)) == ("62F210", "")


def test_moved_away_and_back(path):
    with written(path) as (server, peer):
        away = path.rename(path.with_name("away"))
        assert peer.send(write("111111")).sw == "6581"
        away.rename(path)
        peer.ok(write("222222"))
        server.stop(signal.SIGKILL)
    assert fplmn(path) == ("222222", "")


def test_the_stop_spares_the_log_of_a_successor(path, clean):
    with written(path) as (first, _):
        shell('rm "$2"*; cp "$1" "$2"', clean, path)
        with written(path, "222222") as (second, _):
            assert first.stop() == 0
            second.stop(signal.SIGKILL)
    assert fplmn(path) == ("222222", "")


def test_a_killed_card_and_its_log_are_put_back_while_served(path, tmp_path):
    kill_after_write(path)
    kept = shutil.copytree(path.parent, tmp_path / "kept")
    with written(path, "222222"):
        shell('cp "$1"/a.card "$1"/a.card-wal "$2"', kept, path.parent)
    assert fplmn(path) == ("62F210", "")


@pytest.mark.parametrize("script", ['touch "$1"', 'chmod 640 "$1"', 'cp "$1" "$1.bak"'])
def test_what_leaves_the_content_alone_stops_no_write(script, path):
    with serve(path) as server:
        peer = server.peer()
        peer.ok(USIM, SELECT_FPLMN)
        for value in "111111", "222222":
            shell(script, path)
            peer.ok(write(value))
    assert fplmn(path) == ("222222", "")


@pytest.mark.parametrize("carry", [shutil.copy, shutil.move])
def test_a_killed_card_goes_with_its_log(carry, path, tmp_path):
    kill_after_write(path)
    carried = tmp_path / "b.card"
    carry(path, carried)
    carry(log_of(path), log_of(carried))
    assert "62F210" in vusim("show", carried, "EF.FPLMN", "--hex").stdout.replace(" ", "")
    assert fplmn(carried) == ("62F210", "")


@pytest.mark.parametrize("line", ["apdu", "show", "set pin1_tries=2"])
def test_a_killed_card_without_its_log_is_called_so(line, path, tmp_path):
    kill_after_write(path)
    copy = shutil.copy(path, tmp_path / "b.card")
    subcommand, *rest = line.split()
    result = vusim(subcommand, copy, *rest)
    assert result.returncode == 0
    assert f"{copy}: the card {LACKS_LOG}" in result.stderr


def test_so_is_one_that_a_new_card_extends(path, tmp_path):
    kill_after_write(path)
    copy = shutil.copy(path, tmp_path / "b.card")
    assert LACKS_LOG in vusim("create", tmp_path / "c.card", "--profile", copy).stderr


def test_no_warning_after_sqlite_has_taken_the_log_in(path):
    kill_after_write(path)
    rows(path)
    assert not log_of(path).exists()
    assert fplmn(path) == ("62F210", "")


@pytest.mark.parametrize("grows", [False, True])
def test_a_log_without_a_mark_is_applied(grows, path, tmp_path):
    """SQLite by itself writes the log as 0.1.0 did. It has page 1 only if the file grows."""
    changed = shutil.copy(path, tmp_path / "changed.card")
    assert vusim("set", changed, "EF.FPLMN=62F210").returncode == 0
    script = (
        "ATTACH ? AS changed;REPLACE INTO file SELECT * FROM changed.file WHERE name='EF.FPLMN'"
    )
    program = (
        "import os, sqlite3, sys; db = sqlite3.connect(sys.argv[1], isolation_level=None);"
        "attach, *rest = sys.argv[3].split(';'); db.execute(attach, [sys.argv[2]]);"
        "[db.execute(each) for each in rest]; os._exit(0)"
    )
    execute(sys.executable, "-c", program, path, changed, script + ";CREATE TABLE t (a)" * grows)
    assert log_of(path).stat().st_size > 0
    with serve(path) as server:
        peer = server.peer()
        assert peer.ok(USIM, SELECT_FPLMN, READ) == "62F210"
        peer.ok("00D600020199")
        server.stop(signal.SIGKILL)
    assert fplmn(path) == ("62F299", "")


@pytest.mark.parametrize("has_reader", [False, True])
def test_a_kill_after_a_full_log(has_reader, path, tmp_path):
    with written(path) as (server, peer), contextlib.closing(sqlite3.connect(path)) as reader:
        if has_reader:
            reader.executescript("BEGIN; SELECT count(*) FROM file")
        for number in range(CHECKPOINT_PAGES + 10):
            peer.ok(write(f"{number:06X}"))
        server.stop(signal.SIGKILL)
        shell('cp -r "$1" "$2"', path.parent, tmp_path / "killed")
    assert fplmn(tmp_path / "killed" / path.name) == (f"{number:06X}", "")


def test_a_copy_from_before_the_last_checkpoint_gets_no_log(path, tmp_path):
    with written(path) as (server, peer):
        early = shutil.copy(path, tmp_path / "early.card")
        for number in range(CHECKPOINT_PAGES + 10):
            peer.ok(write(f"{number:06X}"))
        server.stop(signal.SIGKILL)
    shutil.copy(early, path)
    assert fplmn(path)[0] == "FFFFFF"


def test_the_mark_outlives_another_programs_checkpoint(path, clean, tmp_path):
    with written(path) as (server, peer):
        os.utime(path, (0, 0))  # so that the checkpoint changes it, however coarse the clock
        peer.ok(write("111111"))
        with contextlib.closing(sqlite3.connect(path)) as other:
            assert other.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone() == (0, 0, 0)
        peer.ok(write("222222"))
        server.stop(signal.SIGKILL)
    killed = shutil.copytree(path.parent, tmp_path / "killed")
    assert fplmn(killed / path.name) == ("222222", "")
    shutil.copy(clean, path)
    assert_is_copy(path, clean)


@pytest.mark.parametrize("subcommand", ["serve", "apdu", "set"])
def test_a_reader_keeps_the_last_checkpoint_from_finishing(subcommand, path):
    with contextlib.closing(sqlite3.connect(path)) as reader:
        reader.executescript("BEGIN; SELECT count(*) FROM file")
        if subcommand == "serve":
            with written(path) as (server, _):
                pass
            said = server.log[-1]
        else:
            change = ["EF.FPLMN=62F210"] if subcommand == "set" else []
            script = f"{USIM}\n{SELECT_FPLMN}\n{write('62F210')}\n"
            result = vusim(subcommand, path, *change, input=script)
            assert result.returncode == 0
            said = result.stderr
        for words in str(path), NOT_WHOLE, "another program is reading":
            assert words in said
        assert fplmn(path)[0] == "62F210"
    assert fplmn(path) == ("62F210", "")


def test_a_full_disk_keeps_the_last_checkpoint_from_finishing(path):
    with written(path) as (server, _):
        shell("prlimit --fsize=0 --pid $1", server.process.pid)
    assert NOT_WHOLE in server.log[-1]
    assert fplmn(path) == ("62F210", "")


@pytest.mark.parametrize("writes_again", [False, True])
@pytest.mark.parametrize(
    "script",
    [
        ": > a.card-wal",
        "truncate -s 5000 a.card-wal",
        "truncate -s -1 a.card-wal",
        "head -c 100000 /dev/zero > a.card-wal",
        "cp ../early a.card-wal",
        "printf scribble | dd of=a.card-wal bs=1 seek=6000 conv=notrunc",
        "ln a.card-wal ../linked; rm a.card-wal; : > ../linked",
    ],
)
def test_its_log_is_overwritten_while_served(script, writes_again, path, tmp_path):
    before = rows(path)
    with written(path) as (server, peer):
        shutil.copy(log_of(path), tmp_path / "early")
        peer.ok(write("111111"))
        if "scribble" in script:  # Only the time tells of it before the stop, however coarse it is.
            script = f'until [ "$(stat -c %z a.card-wal)" != "$t" ]; do {script}; done'
            script = "t=$(stat -c %z a.card-wal); " + script
        shell(f'cd "$1"; {script}', path.parent)
        if writes_again:
            assert peer.send(write("222222")).sw == "6581"
    assert "log was overwritten or truncated while in use" in server.log[-1]
    assert rows(path) == before
    value, said = fplmn(path)
    assert value == "FFFFFF"
    assert LACKS_LOG in said


def test_its_log_is_emptied_after_a_kill(path):
    kill_after_write(path)
    os.truncate(log_of(path), 0)
    assert LACKS_LOG in fplmn(path)[1]


def changed_copy(path, copy):
    """Changes a copy as vusim 0.1.0 would, which leaves the mark alone."""
    other = copy.with_name("other.card")
    assert vusim("create", other, *OTHER).returncode == 0
    shutil.copy(path, copy)
    with contextlib.closing(sqlite3.connect(copy, isolation_level=None)) as db:
        db.execute("ATTACH ? AS other", [str(other)])
        db.execute("REPLACE INTO object SELECT * FROM other.object WHERE name = 'aka.k'")


def backup(path, copy):
    with (
        contextlib.closing(sqlite3.connect(path)) as db,
        contextlib.closing(sqlite3.connect(copy)) as target,
    ):
        db.backup(target)


def second_backup(path, copy):
    backup(path, copy)
    backup(path, copy)


def vacuum_into(path, copy):
    with contextlib.closing(sqlite3.connect(path)) as db:
        db.execute("VACUUM INTO ?", [str(copy)])


@pytest.mark.parametrize("when", ["while served", "before a kill", "after a kill"])
@pytest.mark.parametrize("take", [changed_copy, backup, second_backup, vacuum_into])
def test_a_copy_that_carries_the_mark_is_put_back(take, when, path, tmp_path):
    copy = tmp_path / "copy.card"
    with written(path) as (server, peer):
        take(path, copy)
        peer.ok(write("111111"))
        if when != "after a kill":
            shutil.copy(copy, path)
            assert peer.send(write("222222")).sw == "6581"
        if when != "while served":
            server.stop(signal.SIGKILL)
    if when == "after a kill":
        shutil.copy(copy, path)
    assert fplmn(path)[0] == ("FFFFFF" if take is changed_copy else "62F210")
    assert vusim("diff", path, copy).returncode == 0


@pytest.mark.parametrize("mode", ["PASSIVE", "RESTART", "TRUNCATE"])
@pytest.mark.parametrize("writes_again", [False, True])
def test_a_kill_after_another_programs_checkpoint(mode, writes_again, path):
    with written(path) as (server, peer):
        with contextlib.closing(sqlite3.connect(path)) as other:
            assert other.execute(f"PRAGMA wal_checkpoint({mode})").fetchone()[0] == 0
        if writes_again:
            peer.ok(write("222222"))
        server.stop(signal.SIGKILL)
    assert fplmn(path) == ("222222" if writes_again else "62F210", "")


def test_the_log_of_a_writer_that_knows_no_marks_reaches_a_marked_file(path):
    """It is as if 0.1.0 grew a card that this release has changed before, and was killed."""
    assert vusim("set", path, "EF.FPLMN=62F210").returncode == 0
    program = (
        "import os, sqlite3, sys; db = sqlite3.connect(sys.argv[1], isolation_level=None);"
        "db.execute('CREATE TABLE t AS SELECT 7'); os._exit(0)"
    )
    execute(sys.executable, "-c", program, path)
    assert log_of(path).stat().st_size > 0
    assert fplmn(path) == ("62F210", "")
    with contextlib.closing(sqlite3.connect(path)) as db:
        assert db.execute("SELECT * FROM t").fetchall() == [(7,)]
