"""Starts the workers of most tests as forks of one process, which has imported the libraries only once.

Importing takes far longer than the runs of a typical test. In place of the worker's interpreter, the watchdog
therefore starts `client`, which hands its streams, folder and environment to `server` and waits. Tests of the
processes themselves are marked `real_processes`, and get workers that start as they do for users.
"""

import json
import os
import signal
import socket
import sys
import threading


def server(listening):
    import gc

    import heurena.experiment.transport.assignments
    import heurena.experiment.workers.main
    import heurena.search  # noqa: F401

    gc.freeze()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    with socket.socket(fileno=int(listening)) as listener:
        while True:
            connection, _ = listener.accept()
            if not os.fork():
                break
            connection.close()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    for number, stream in enumerate(socket.recv_fds(connection, 1, 3)[1]):
        os.dup2(stream, number)
        os.close(stream)
    folder, environment, code, scratch = json.loads(connection.makefile().readline())
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv = ["-c", scratch]
    # The watchdog ends the client, and this process must end with it.
    threading.Thread(target=lambda: connection.recv(1) or os._exit(0), daemon=True).start()
    exec(code, {})


def client(address, code, scratch):
    with socket.socket(socket.AF_UNIX) as connection:
        connection.connect(address)
        socket.send_fds(connection, [b"."], [0, 1, 2])
        connection.sendall(json.dumps([os.getcwd(), dict(os.environ), code, scratch]).encode() + b"\n")
        connection.recv(1)


if __name__ == "__main__":
    {"server": server, "client": client}[sys.argv[1]](*sys.argv[2:])
