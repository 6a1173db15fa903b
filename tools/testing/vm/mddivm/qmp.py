# SPDX-License-Identifier: GPL-2.0-only
"""Just enough of the QEMU Machine Protocol."""

import json
import socket
from typing import Any

from .util import Error

REPLY_LIMIT_S = 60


class Monitor:
    def __init__(self, connection: socket.socket) -> None:
        connection.settimeout(REPLY_LIMIT_S)
        self._connection = connection
        self._reader = connection.makefile("rb")
        self._greeted = False

    def call(self, command: str, **arguments: object) -> Any:
        if not self._greeted:
            self._greeted = True
            self.call("qmp_capabilities")
        request = json.dumps({"execute": command, "arguments": arguments})
        try:
            self._connection.sendall(request.encode())
            for line in self._reader:
                reply = json.loads(line)
                if "return" in reply:
                    return reply["return"]
                if "error" in reply:
                    raise Error(f"QEMU: {command}: {reply['error']['desc']}")
        except OSError as error:
            raise Error(f"QEMU does not answer: {error}") from error
        raise Error(f"QEMU ended during '{command}'")
