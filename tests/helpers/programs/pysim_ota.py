"""This program codes OTA packets with pySim, and runs in pySim's Python.

For each item it makes a command packet. If the item has a `response`, it decodes that instead.
"""

import json
import sys

from pySim.ota import SPI, OtaDialectSms, OtaKeyset

job = json.load(sys.stdin)
kic, kid = bytes.fromhex(job["kic"]), bytes.fromhex(job["kid"])
version = job.get("version", 1)
keys = OtaKeyset(job["cipher"], version, kic, job["checksum"], version, kid, job["counter"])
spi = SPI.parse(bytes.fromhex(job["spi"]))
if "response" in job:
    packet, data = OtaDialectSms().decode_resp(keys, spi, bytes.fromhex(job["response"]))
    result = [str(packet.response_status), int.from_bytes(packet.cntr, "big")]
    if data:
        result += [data.number_of_commands, data.last_status_word, data.last_response_data]
else:
    tar, script = bytes.fromhex(job["tar"]), bytes.fromhex(job["script"])
    result = OtaDialectSms().encode_cmd(keys, tar, spi, script).hex().upper()
json.dump(result, sys.stdout)
