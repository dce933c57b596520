"""Card files: making them, refusing bad ones, and committing to them."""

import contextlib
import os
import random
import re
import shutil
import signal
import sqlite3
import sys

import pytest

from helpers.clients import acceptance, auc_gen, authenticate
from helpers.machine import execute, full_disk, ordinary_user, require_pcscd, snapshot, strace
from helpers.serving import reserved_port, serve
from helpers.support import USIM, VERIFY_PIN, VUSIM, assert_refused, pin, settings, vusim

PAGE_SIZE = 4096
WAL_FRAME_SIZE = 24 + PAGE_SIZE

SELECT_FPLMN = "00A4000C026F7B"
WRITE = "00D600000362F210"
READ = "00B0000003"
WRONG_PIN = "0020000108" + pin("4321")
PIN_STATUS = "0020000100"
FPLMN_QUERY = (
    "SELECT hex(substr(content, 1, 3)) FROM file WHERE name = 'EF.FPLMN' AND original IS NULL"
)


@pytest.fixture
def path(tmp_path):
    """A default card, alone in its folder."""
    path = tmp_path / "my.card"
    assert vusim("create", path).returncode == 0
    return path


@pytest.fixture(params=["serve", "run", "apdu"])
def opening(request):
    """Gives the arguments with which a subcommand opens a card file."""
    if request.param == "run":
        require_pcscd()
    with reserved_port() as port:
        rest = {"serve": ["--listen", port], "run": ["--", "echo", "ran"], "apdu": ["-"]}
        yield lambda *args: (request.param, *args, *rest[request.param])


def assert_refused_untouched(folder, args, *words, program=(VUSIM,), ignoring=None):
    before = snapshot(folder)
    result = execute(*program, *args)
    assert_refused(result, *words)
    assert result.stdout == ""
    after = snapshot(folder)
    assert sorted(after) == sorted(before)
    assert [name for name in before if after[name] != before[name] and name != ignoring] == []


def sql(path, statement):
    with contextlib.closing(sqlite3.connect(path, isolation_level=None)) as database:
        return database.execute(statement).fetchall()


def sql_then_die(path, script):
    """Leaves the changes in the write-ahead log."""
    program = (
        "import os, sqlite3, sys;"
        "database = sqlite3.connect(sys.argv[1]); database.executescript(sys.argv[2]); os._exit(0)"
    )
    execute(sys.executable, "-c", program, path, f"PRAGMA journal_mode = WAL; {script}")
    assert os.path.getsize(f"{path}-wal") > 0


def overwrite(path, offset, data):
    with open(path, "r+b") as file:
        file.seek(offset)
        file.write(data)


def flip_a_bit_of(content):
    def flip(path):
        data = bytes.fromhex(content)
        path.write_bytes(path.read_bytes().replace(data, data[:-1] + bytes([data[-1] ^ 1])))

    return flip


def replaced_by(make):
    def replace(path):
        path.unlink()
        make(path)

    return replace


MISSING = "no such card file", "vusim create"
FOREIGN = "not a vusim card file", "vusim create"
DAMAGED = "damaged", "restore a copy"
NEWER = "newer", "upgrade vusim"
NOISE = random.Random(1).randbytes(3 * PAGE_SIZE)

