"""The options with which a link behaves like a known protocol. Sizes are for one 32-bit value per frame."""

from typing import Any

from cosim.base.durations import Period
from cosim.scada.sender import Acknowledge

_PATIENCE = Period.parse("5 s")
_MODBUS_UP = {
    "size": 9,  # address, function 3, byte count, two registers, CRC
    "reply_size": 8,  # address, function 3, start, quantity, CRC
}
_MODBUS_DOWN = {
    "size": 13,  # address, function 16, start, quantity, byte count, two registers, CRC
    "reply_size": 8,  # address, function 16, start, quantity, CRC
    "deadband": 0.0,
}
# A DNP3 frame is a header of 10 bytes, and a CRC of 2 for each 16 bytes of what it carries.
_DNP3_UP = {
    "size": 37,  # transport 1, application 4, object header 5, index 2, an analog event with its time 11
    "reply_size": 15,  # transport 1, application 2
    "deadband": 0.0,
    "integrity": Period.parse("1 h"),
    "acknowledge": Acknowledge(timeout=_PATIENCE, retries=2),
    "store": 1000,
}
_DNP3_DOWN = {
    "size": 27,  # transport 1, application 2, object header 5, index 2, an analog output block 5
    "reply_size": 31,  # the same, echoed with two bytes of indications
    "deadband": 0.0,
    "acknowledge": Acknowledge(timeout=_PATIENCE, retries=0),
}

PRESETS: dict[tuple[str | None, str], dict[str, Any]] = {
    ("modbus", "up"): _MODBUS_UP,
    ("modbus", "down"): _MODBUS_DOWN,
    ("dnp3", "up"): _DNP3_UP,
    ("dnp3", "down"): _DNP3_DOWN,
}
"""By protocol and direction."""
