"""This module has the one class for a card, wherever the card is."""

import os
import sys
import warnings
import weakref
from collections.abc import Iterable, Mapping
from typing import Any, NoReturn

from vusim import _network, _t0
from vusim._backend import Backend, Json, encode
from vusim._errors import CardWarning, Error
from vusim._library import InProcess
from vusim._served import Served
from vusim._server import Server
from vusim._trace import Trace
from vusim._values import (
    Data,
    Path,
    Paths,
    Value,
    bytes_of,
    changes_of,
    is_profile_file,
    paths_of,
    text_of,
)

__tracebackhide__ = True  # pytest then shows the line of the test that has failed.

_PROFILES_FAULTS = encode({"verb": "fault", "from_profile": True})
_METADATA = ("name", "provider", "nickname", "class_", "owner", "aid", "other_metadata")


def _list_of(items: str | Iterable[str]) -> list[str]:
    return [items] if isinstance(items, str) else list(items)


def _warn(remarks: Iterable[str]) -> None:
    """Each warning names the first caller outside this package."""
    for remark in remarks:
        level = 1
        while sys._getframe(level - 1).f_globals.get("__package__") == __package__:
            level += 1
        warnings.warn(remark, CardWarning, level)


def _remarks_of(reply: Json) -> list[str]:
    return [*reply.get("notes", ()), *reply.get("warnings", ())]