BAD_FILES = {
    "missing": (os.unlink, MISSING),
    "dangling link": (replaced_by(lambda path: path.symlink_to("gone")), MISSING),
    "text": (lambda path: path.write_text("Dear diary,\n" * 100), FOREIGN),
    "empty": (lambda path: path.write_bytes(b""), FOREIGN),
    "noise": (lambda path: path.write_bytes(NOISE), FOREIGN),
    "folder": (replaced_by(os.mkdir), FOREIGN),
    "pipe": (replaced_by(os.mkfifo), FOREIGN),
    "other database": (replaced_by(lambda path: sql(path, "CREATE TABLE file (a)")), FOREIGN),
    "other database with a hot log": (
        replaced_by(lambda path: sql_then_die(path, "CREATE TABLE notes (a)")),
        FOREIGN,
    ),
    "cut in the first page": (lambda path: os.truncate(path, 200), DAMAGED),
    "cut between pages": (lambda path: os.truncate(path, 4 * PAGE_SIZE), DAMAGED),
    "cut in the last page": (lambda path: os.truncate(path, path.stat().st_size - 100), DAMAGED),
    "pages of noise": (lambda path: overwrite(path, 4 * PAGE_SIZE, NOISE), DAMAGED),
    "page of zeros": (lambda path: overwrite(path, PAGE_SIZE, bytes(PAGE_SIZE)), DAMAGED),
    "schema of noise": (lambda path: overwrite(path, 100, NOISE[: PAGE_SIZE - 100]), DAMAGED),
    "flipped IMSI": (flip_a_bit_of("080910101032547608"), (*DAMAGED, "EF.IMSI")),
    "flipped key": (flip_a_bit_of("00112233445566778899AABBCCDDEEFF"), DAMAGED),
    "no file table": (lambda path: sql(path, "DROP TABLE file"), DAMAGED),
    "no object table": (lambda path: sql(path, "DROP TABLE object"), DAMAGED),
    "no files": (lambda path: sql(path, "DELETE FROM file"), DAMAGED),
    "no objects": (lambda path: sql(path, "DELETE FROM object"), DAMAGED),
    "no version": (lambda path: sql(path, "PRAGMA user_version = 0"), DAMAGED),
    "read-only": (lambda path: path.chmod(0o400), ("read-only", "writable")),
    "newer": (lambda path: sql(path, "PRAGMA user_version = 1000"), (*NEWER, "1000")),
}


@pytest.mark.parametrize("kind", BAD_FILES)
def test_a_bad_file(kind, opening, path):
    spoil, words = BAD_FILES[kind]
    spoil(path)
    assert_refused_untouched(path.parent, opening(path), str(path), *words)


IMSI = "name = 'EF.IMSI' AND original IS NULL"
LINK = "id = (SELECT min(id) FROM file WHERE original NOTNULL)"
LAST = "id = (SELECT max(id) FROM file)"


@pytest.mark.parametrize(
    ("change", "where", "reason"),
    [
        ("fcp = x'6200'", IMSI, "FCP is malformed"),
        ("content = x'00'", IMSI, "does not have the size"),
        ("content = zeroblob(65536)", "name = 'EF.MML'", "does not have the size"),
        ("parent = NULL", IMSI, "parent is not a DF"),
        ("parent = (SELECT id FROM file WHERE name = 'EF.ICCID')", IMSI, "parent is not a DF"),
        ("content = x'00'", LINK, "an EF like itself"),
        ("original = 1", LINK, "an EF like itself"),
        ("original = 1", "name = 'DF.GSM'", "an EF like itself"),
        ("id = 0", LAST, "out of range"),
        ("id = 1 << 32", LAST, "out of range"),
        ("fcp = (SELECT fcp FROM file WHERE name = 'DF.GSM')", "id = 1", "must be the MF"),
    ],
)
def test_a_row_that_fits_no_tree(change, where, reason, path):
    sql(path, f"UPDATE file SET {change} WHERE {where}")
    assert_refused_untouched(path.parent, ("apdu", path), *DAMAGED, reason)


def test_a_log_that_cannot_be_opened_keeps_the_card_from_being_replaced(path):
    log = path.with_name("my.card-wal")
    log.symlink_to(log)
    assert_refused_untouched(path.parent, ("create", path, "--force"), "cannot open", str(log))


@pytest.mark.parametrize("length", [4090, 4094])
def test_a_path_with_no_room_for_a_suffix(length, tmp_path):
    name = "a/" * (length // 2 - 1) + "ab"
    assert_refused(vusim("create", name, cwd=tmp_path), "too long")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("change", "words"), [("PRAGMA user_version = 1000", NEWER), ("DROP TABLE object", DAMAGED)]
)
def test_a_bad_file_with_a_hot_log(change, words, opening, path):
    sql_then_die(path, change)
    # That file is only an index to the log, which any reader rebuilds.
    assert_refused_untouched(path.parent, opening(path), *words, ignoring="my.card-shm")


