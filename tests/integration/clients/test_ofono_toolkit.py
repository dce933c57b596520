"""The card's toolkit, as a user of oFono sees it on D-Bus."""

import importlib

import pytest

from helpers.cat import text
from helpers.control_client import connect
from helpers.gp import Host, delete, install, over, some_keys, uicc_toolkit
from helpers.ofono import expect_sim, present, reinsert
from helpers.ota import KEYS
from helpers.remote import Terminal, select, update
from helpers.stacks import EXAMPLE, PIN, expect
from helpers.support import ROOT, SIM_2G

MENU = (ROOT / "examples" / "profiles" / "menu.yaml").read_text()
GP_KEYS = some_keys(version=0x30)
NOTEPAD = ROOT / "examples" / "applet" / "notepad.c"
AGENT = "/agent"
NEW_IMSI = "262019876543219"
# By oFono's doc/stk-api.txt: the types of the arguments, and that of the result
METHODS = {
    "DisplayText": (["s", "y", "b"], ""),
    "RequestSelection": (["s", "y", "a(sy)", "n"], "y"),
    "RequestInput": (["s", "y", "s", "y", "y", "b"], "s"),
    "Cancel": ([], ""),
    "Release": ([], ""),
}


class Agent:
    """The user interface. It gives the answers that it has been handed, in order."""

    def __init__(self, ofono):
        self.ofono, self.calls, self.answers = ofono, [], []
        self.glib = importlib.import_module("gi.repository.GLib")
        methods = "".join(
            f'<method name="{name}">'
            + "".join(f'<arg type="{each}"/>' for each in takes)
            + (f'<arg type="{gives}" direction="out"/>' if gives else "")
            + "</method>"
            for name, (takes, gives) in METHODS.items()
        )
        node = importlib.import_module("gi.repository.Gio").DBusNodeInfo.new_for_xml(
            f'<node><interface name="org.ofono.SimToolkitAgent">{methods}</interface></node>'
        )
        ofono.bus.connection.register_object(AGENT, node.interfaces[0], self.on_call)

    def on_call(self, *context):
        *_, method, arguments, invocation = context
        gives = METHODS[method][1]
        self.calls.append((method, *arguments.unpack()))
        values = (self.answers.pop(0),) if gives else ()
        invocation.return_value(self.glib.Variant(f"({gives})", values))

    def take_calls(self, last):
        self.ofono.bus.until(lambda: any(call[0] == last for call in self.calls))
        calls, self.calls = self.calls, []
        return calls

    def select(self, index, *answers):
        """The calls of the session that an item of the main menu starts"""
        self.answers = list(answers)
        self.ofono.call("SimToolkit.SelectItem", "yo", index, AGENT)
        return self.take_calls("Release")[:-1]


def expect_menu(ofono, entries=("Balance", "Settings")):
    def properties():
        return ofono.call("SimToolkit.GetProperties") if ofono.has("SimToolkit") else {}

    expect(ofono.bus, properties, MainMenuTitle="Lab", MainMenu=[(each, 0) for each in entries])


def responses(watcher, count):
    found = []
    while len(found) < count:
        told = watcher.read().get("toolkit", {})
        found += [told] if "result" in told else []
    return found


@pytest.fixture(params=[EXAMPLE / "no-isim.yaml", SIM_2G[1]], ids=["usim", "2g"])
def with_menu(request, start_ofono, profile):
    def run(**values):
        ofono, control = start_ofono(*profile(f"extends: {request.param}\n{MENU}"), **values)
        expect_menu(ofono)
        return ofono, control

    return run


