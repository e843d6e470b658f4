"""Hand this command to the server of `workers.py`.

Every job starts with this, so it imports only what Python has built in. The module `socket` alone
would double the time that it takes.
"""

import _socket
import marshal
import os
import sys

ADDRESS_VARIABLE = "QRCFLOW_WORKERS"
KILLED = 137


def delegate() -> int | None:
    """Have a worker run this command, and return its exit status. None if there is no server."""
    if not (address := os.environ.get(ADDRESS_VARIABLE)):
        return None
    streams = b"".join(number.to_bytes(4, sys.byteorder) for number in (0, 1, 2))
    server = _socket.socket(_socket.AF_UNIX)
    try:
        server.connect(address)
        server.sendmsg([b"?"], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, streams)])
        server.sendall(marshal.dumps((sys.argv, dict(os.environ))))
        is_accepted = bool(server.recv(1))
    except OSError:
        is_accepted = False
    if not is_accepted:
        server.close()
        return None
    status = server.recv(1)  # Nothing, if the worker is killed.
    return status[0] if status else KILLED
