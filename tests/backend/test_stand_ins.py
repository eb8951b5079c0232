"""What the other tests rely on in their private PipeWire."""
import re
import signal

import pytest


def test_a_node_is_found_while_clients_come_and_go(pipewire, background):
    pipewire.add("speakers")
    expected = int(re.search(r"\bid: (\d+)", pipewire.tool("pw-cli", "info", "speakers"))[1])
    background("sh", "-c", "trap exit TERM; while pw-cli info 0; do :; done")
    assert {pipewire.node_id("speakers") for _ in range(100)} == {expected}


def test_a_server_that_crashed_is_told(pipewire):
    pipewire.server.process.send_signal(signal.SIGABRT)
    pipewire.server.process.wait(20)
    with pytest.warns(match="SIGABRT"):
        pipewire.stop()