def test_the_menu_and_its_dialogues(with_menu):
    ofono, control = with_menu()
    agent = Agent(ofono)
    assert agent.select(0) == [("DisplayText", "You have 5 EUR", 0, False)]
    with connect(control.path) as watcher:
        watcher("watch")
        assert agent.select(1, 0, "Zoé") == [
            ("RequestSelection", "Settings", 0, [("Name", 0), ("Restart", 0)], -1),
            ("RequestInput", "Your name", 0, "", 1, 20, False),
            ("DisplayText", "Thank you", 0, False),
        ]
        done = {"result": "00", "meaning": "performed"}
        assert responses(watcher, 3) == [
            {"command": "SELECT ITEM", **done, "item": 1},
            {"command": "GET INPUT", **done, "text": "Zoé"},
            {"command": "DISPLAY TEXT", **done},
        ]


def test_commands_from_the_control_socket(with_menu):
    ofono, control = with_menu()
    agent = Agent(ofono)
    ofono.call("SimToolkit.RegisterAgent", "o", AGENT)
    control("toolkit", add={"command": "display_text", "text": "Привет", "high_priority": True})
    assert agent.take_calls("DisplayText") == [("DisplayText", "Привет", 0, True)]
    with connect(control.path) as watcher:
        watcher("watch")
        control("toolkit", add={"command": "provide_local_information", "about": "date_time"})
        while (told := responses(watcher, 1)[0])["command"] == "DISPLAY TEXT":
            pass
        assert (told["about"], told["result"]) == ("date_time", "00")


@pytest.mark.parametrize(
    "keys",
    [
        {"mode": "init_and_full_file_change"},
        {"mode": "file_change", "files": "EF.IMSI, EF.AD"},
        {"mode": "init_and_file_change", "files": "EF.IMSI"},
        {"mode": "init"},
        {"mode": "uicc_reset"},
        {"mode": "application_reset"},
        {"mode": "session_reset", "files": "EF.IMSI"},
    ],
    ids=lambda keys: keys["mode"],
)
def test_a_refresh_shows_the_new_imsi(with_menu, keys):
    ofono, control = with_menu()
    control.set(f"imsi={NEW_IMSI}")
    control("toolkit", add={"command": "refresh", **keys})
    expect_sim(ofono, SubscriberIdentity=NEW_IMSI)
    expect_menu(ofono)
    assert Agent(ofono).select(0)[0][1] == "You have 5 EUR"


def power_cycle(ofono, _):
    ofono.switch("Powered", False)
    ofono.switch("Powered", True)


def restore(_, control):
    control("snapshot", name="now")
    control("restore", name="now")


@pytest.mark.parametrize(
    "upset",
    [reinsert, power_cycle, restore, lambda _, control: control("reset")],
    ids=["reinsert", "power_cycle", "restore", "reset"],
)
def test_the_toolkit_comes_back(with_menu, upset):
    ofono, control = with_menu()
    with connect(control.path) as watcher:
        watcher("watch")
        upset(ofono, control)
        control("toolkit", add={"command": "provide_local_information", "about": "date_time"})
        while responses(watcher, 1)[0]["command"] != "PROVIDE LOCAL INFORMATION":
            pass
    expect_menu(ofono)
    assert Agent(ofono).select(0)[0][1] == "You have 5 EUR"


def test_the_menu_follows_the_pin(start_ofono, profile):
    card = profile(f"extends: {EXAMPLE / 'no-isim.yaml'}\n{MENU}")
    ofono, control = start_ofono(*card, pin1_enabled="true")
    for _ in range(2):
        expect_sim(ofono, PinRequired="pin")
        present(ofono, "EnterPin", "pin", PIN)
        expect_menu(ofono)
        control("toolkit", add={"command": "refresh", "mode": "uicc_reset"})


def test_one_refresh_after_another(with_menu):
    ofono, control = with_menu()
    for digit in "01234":
        control.set(f"imsi={NEW_IMSI[:-1]}{digit}")
        control("toolkit", add={"command": "refresh"})
        expect_sim(ofono, SubscriberIdentity=NEW_IMSI[:-1] + digit)