@pytest.mark.parametrize(
    ("file_mode", "folder_mode", "word"),
    [(0o400, 0o700, "read-only"), (0o600, 0o500, "read-only"), (0o000, 0o700, "permissions")],
    ids=["read-only file", "read-only folder", "unreadable file"],
)
def test_an_ordinary_user_lacks_rights(file_mode, folder_mode, word, opening):
    with ordinary_user() as (home, program):
        path = home / "my.card"
        assert execute(*program, "create", path).returncode == 0
        before = path.read_bytes()
        path.chmod(file_mode)
        home.chmod(folder_mode)
        assert_refused(execute(*program, *opening(path)), word)
        path.chmod(0o600)
        assert os.listdir(home) == ["my.card"]
        assert path.read_bytes() == before


@pytest.fixture(params=["my.card", "link"])
def served(request, path):
    """A name of a card that is being served, and that is none the worse afterwards."""
    (path.parent / "link").symlink_to(path)
    with serve(path) as server:
        peer = server.peer()
        peer.ok(USIM, SELECT_FPLMN, WRITE)
        yield path.parent / request.param
        peer.ok("00D600020199")
    assert sql(path, FPLMN_QUERY) == [("62F299",)]


def test_a_card_in_use(opening, served):
    words = "in use", "stop that one"
    assert_refused_untouched(served.parent, opening(served), *words, ignoring="my.card-shm")


def test_create_never_replaces_a_served_card(served):
    assert_refused_untouched(served.parent, ["create", served, "--force"], "in use")


def test_settings_are_for_a_new_card(opening, path):
    assert_refused_untouched(path.parent, opening(path, *settings(pin1="9999")), "exists", "--set")


def test_a_bad_setting_makes_no_card(opening, tmp_path):
    args = opening(tmp_path / "my.card", *settings(k="00"))
    assert_refused_untouched(tmp_path, args, "k", "32 hex digits")


def test_create_overwrites_only_with_force(path, card):
    args = "create", path, *settings(imsi="999700000000001")
    assert_refused_untouched(path.parent, args, "exists", "--force")
    assert vusim(*args, "--force").returncode == 0
    assert os.listdir(path.parent) == ["my.card"]
    assert card(path).ok(USIM, "00B0870009") == "089999070000000010"


@pytest.mark.parametrize(
    "kind", ["text", "empty", "dangling link", "other database with a hot log"]
)
def test_create_spares_any_other_file(kind, path):
    BAD_FILES[kind][0](path)
    assert_refused_untouched(path.parent, ["create", path], "exists")


@pytest.mark.parametrize("kind", ["folder", "pipe"])
def test_force_replaces_only_regular_files(kind, path):
    BAD_FILES[kind][0](path)
    assert_refused_untouched(path.parent, ["create", path, "--force"], "not a regular file")


@pytest.mark.parametrize("kind", ["text", "pages of noise", "newer"])
def test_force_replaces_a_bad_file(kind, path, card):
    BAD_FILES[kind][0](path)
    assert vusim("create", path, "--force").returncode == 0
    assert card(path).ok(USIM, SELECT_FPLMN, READ) == "FFFFFF"


def test_a_failed_create_leaves_the_old_card(path):
    args = "create", path, "--force"
    assert_refused_untouched(path.parent, [*args, *settings(imsi="12x")], "imsi")
    limited = "prlimit", f"--fsize={2 * PAGE_SIZE}", VUSIM
    assert_refused_untouched(path.parent, args, "cannot write", "free space", program=limited)


def test_create_in_a_missing_folder(tmp_path):
    assert_refused_untouched(tmp_path, ["create", tmp_path / "no" / "my.card"], "check the folder")


def test_only_the_owner_can_read_a_card(path):
    path.chmod(0o666)
    assert vusim("create", path, "--force", umask=0).returncode == 0
    with serve(path, prefix=("sh", "-c", 'umask 0; exec "$@"', "sh")) as server:
        server.peer().ok(USIM, SELECT_FPLMN, WRITE)
        modes = {each.name: each.stat().st_mode & 0o777 for each in path.parent.iterdir()}
    assert modes == {"my.card": 0o600, "my.card-wal": 0o600, "my.card-shm": 0o600}