class Card:
    """A card in this process, or one that the vusim program serves.

    `Card()` makes a card in memory. `profile` is a built-in name or a file, and the changes and
    settings are those of `vusim set`, as in Card("usim", "service.fdn=off", pin1_enabled=True).
    `applets` are the files that `--applet` would take.
    """

    __module__ = "vusim"

    def __init__(
        self, profile: Path = "usim", *changes: str, applets: Paths = (), **settings: Value
    ) -> None:
        self._own_in_process(InProcess.new(profile, changes_of(changes, settings)), applets)

    def _own(self, backend: Backend, environment: Mapping[str, str]) -> None:
        self._backend = backend
        self._transmit = backend.transmit
        self._environment = environment
        self._finalizer = weakref.finalize(self, backend.close)

    def _own_in_process(self, backend: InProcess, applets: Paths) -> None:
        self._own(backend, {})
        try:
            for path in paths_of(applets):
                backend.add_applets(path)
            missing = backend.ask({"verb": "get", "key": "missing_applets"})["value"]
            backend.tell(_PROFILES_FAULTS)
            _warn(_remarks_of(backend.remarks))
            _warn(each.replace("--applet", "applets=[...]") for each in missing)
        except BaseException:
            self.close()
            raise

    @classmethod
    def open(cls, path: Path, *, applets: Paths = ()) -> "Card":
        """Opens a card file, which then gets every change."""
        card = cls.__new__(cls)
        card._own_in_process(InProcess.open(path), applets)
        return card

    @classmethod
    def connect(cls, control: "Path | None" = None, *, card: str | int | None = None) -> "Card":
        """Connects to a control socket, by default $VUSIM_CONTROL. `card` picks one of several."""
        if control is None and not (control := os.environ.get("VUSIM_CONTROL")):
            raise Error("VUSIM_CONTROL is not set; use 'vusim run', or name a control socket")
        self = cls.__new__(cls)
        self._own(Served(control, card), {"VUSIM_CONTROL": os.path.abspath(control)})
        try:
            self._ask("fault")  # This changes nothing, but fails unless one card is meant.
        except BaseException:
            self.close()
            raise
        return self

    @classmethod
    def _of_server(cls, server: Server) -> "Card":
        card = cls.__new__(cls)
        try:
            _warn(each.removeprefix("note: ").removeprefix("warning: ") for each in server.messages)
            card._own(Served(server.environment["VUSIM_CONTROL"], None, server), server.environment)
        except BaseException:
            server.stop()
            raise
        return card

    @classmethod
    def in_pcscd(
        cls, profile: Path = "usim", *changes: str, applets: Paths = (), **settings: Value
    ) -> "Card":
        """Makes a card in a private pcscd, which a client finds by the card's `environment`."""
        return cls._of_server(Server.in_pcscd(profile, changes_of(changes, settings), applets))

    @classmethod
    def behind_at_port(
        cls,
        profile: Path = "usim",
        *changes: str,
        applets: Paths = (),
        at_dialect: str = "default",
        at_transport: str = "pty",
        **settings: Value,
    ) -> "Card":
        """Makes a card in a modem, which a client reaches by "pty", "unix" or "tcp"."""
        return cls._of_server(
            Server.behind_at_port(
                profile, changes_of(changes, settings), applets, at_dialect, at_transport
            )
        )

    def close(self) -> None:
        """Frees the card, and ends whatever was started for it. Closing twice does nothing."""
        self._backend.close()
        self._finalizer.detach()

    def __enter__(self) -> "Card":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Card cannot be copied or pickled; save it, or take a snapshot")

    def save(self, path: Path, *, replace: bool = False) -> None:
        """Writes a copy of a card in this process to a new card file."""
        self._backend.save(path, replace)

    # Where a client finds a served card

    def _connection(self, member: str, lack: str) -> str:
        address: str | None = self._ask("status")["cards"][0][member]
        if address is None:
            raise Error(lack)
        return address

    @property
    def reader(self) -> str:
        """The name of the card's PC/SC reader"""
        return self._connection("reader", "the card is in no reader; see Card.in_pcscd")

    def _at_endpoint(self) -> list[str]:
        """Returns the transport, and the rest of the address."""
        return self._connection("at", "the card has no AT port; see Card.behind_at_port").split(
            ":", 1
        )

    @property
    def at_port(self) -> str:
        """The path of the modem's pseudo-terminal or Unix socket"""
        transport, path = self._at_endpoint()
        if transport == "tcp":
            raise Error("the AT port is a TCP port, which has no path; use at_address")
        return path

    @property
    def at_address(self) -> tuple[str, int]:
        """The host and the number of the modem's TCP port"""
        transport, address = self._at_endpoint()
        if transport != "tcp":
            raise Error('the AT port is no TCP port; use at_port, or ask for at_transport="tcp"')
        host, _, port = address.rpartition(":")
        return host.strip("[]"), int(port)

    @property
    def environment(self) -> dict[str, str]:
        """The variables that lead another program to the card"""
        return dict(self._environment)

    # APDUs

    def transmit(self, apdu: Data) -> bytes:
        """Does one exchange, as on the wire. The response ends with the status word."""
        return self._transmit(apdu if type(apdu) is bytes else bytes_of(apdu))

    def send(self, apdu: Data) -> _t0.Response:
        """Sends a command and fetches its whole answer, following 61xx and 6Cxx."""
        command = bytes_of(apdu)
        with self._backend.exchange_lock:
            return _t0.exchange(self._transmit, command)

    # Control requests

    def request(self, request: Mapping[str, Any]) -> Json:
        """Does any control request, such as {"verb": "status"}, and returns its reply."""
        if not isinstance(request, Mapping):
            raise TypeError(f"a request is a dict, not {type(request).__name__}")
        if str(request.get("verb")).lower() == "watch":
            return self._backend.watch(request)
        reply = self._backend.ask(dict(request))
        _warn(_remarks_of(reply))
        return reply

    def _ask(self, verb: str, **members: object) -> Json:
        """A member that is None is left out."""
        given = {name: value for name, value in members.items() if value is not None}
        return self.request({"verb": verb, **given})

    def _get(self, key: str, show_secrets: bool, esim: str | None) -> Json:
        request = {"verb": "get", "key": key, "show_secrets": show_secrets}
        return self.request(request if esim is None else {**request, "esim": esim})

    def get(self, key: str, *, show_secrets: bool = False, esim: str | None = None) -> Any:
        """Returns a setting, a service, or a file's fields, as in get("EF.FPLMN:plmns")."""
        return self._get(key, show_secrets, esim)["value"]

    def get_bytes(self, key: str, *, show_secrets: bool = False, esim: str | None = None) -> bytes:
        """Returns the whole content of a file or a record, as in get_bytes("EF.SMS:1")."""
        reply = self._get(key, show_secrets, esim)
        content = reply.get("hex")
        if isinstance(content, dict):
            raise Error(f"{key}: the file has records; name one, as in {key}:1")
        if content is None:
            remedy = "" if show_secrets else ", and give show_secrets=True for a secret one"
            raise Error(f"{key}: expected a file or a record{remedy}")
        return bytes.fromhex(content)

    def set(self, *changes: str, esim: str | None = None, **settings: Value) -> None:
        """Makes all the changes or none, as in set("EF.SPN:name=Lab", pin1_tries=1)."""
        self._ask("set", changes=changes_of(changes, settings), esim=esim)

    def reset(self) -> None:
        self._ask("reset")

    def remove(self) -> None:
        self._ask("remove")

    def insert(self) -> None:
        self._ask("insert")

    def _name_of(self, profile: Path) -> str:
        name = os.fspath(profile)
        if isinstance(self._backend, Served) and is_profile_file(name, "."):
            return os.path.abspath(name)  # The server has a working folder of its own.
        return name

    def swap(self, profile: Path = "usim", *changes: str, **settings: Value) -> None:
        """Takes the card out, and inserts a new one that is made as `Card()` makes it."""
        self._ask("insert", profile=self._name_of(profile), changes=changes_of(changes, settings))

    def swap_back(self) -> None:
        """Inserts the first card again, as it was taken out."""
        self._ask("insert", original=True)

    def install_esim(
        self,
        profile: Path = "usim",
        *changes: str,
        enable: bool = False,
        icon: "bytes | Path | None" = None,
        policy_rules: str | Iterable[str] = (),
        notifications: str | Iterable[str] = (),
        **keys: Value,
    ) -> str:
        """Installs a profile on an eUICC, and returns its ICCID.

        The keywords are its metadata and its settings, as in install_esim(nickname="A", pin1=1111).
        """
        metadata = {
            key.removesuffix("_"): text_of(keys.pop(key)) for key in _METADATA if key in keys
        }
        reply = self._ask(
            "euicc",
            profile=self._name_of(profile),
            changes=changes_of(changes, keys),
            enable=enable,
            icon=icon if icon is None or isinstance(icon, bytes) else os.path.abspath(icon),
            policy_rules=_list_of(policy_rules),
            notifications=_list_of(notifications),
            **metadata,
        )
        iccid: str = reply["esim_profiles"][-1]["iccid"]
        return iccid

    def enable_esim(self, esim: str) -> None:
        """Enables an eUICC's profile by its ICCID, AID, nickname or name."""
        self._ask("euicc", esim=esim, enable=True)

    def disable_esim(self) -> None:
        """Disables the enabled profile of an eUICC."""
        self._ask("euicc", disable=True)

    def delete_esim(self, esim: str) -> None:
        """Deletes an eUICC's profile by its ICCID, AID, nickname or name."""
        self._ask("euicc", esim=esim, delete=True)

    def snapshot(self, name: str) -> None:
        self._ask("snapshot", name=name)

    def restore(self, name: str) -> None:
        self._ask("restore", name=name)

    def fault(self, **keys: Value) -> None:
        """Adds a fault, as in fault(command="READ BINARY", file="EF.IMSI", status="6F00")."""
        if isinstance(keys.get("status"), int):  # Its decimal digits would be taken for hex.
            raise TypeError('give the status as hex text, such as "6F00"')
        self._ask("fault", add=keys)

    def clear_faults(self) -> None:
        self._ask("fault", clear=True)

    def toolkit(self, command: Data, **keys: object) -> None:
        """Queues a proactive command, as in toolkit("display_text", text="Hello")."""
        self._ask("toolkit", add=dict(keys, command=command))

    def network(self, *networks: str | Mapping[str, Value], **keys: Value) -> Json:
        """Puts these networks around the modem, and returns where it is then registered.

        A network is a PLMN, or a dict with it as "plmn". The keywords count for each one, as in
        network("262-01", reject=11). "none" means no coverage, and no argument changes nothing.
        """
        if keys and networks in [(), ("none",)]:
            raise TypeError('name the network that the keywords are for, such as "262-01"')
        if not all(isinstance(each, str | Mapping) for each in networks):
            raise TypeError('a network is text, such as "262-01", or a dict')
        items = [{"plmn": each} if isinstance(each, str) else each for each in networks]
        described = [] if networks == ("none",) else [{**keys, **item} for item in items]
        reply = self._ask("network", networks=described if networks else None)
        del reply["ok"]
        return reply

    def clear_networks(self) -> None:
        self._ask("network", clear=True)

    def sms(self, text: str | None = None, **members: object) -> Json:
        """Delivers a short message to the modem, and returns what became of it.

        The keywords are the request's members, as in sms("Hi", from_="+4930123456", class_=2) or
        sms(tpdus=card.ota("spn=Lab").tpdus). A proof of receipt is the reply's "response".
        """
        if not isinstance(text, str | None):  # Bytes would arrive as their hex digits.
            raise TypeError("a message's text is a str; give bytes as data= or tpdu=")
        named = {name.removesuffix("_"): value for name, value in members.items()}
        reply = self._ask("sms", text=text, **named)
        del reply["ok"]
        return reply

    def session(self, terminal: str | None = None) -> Json:
        """Tells what a terminal has selected and verified."""
        reply = self._ask("session", terminal=terminal)
        del reply["ok"]
        return reply

    # The network's half. Keywords are the members of each request, and none changes the card.

    def challenge(self, **members: Value) -> _network.Challenge:
        """Makes an authentication vector from the card's keys, by default with a fresh SQN."""
        return _network.challenge_of(self._ask("challenge", **members))

    def resync(self, rand: Data, auts: Data, *, esim: str | None = None) -> int:
        """Checks an AUTS, or the whole response that has it, and returns the card's SQN."""
        sqn: int = self._ask("resync", rand=rand, auts=auts, esim=esim)["sqn"]
        return sqn

    def suci_key(self, **members: Value) -> _network.SuciKey:
        """Makes a home network's key pair, as in suci_key(scheme="B")."""
        return _network.suci_key_of(self._ask("suci-key", **members))

    def deconceal(self, suci: Data, private_key: Data | None = None) -> str:
        """Returns the SUPI, such as "imsi-001010123456780"."""
        supi: str = self._ask("deconceal", suci=suci, private_key=private_key)["supi"]
        return supi

    def ota(self, *changes: str, **members: object) -> _network.OtaUpdate:
        """Makes the secured packets for some changes, or for a script given as apdus=[...]."""
        return _network.ota_update_of(self._ask("ota", changes=changes or None, **members))

    def por(self, response: Data, **members: Value) -> _network.ProofOfReceipt:
        """Checks and opens a proof of receipt."""
        return _network.proof_of_receipt_of(self._ask("por", response=response, **members))

    # Events

    def watch(self) -> Trace:
        """Returns a trace of what happens to the card from now on."""
        if self._backend.capture_start is None:
            self._backend.watch({"verb": "watch"})
        elif self._backend.end:
            raise Error(self._backend.end)
        else:
            self._backend.sync()
        return Trace(self, self._backend, len(self._backend.events))

    @property
    def trace(self) -> Trace:
        """All that has happened since the first `watch`, which a fixture does before the test"""
        if self._backend.capture_start is None:
            raise Error("the card records no events until its watch() is called")
        return Trace(self, self._backend, 0)