def test_a_command_right_after_a_refresh_is_not_lost(with_menu):
    ofono, control = with_menu()
    with connect(control.path) as watcher:
        watcher("watch")
        control("toolkit", add={"command": "refresh"})
        control("toolkit", add={"command": "provide_local_information", "about": "date_time"})
        while (told := responses(watcher, 1)[0])["command"] != "PROVIDE LOCAL INFORMATION":
            pass
        assert told["result"] == "00"


@pytest.mark.parametrize(
    ("tar", "cla", "path"), [("B00001", "00", []), ("B00010", "A0", ["7F20"])], ids=["3g", "2g"]
)
def test_a_new_imsi_over_the_air(start_ofono, profile, tar, cla, path):
    """The packet comes by the reader, as the port is oFono's."""
    base = EXAMPLE / "no-isim.yaml" if cla == "00" else SIM_2G[1]
    ofono, control = start_ofono(*profile(f"extends: {base}\n{MENU}"), **KEYS)
    expect_menu(ofono)
    network = Terminal(control.server.peer(), offers=None, cla="80" if cla == "00" else cla)
    script = select(*path, "6F07", cla=cla) + update("082926108967452391", cla=cla)
    assert network.run(script, tar).endswith("9000")
    expect_sim(ofono, SubscriberIdentity=NEW_IMSI, MobileCountryCode="262")
    expect_menu(ofono)


def test_instances_of_the_example_applet(start_ofono, profile, installed):
    plugin = installed.plugin(installed.root / "notepad.so", "-std=c99", NOTEPAD)
    card = profile(
        f"extends: {EXAMPLE / 'no-isim.yaml'}\n{NOTEPAD.with_suffix('.yaml').read_text()}"
    )
    ofono, control = start_ofono(*card, "--applet", plugin, **KEYS, **GP_KEYS.settings("03"))
    expect_menu(ofono, ["Shopping", "Balance", "Ideas"])
    agent = Agent(ofono)
    assert agent.select(2, "Café") == [
        ("DisplayText", "Ideas: nothing yet", 0, False),
        ("RequestInput", "New note", 0, "", 1, 40, False),
    ]
    assert agent.select(0, "Milk")[0][1] == "Shopping: nothing yet"
    assert agent.select(1)[0][1] == "You have 5 EUR"

    reader = control.server.peer()
    assert Terminal(reader, offers=None).run(text("Bread"), "C00001") == text("Milk")
    assert agent.select(0, "Tea")[0][1] == "Shopping: Bread"
    assert agent.select(2, "None")[0][1] == "Ideas: Café"

    host = Host(over(reader))
    host.select()
    host.open(GP_KEYS)
    module, third = "F0" + text("notepad"), "F0" + text("notepad") + "03"
    fields = {"parameters": text("Books"), "system": uicc_toolkit([(2, 0)])}
    host.ok(install("F0" + text("vusim"), module, third, **fields))
    expect_menu(ofono, ["Shopping", "Books", "Balance", "Ideas"])
    assert agent.select(1, "Emma")[0][1] == "Books: nothing yet"
    host.ok(delete(module + "02"))
    expect_menu(ofono, ["Shopping", "Books", "Balance"])
    control.set(f"applets.{third}:state=locked")
    expect_menu(ofono, ["Shopping", "Balance"])


def test_ofono_runs_the_timers_and_the_modem_polls(start_ofono, profile):
    ofono, control = start_ofono(*profile(f"extends: {EXAMPLE / 'no-isim.yaml'}\n{MENU}"))
    expect_menu(ofono)
    with connect(control.path) as watcher:
        watcher("watch")
        control("toolkit", add={"command": "D011810301270082028182A40101A503000010"})
        while watcher.read().get("toolkit", {}).get("envelope") != "TIMER EXPIRATION":
            pass
        for command in "D00D81030103008202818284020201", "polling_off":
            control("toolkit", add={"command": command})
            assert responses(watcher, 1)[0]["result"] == "00"
