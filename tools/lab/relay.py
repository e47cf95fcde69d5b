"""Passes a kernel's outputs on to Jupyter, and puts the message of an interrupt in plain words.

evcxr interrupts a cell by killing the process that runs it, and then reports only the signal.
"""

import os
import sys
import time

import zmq
from jupyter_client.session import Session

KILLED = b"Subprocess terminated with status: signal: 9"
EXPLANATION = [
    "The kernel was interrupted, or the system stopped it for lack of memory.",
    "All variables are lost; types, functions and imports remain.",
    "Run the cells above again (Run > Run All Above Selected Cell), and then this one.",
    "A sweep takes its finished runs from the store, and computes only the rest.",
]
# How long the relay may outlive its kernel, and so how long a restart may wait for the port.
POLL_SECONDS = 0.1
BIND_ATTEMPTS = 50


def explained(frames: list[bytes], signer: Session) -> list[bytes]:
    """A message ends with its signature, header, parent, metadata and content."""
    if KILLED not in frames[-1] or signer.unpack(frames[-4])["msg_type"] != "error":
        return frames
    content = {"ename": "Interrupted", "evalue": EXPLANATION[0], "traceback": EXPLANATION}
    parts = [*frames[-4:-1], signer.pack(content)]
    return [*frames[:-5], signer.sign(parts), *parts]


def bind(socket: zmq.Socket[bytes], address: str) -> None:
    for _ in range(BIND_ATTEMPTS):
        try:
            socket.bind(address)
            return
        except zmq.ZMQError:
            time.sleep(POLL_SECONDS)
    socket.bind(address)


def relay(kernel: int, source: str, destination: str, key: bytes) -> None:
    """Ends with the process `kernel`, its parent."""
    context = zmq.Context()
    context.setsockopt(zmq.LINGER, 0)
    # With a limit on the queues, a burst of lines would be dropped.
    context.setsockopt(zmq.SNDHWM, 0)
    context.setsockopt(zmq.RCVHWM, 0)
    outgoing = context.socket(zmq.PUB)
    bind(outgoing, destination)
    incoming = context.socket(zmq.SUB)
    incoming.subscribe(b"")
    incoming.connect(source)
    signer = Session(key=key)
    while True:
        if incoming.poll(int(1000 * POLL_SECONDS)):
            outgoing.send_multipart(explained(incoming.recv_multipart(), signer))
        elif os.getppid() != kernel:
            return


if __name__ == "__main__":
    relay(int(sys.argv[1]), sys.argv[2], sys.argv[3], sys.stdin.buffer.read())
