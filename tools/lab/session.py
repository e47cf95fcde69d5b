"""A live kernel, and what its cells give back."""

import os
import queue
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from jupyter_client.manager import KernelManager
from nbformat.v4 import output_from_msg
from places import KERNEL

Output = dict[str, Any]

# Long enough for a first build on a slow machine.
PATIENCE = 3600


class KernelDied(Exception):
    """The kernel ended, or stopped answering."""


class Session:
    def __init__(self, manager: KernelManager) -> None:
        self.manager = manager
        self.client = manager.client()

    def run(self, code: str) -> list[Output]:
        """The outputs of a cell."""
        request = self.client.execute(code)
        outputs: list[Output] = []
        for message in self.messages():
            ours = message["parent_header"].get("msg_id") == request
            if message["msg_type"] in ("stream", "display_data", "execute_result", "error"):
                outputs.append(output_from_msg(message))
            elif ours and message["content"].get("execution_state") == "idle":
                break
        return outputs

    def late_lines(self) -> list[Output]:
        """Printed lines that are still on their way: a cell's reply can overtake its last ones."""
        marker = uuid.uuid4().hex
        self.client.execute(f'println!("{marker}");')
        outputs: list[Output] = []
        for message in self.messages():
            if message["msg_type"] == "error":
                raise KernelDied(message["content"]["evalue"])
            if message["msg_type"] == "stream":
                output = output_from_msg(message)
                output["text"], found, _ = output["text"].partition(marker)
                outputs.append(output)
                if found:
                    break
        return outputs

    def late_errors(self) -> str:
        """Standard error that is still on its way: evcxr sends it apart from a cell's reply."""
        marker = uuid.uuid4().hex
        self.client.execute(f'eprintln!("{marker}");')
        text = ""
        for message in self.messages():
            if message["msg_type"] == "error":
                raise KernelDied(message["content"]["evalue"])
            if message["msg_type"] == "stream" and message["content"]["name"] == "stderr":
                text += message["content"]["text"]
                if marker in text:
                    break
        return text.partition(marker)[0]

    def messages(self) -> Iterator[dict[str, Any]]:
        deadline = time.monotonic() + PATIENCE
        while self.manager.is_alive() and time.monotonic() < deadline:
            try:
                yield self.client.get_iopub_msg(timeout=1)
            except queue.Empty:
                continue
        raise KernelDied("the kernel ended or stopped answering")


@contextmanager
def start(folder: Path, **variables: str) -> Iterator[Session]:
    """A new kernel that works in `folder`, with more environment `variables`."""
    manager = KernelManager(kernel_name=KERNEL)
    manager.start_kernel(cwd=str(folder), env=os.environ | variables)
    session = Session(manager)
    try:
        session.client.start_channels()
        try:
            session.client.wait_for_ready(timeout=PATIENCE)
        except RuntimeError as error:
            raise KernelDied("the kernel did not start; its message is above") from error
        yield session
    finally:
        session.client.stop_channels()
        manager.shutdown_kernel(now=True)


def complaints(outputs: list[Output]) -> str:
    """What went wrong in a cell. A panic and a failed `?` show only on standard error."""
    texts = [
        "\n".join(output["traceback"]) + "\n" if "traceback" in output else output["text"]
        for output in outputs
        if output["output_type"] == "error" or output.get("name") == "stderr"
    ]
    return "".join(texts)
