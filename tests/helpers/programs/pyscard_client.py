"""This PC/SC program sends each line to the first reader, and answers as `vusim apdu` does."""

import sys

from smartcard.CardRequest import CardRequest
from smartcard.System import readers

reader = readers()[0]
service = CardRequest(readers=[reader], timeout=60).waitforcard()  # owns the connection
connection = service.connection
connection.connect()
for line in sys.stdin:
    if line.strip() == "reset":
        connection.reconnect()
        continue
    data, sw1, sw2 = connection.transmit(list(bytes.fromhex(line)))
    if sw1 == 0x61:
        data, sw1, sw2 = connection.transmit([0x00, 0xC0, 0x00, 0x00, sw2])
    print(bytes(data).hex().upper(), f"{sw1:02X}{sw2:02X}", flush=True)
connection.disconnect()
