"""Figures from a running daemon. `make bench` has pytest run this, for its fixtures."""
import subprocess

from support.eardrum import over_ear
from support.program import PLAIN, ROOT


def test_from_a_fader_to_the_sound(jack, start_daemon):
    daemon = start_daemon({"headset.profile": over_ear(), "headset.latency": 5}, build=PLAIN)
    daemon.wait_until_running()
    print("From an OSC packet to the first changed sample, with a period of the probe",
          flush=True)
    for mode in ("parametric", "matched"):
        daemon.ctl("set", "hearthrough.mode", mode)
        daemon.ctl("set", "hearthrough.gain", 0)
        subprocess.run([ROOT / "build/obj/tests/bench/fader", str(daemon.osc_port), mode],
                       check=True, timeout=100)