@pytest.mark.parametrize(
    "name",
    ["a b", 'it\'s "mine"; --', "file:x?mode=memory", ":memory:", "%41#%s", "käärt", "a\nb", "-x"],
)
def test_an_odd_name(name, tmp_path):
    def run(*args, script=""):
        result = vusim(*args, cwd=tmp_path, input=script)
        assert result.returncode == 0, result.stderr
        return result.stdout

    assert_refused(vusim("apdu", "--", name, "-", cwd=tmp_path), *MISSING)
    run("create", "--", name)
    run("apdu", "--", name, script=f"{USIM}\n{SELECT_FPLMN}\n{WRITE}\n")
    assert "62F210 9000" in run("apdu", "--", name, script=f"{USIM}\n{SELECT_FPLMN}\n{READ}\n")
    assert os.listdir(tmp_path) == [name]


@pytest.mark.parametrize("how", ["removed", "forced"])
def test_a_new_card_ignores_the_log_of_a_killed_one(how, path, card):
    with serve(path) as server:
        server.peer().ok(USIM, SELECT_FPLMN, WRITE)
        server.stop(signal.SIGKILL)
    assert os.path.getsize(f"{path}-wal") > 0
    if how == "removed":
        path.unlink()
    assert vusim("create", path, *(["--force"] if how == "forced" else [])).returncode == 0
    assert os.listdir(path.parent) == ["my.card"]
    assert card(path).ok(USIM, SELECT_FPLMN, READ) == "FFFFFF"


def test_the_file_tells_its_format(path):
    assert sql(path, "PRAGMA application_id") == [(int.from_bytes(b"VSIM", "big"),)]
    assert sql(path, "PRAGMA user_version") == [(1,)]
    assert sql(path, "PRAGMA integrity_check") == [("ok",)]


def test_a_reader_can_look_while_it_is_served(path):
    with serve(path) as server:
        peer = server.peer()
        peer.ok(USIM, SELECT_FPLMN)
        with contextlib.closing(sqlite3.connect(path, isolation_level=None)) as reader:
            reader.execute("BEGIN")
            assert reader.execute(FPLMN_QUERY).fetchall() == [("FFFFFF",)]
            peer.ok(WRITE)
            reader.execute("COMMIT")
            assert reader.execute(FPLMN_QUERY).fetchall() == [("62F210",)]
        assert_refused(vusim("apdu", path), "in use")
        peer.ok("00D600020199")
    assert os.listdir(path.parent) == ["my.card"]
    assert sql(path, FPLMN_QUERY) == [("62F299",)]


def test_a_stopped_card_is_safe_to_copy_while_a_reader_has_it_open(path, card):
    with contextlib.closing(sqlite3.connect(path)) as reader:
        with serve(path) as server:
            server.peer().ok(USIM, SELECT_FPLMN, WRITE)
            assert reader.execute(FPLMN_QUERY).fetchall() == [("62F210",)]
        copy = shutil.copy(path, path.with_name("copy.card"))
    assert card(copy).ok(USIM, SELECT_FPLMN, READ) == "62F210"


@pytest.mark.parametrize("room", [0, 100, WAL_FRAME_SIZE - 1])
def test_a_failed_write_is_rolled_back(room, path, card):
    with serve(path) as server:
        peer = server.peer()
        peer.ok(USIM, SELECT_FPLMN, WRITE)
        with full_disk(server.process, os.path.getsize(f"{path}-wal") + room):
            assert peer.send("00D6000003111111").sw == "6581"
            assert "free space" in server.wait_for("cannot write the card file")
            assert peer.ok(READ) == "62F210"
        peer.ok("00D600020199")
        server.stop(signal.SIGKILL)
    assert card(path).ok(USIM, SELECT_FPLMN, READ) == "62F299"


def test_a_failed_commit_gives_no_pin_and_no_free_guess(tmp_path):
    path = tmp_path / "my.card"
    with serve(path, *settings(pin1_enabled="true")) as server:
        peer = server.peer()
        peer.ok(USIM, SELECT_FPLMN)
        with full_disk(server.process):
            assert [peer.send(each).sw for each in (WRONG_PIN, VERIFY_PIN)] == ["6581"] * 2
            assert peer.send(READ).sw == "6982"
        assert peer.send(WRONG_PIN).sw == "63C2"

        # There is room to spend the try, but not to give it back.
        with full_disk(server.process, os.path.getsize(f"{path}-wal") + WAL_FRAME_SIZE):
            assert peer.send(VERIFY_PIN).sw == "6581"
        assert peer.send(READ).sw == "6982"
        assert peer.send(PIN_STATUS).sw == "63C1"
        assert peer.ok(VERIFY_PIN, READ) == "FFFFFF"


