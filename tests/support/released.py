"""Puts stored files in place, and reads back all that a build makes of them."""
import json
import os
import shutil
import socket
import time

from support.audio import impulse_response
from support.program import ROOT, TOOLS, config_path, hearthru, socket_path, state_path, write

RELEASED = ROOT / "tests/released"
EAR_FRAMES = 1024


def install(folder):
    shutil.copytree(folder / "config", os.environ["XDG_CONFIG_HOME"], dirs_exist_ok=True)
    shutil.copytree(folder / "state", os.environ["XDG_STATE_HOME"], dirs_exist_ok=True)
    for path in (config_path(), state_path("state").with_name("setup.undo")):
        if path.exists():
            write(path, path.read_text().replace("$XDG_CONFIG_HOME", os.environ["XDG_CONFIG_HOME"]))


def ask(*words):
    """As ctl does, without a process for each of a thousand values."""
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as line:
        line.settimeout(20)
        line.connect(str(socket_path()))
        line.send("".join(f"{word}\0" for word in words).encode())
        answer = json.loads(line.recv(1 << 20))
    assert "error" not in answer, (words, answer)
    return answer["result"]


def read_back(start_daemon, build, names, prefix):
    """A minute after the dose was saved, and with no audio server, so that nothing adds to it."""
    write("clock", f"{json.loads(state_path('dose').read_text())['saved'] + 60 - time.time():.0f}")
    daemon = start_daemon(build=build, prefix=prefix,
                          env={"LD_PRELOAD": str(TOOLS / "wrong_clock.so"), "TZ": "UTC"})
    found = {"last run": {name: ask("get", name) for name in ["preset", *names]},
             "exposure": json.loads(hearthru("ctl", "exposure", "--json", build=build).stdout),
             "pairings": ask("pairings")}
    for path in sorted(config_path("presets").glob("*.cfg")):
        hearthru("ctl", "preset", path.stem, build=build)
        found[f"preset {path.stem}"] = {name: ask("get", name) for name in names}
    assert daemon.problems().startswith("waiting") and "\n" not in daemon.problems()
    return daemon, found


def eardrum(build, profile):
    """The leak, and the driver after the profile's round trip."""
    return impulse_response({"hearthrough.mode": "direct"}, "--config", write("empty.cfg", ""),
                            "--ear", profile, frames=EAR_FRAMES, build=build)
