"""The modem's polling and timers (TS 102 223 §6.4.6 and §6.4.21)."""

from helpers.cat import POLLING_OFF, response
from helpers.control_client import connect

POLL_EACH_TENTH = "D00D81030103008202818284020201"
START, STOP, READ = "00", "01", "02"


def timer(action, value=""):
    objects = f"81030127{action}82028182A40103" + (f"A503{value}" if value else "")
    return f"D0{len(objects) // 2:02X}{objects}"


def next_command(watcher, ins):
    """Gives the data of the modem's next command with this instruction code."""
    while not (command := watcher.read().get("command", "")).startswith(f"80{ins}"):
        pass
    return command[10:]


def test_the_modem_polls_once_its_client_has_agreed(modem):
    at = modem()
    at("+CUSATA=1")
    at.control("toolkit", add={"command": POLL_EACH_TENTH})
    assert at.notice() == f'+CUSATP: "{POLL_EACH_TENTH}"'
    with connect(at.control.path) as watcher:
        watcher("watch")
        at(f'+CUSATT="{response(POLL_EACH_TENTH)}"')
        for _ in range(3):
            next_command(watcher, "F2")


def test_the_modem_keeps_the_time_for_android(modem):
    at = modem("--at-dialect", "android")
    at("+CUSATA=1")
    with connect(at.control.path) as watcher:
        watcher("watch")

        def result_of(command):
            at.control("toolkit", add={"command": command})
            return next_command(watcher, "14")[18:]

        assert result_of(POLL_EACH_TENTH) == "83010084020201"
        assert result_of(POLLING_OFF) == "830100"
        assert result_of(timer(READ)) == "830124A40103"
        assert result_of(timer(START)) == "830132"
        assert result_of(timer(START, "210300")) == "830100A40103"
        assert result_of(timer(STOP)).startswith("830100A40103A50321")
        assert result_of(timer(STOP)) == "830124A40103"
        assert result_of(timer(START, "000010")) == "830100A40103"
        assert next_command(watcher, "C2").startswith("D70C82028281A40103A50300")
        assert result_of(timer(READ)) == "830124A40103"