def test_a_failed_commit_gives_no_keys_and_spends_no_sqn(path):
    vector = auc_gen("--sqn", 32)
    with serve(path) as server:
        peer = server.peer()
        peer.ok(USIM)
        with full_disk(server.process):
            assert peer.send(authenticate(vector)) == ("", "6581")
            assert peer.send("00C0000035").data == ""
        assert peer.ok(authenticate(vector)) == acceptance(vector)


def storage_events(path, commands, *args):
    """For each command, what came before its answer: w for writes to the log, s for its sync."""
    calls = "trace=write,writev,pwrite64,fsync,fdatasync,sendto,sendmsg"
    output = path.with_name("strace.txt")
    with serve(path, *args, prefix=strace("-y", "-e", calls, "-o", output)) as server:
        peer = server.peer()
        for command in commands:
            peer.exchange(command)
    events = ""
    for call, target in re.findall(r"(?m)^(\w+)\(\d+<(.*?)>", output.read_text()):
        if target.endswith("-wal"):
            events += "s" if "sync" in call else "w"
        elif target.startswith("socket:"):
            events += "|"
    return re.sub("w+", "w", events).split("|")[: len(commands)]


def test_the_sync_comes_before_the_answer(path):
    steps = [
        (USIM, ""),
        (SELECT_FPLMN, ""),
        (WRITE, "(ws)+"),  # the first write starts the log
        ("00D6000003111111", "ws"),
        (READ, ""),
        (authenticate(auc_gen("--sqn", 32)), "ws"),
        ("0020008108" + pin("0000"), "ws"),
        ("0020008108" + pin("5678"), "wsws"),  # the try is spent, and then given back
    ]
    found = storage_events(path, [command for command, _ in steps])
    for (command, expected), events in zip(steps, found, strict=True):
        assert re.fullmatch(expected, events), command


def test_sync_normal_writes_but_does_not_wait(path):
    commands = USIM, SELECT_FPLMN, WRITE, "00D6000003111111"
    assert storage_events(path, commands, "--sync", "normal")[-1] == "w"


@pytest.mark.parametrize(
    ("line", "word"),
    [
        ("insert", "insert"),
        ("--trace", "--trace"),
        ("create", "name the card"),
        ("create a b", "too many"),
        ("create a --forc", "--forc"),
        ("create a --force=yes", "--force"),
        ("create a --trace", "--trace"),
        ("create a --set", "needs a value"),
        ("create a -x", "-x"),
        ("serve --listen PORT --vpcd PORT", "not both"),
        ("serve --listen PORT --sync off", "full or normal"),
        ("run", "after --"),
        ("run a --", "after --"),
        ("run a true", "after --"),
        ("run --vpcd PORT -- true", "--vpcd"),
        ("apdu a b c", "too many"),
    ],
)
def test_wrong_usage(line, word, tmp_path):
    with reserved_port() as port:
        result = vusim(*line.replace("PORT", str(port)).split(), cwd=tmp_path)
    assert_refused(result, word, "--help", status=2)
    assert result.stdout == ""
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_stops_apdu_cleanly(card, path, number):
    # A background job inherits SIGINT as ignored, and vusim would respect that.
    c = card(path, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL))
    c.ok(USIM, SELECT_FPLMN, WRITE)
    c.process.send_signal(number)
    c.process.communicate()
    assert c.process.returncode == -number
    assert list(path.parent.iterdir()) == [path]
    assert sql(path, FPLMN_QUERY) == [("62F210",)]


def test_a_card_that_is_moved_in_use_acknowledges_no_write(card, path):
    c = card(path)
    c.ok(USIM, SELECT_FPLMN, WRITE)
    moved = path.rename(path.with_name("moved"))
    assert c.send("00D6000003AABBCC").sw == "6581"
    c.close()
    assert sql(moved, FPLMN_QUERY) == [("62F210",)]


def test_a_second_name_is_refused(path):
    os.link(path, path.with_name("twin"))
    assert_refused(vusim("apdu", path), "hard links")
