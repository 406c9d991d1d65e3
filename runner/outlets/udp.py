"""Each decision as one UDP datagram."""

import socket

from runner.core.errors import InputError, RunnerError
from runner.outlets.outlet import DecisionMessage, Outlet, json_line


class UdpOutlet(Outlet):
    def __init__(self, argument: str) -> None:
        super().__init__(argument)
        host, _, port = (part.strip() for part in argument.rpartition(":"))
        self._host = host.strip("/[]")
        if not self._host or not (port.isdecimal() and len(port) <= 5 and 0 < int(port) < 1 << 16):
            raise InputError("UDP needs a host and a port from 1 to 65535.", "For this computer: udp:127.0.0.1:5005")
        self._port = int(port)

    def open(self) -> None:
        try:
            found = socket.getaddrinfo(self._host, self._port, type=socket.SOCK_DGRAM)
        except (OSError, UnicodeError) as error:
            raise InputError(f"There is no computer called {self._host}.", "Check the name, or give its IP.") from error
        # `localhost` has two addresses, and most listeners take only the older kind.
        family, kind, _, _, address = min(found, key=lambda each: each[0] != socket.AF_INET)
        self._socket = socket.socket(family, kind)
        try:
            self._socket.connect(address)
        except OSError as error:
            self._socket.close()
            raise RunnerError(f"{self._host} cannot be reached: {error.strerror}.", "Check the network.") from error

    def send(self, message: DecisionMessage) -> None:
        self._take_error()  # or the refusal of an earlier datagram would cost this one
        self._socket.send(json_line(message).encode())
        if self._take_error():
            raise RunnerError(f"No program listens on port {self._port}.", "Start the program that should.")

    def close(self) -> None:
        self._socket.close()

    def _take_error(self) -> int:
        return self._socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR)
