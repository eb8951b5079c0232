"""`make desktop`: the package as a user service on Debian 13, under RTKit, on snd-aloop.

PipeWire has that card's device 0. Its device 1 is the other side: what plays there is the room,
and what is recorded there reaches the ear.
"""
import base64
import io
import json

import numpy as np
import pytest
import soundfile

from desktop.machine import IMAGE, Machine
from support.audio import RATE, level_db, tone
from support.program import wait_until

FAR_SIDE = "-q -D hw:Loopback,1 -f S16_LE -c 2 -r 48000 --buffer-time 500000"
ROOM = tone(1000, 1)
PERIOD = 512  # an emulator does not keep up with much less, and the server's own is 1024


@pytest.fixture
def machine(background):
    machine = background(kind=Machine)
    machine.wait_for_login()
    machine.put("/tmp/hearthru.deb", (IMAGE / "hearthru.deb").read_bytes())
    machine.run("dpkg -i /tmp/hearthru.deb", as_root=True)
    room = io.BytesIO()
    soundfile.write(room, ROOM, RATE, "PCM_16", format="RAW")
    machine.put("/opt/room.raw", room.getvalue())
    machine.run("chmod a+r /opt/room.raw", as_root=True)
    return machine


def wait_for_service(machine):
    def audio_if_running():
        text = machine.run("hearthru ctl status --json", status=None)
        audio = json.loads(text)["audio"] if text.startswith("{") else {}
        return (audio.get("state"), audio.get("policy")) == ("running", "SCHED_RR") and audio

    audio = wait_until(audio_if_running, 120)
    limits = machine.run("cat /proc/$(systemctl --user show -P MainPID hearthru)/limits")
    assert "200000" in next(line for line in limits.splitlines() if "realtime timeout" in line)
    print(f"\n{audio}", end="")
    return audio


def gain_heard_db(machine):
    """The median of short pieces, since an emulator is never free of xruns."""
    heard = machine.run(f"""
        (while cat /opt/room.raw; do :; done) | aplay {FAR_SIDE} -d 6 &>/dev/null &
        sleep 1; arecord {FAR_SIDE} -d 3 -t raw 2>/dev/null | base64; wait""")
    pieces = np.frombuffer(base64.b64decode(heard), "<i2").reshape(-1, 960, 2) / 32768
    gain_db = np.median([level_db(piece) for piece in pieces]) - level_db(ROOM)
    print(f"\nThe room is heard at {gain_db:+.2f} dB", end="")
    return gain_db


def test_the_package_carries_sound_that_osc_changes_and_survives_a_reboot(machine):
    print(machine.run("pipewire --version; wireplumber --version"))
    ports_before = machine.run("pw-link -io | sort")
    machine.run(f"""mkdir -p .config/hearthru; cd .config/hearthru
        echo 'audio.period = {PERIOD}; hearthrough.mode = "direct";' >hearthru.cfg""")
    print(machine.run("hearthru setup --yes --device Loopback --trim -6 --pro-audio --rule "
                      "--enable --default-output"))
    assert wait_for_service(machine)["period_frames"] == PERIOD
    assert gain_heard_db(machine) == pytest.approx(-6, abs=0.2)
    machine.run("oscsend 127.0.0.1 8000 /hearthrough/gain f -12")
    assert gain_heard_db(machine) == pytest.approx(-18, abs=0.2)

    machine.reboot()
    assert "pro-input" in wait_for_service(machine)["driver"]
    assert gain_heard_db(machine) == pytest.approx(-18, abs=0.2)
    diagnosis = machine.run("hearthru doctor", status=None)
    print("\n" + diagnosis)
    assert "resamples" not in diagnosis
    assert machine.run("systemctl --user show -P NRestarts hearthru").strip() == "0"

    print(machine.run("hearthru setup --undo"))
    assert "disabled" in machine.run("systemctl --user is-enabled hearthru", status=1)
    wait_until(lambda: machine.run("pw-link -io | sort") == ports_before, 60)
