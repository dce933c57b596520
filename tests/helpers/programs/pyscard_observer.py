"""This PC/SC program tells what it sees of the card in one reader.

Each line of its input is an APDU, or one of these words:

connect   waits for a card, connects to it, and gives its ATR
reset     resets the card on the same handle
state     says at once whether pcscd shows a card
removal   waits until pcscd has counted a movement since `connect`
"""

import sys

from smartcard import scard

NUMBER = int(sys.argv[1]) if len(sys.argv) > 1 else 0
_, context = scard.SCardEstablishContext(scard.SCARD_SCOPE_SYSTEM)
reader = scard.SCardListReaders(context, [])[1][NUMBER]


def wait_for(condition):
    state = scard.SCARD_STATE_UNAWARE
    while True:
        result, [(_, state, atr)] = scard.SCardGetStatusChange(context, 60_000, [(reader, state)])
        assert result == scard.SCARD_S_SUCCESS, result
        if condition(state):
            return state, bytes(atr).hex().upper()


def transmit(handle, command):
    result, answer = scard.SCardTransmit(handle, scard.SCARD_PCI_T0, list(command))
    if result == scard.SCARD_W_REMOVED_CARD:
        return "removed"
    if result != scard.SCARD_S_SUCCESS or not answer:  # vpcd takes a lost card for no bytes
        return "failed"
    if answer[-2] == 0x61:
        return transmit(handle, [0x00, 0xC0, 0x00, 0x00, answer[-1]])
    return f"{bytes(answer[:-2]).hex()} {bytes(answer[-2:]).hex()}".upper()


handle, connected_at = None, 0
for line in map(str.strip, sys.stdin):
    if line == "connect":
        if handle:
            scard.SCardDisconnect(handle, scard.SCARD_LEAVE_CARD)
        connected_at, answer = wait_for(lambda state: state & scard.SCARD_STATE_PRESENT)
        result, handle, _ = scard.SCardConnect(
            context, reader, scard.SCARD_SHARE_SHARED, scard.SCARD_PROTOCOL_T0
        )
        assert result == scard.SCARD_S_SUCCESS, result
    elif line == "reset":
        result, _ = scard.SCardReconnect(
            handle, scard.SCARD_SHARE_SHARED, scard.SCARD_PROTOCOL_T0, scard.SCARD_RESET_CARD
        )
        answer = {scard.SCARD_S_SUCCESS: "done", scard.SCARD_E_NO_SMARTCARD: "empty"}.get(result)
    elif line == "state":
        answer = "present" if wait_for(lambda _: True)[0] & scard.SCARD_STATE_PRESENT else "empty"
    elif line == "removal":
        wait_for(lambda state, before=connected_at: state >> 16 != before >> 16)
        answer = "seen"
    else:
        answer = transmit(handle, bytes.fromhex(line))
    print(answer, flush=True)
