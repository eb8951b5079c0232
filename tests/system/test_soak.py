"""Everything at once, round after round. $SOAK_MINUTES makes it long; `make soak` sets that."""
import os
import signal
import time

import numpy as np
import pytest
from scipy import ndimage

from support.alsa_card import CARD_LINKS, INNER_LINKS, AlsaCard
from support.audio import RATE, clicks_db, db, noise, pink_noise, save, tone, write_profile
from support.everything import SOURCES, everything
from support.live import MICS, OUTS, play, recording
from support.pipewire import HEADSET_LINKS, VERSIONS, configure
from support.program import PLAIN, TOOLS, config_path, wait_until
from support.storm import RULES, Storm, edit_preset

MINUTES = float(os.environ.get("SOAK_MINUTES", 0))
STORM_S = 15 if MINUTES else 1.2
LONGEST_LESSON_S = 30
AMPLITUDE = 0.02
INNERS = ["hearthru:inner_l", "hearthru:inner_r"]
SENDS = ["hearthru:send_l", "hearthru:send_r"]
# The longest filter's reach, and then some, for the echoes to die away.
RING_FRAMES = RATE // 2
PERIOD_FRAMES = 256


# In each headset the inner microphones hear the earpieces. The probe adds the room and its leak.
class SimulatedHeadset:
    """On JACK, where a device is a client that comes and goes."""
    loses_periods, round_trip_ms = False, 5

    def __init__(self, server, background):
        configure({f"{own}_{side}": f"set:{far}_{side}" for side in "lr" for own, far in
                   [("mic", "mic"), ("inner", "inner"), ("out", "driver")]}, RULES)
        self.background, self.profile = background, write_profile("flat", leak=[0.1], driver=[1])

    def plug_in(self):
        self.sim = self.background(PLAIN, "sim", "--name", "set", "--silent", "--no-link",
                                   "--headset", self.profile, "--latency", self.round_trip_ms)

    def unplug(self):
        self.sim.stop()


class NullSinks:
    loses_periods, round_trip_ms = True, 1000 * PERIOD_FRAMES / RATE

    def __init__(self, server, background):
        configure({**HEADSET_LINKS, "inner_l": "usb-ears:monitor_FL",
                   "inner_r": "usb-ears:monitor_FR"}, f"audio.period = {PERIOD_FRAMES}; {RULES}")
        self.plug_in, self.unplug = server.plug_in, server.unplug


class Card(AlsaCard):
    loses_periods = True

    def __init__(self, server, background):
        super().__init__(server)
        configure({**CARD_LINKS, **INNER_LINKS}, f"audio.period = {PERIOD_FRAMES}; {RULES}")
        self.state["room"], self.state["inner_gain"] = 0, 1

    @property
    def round_trip_ms(self):
        return 1000 * self.state["round_trip_frames"] / RATE


CASES = [pytest.param("jack", SimulatedHeadset, id="jack"),
         *(pytest.param(version, NullSinks, id=f"sinks-{version}") for version in VERSIONS),
         *(pytest.param(version, Card, id=f"card-{version}")
           for version in (VERSIONS if MINUTES else VERSIONS[-1:]))]


def wearing(room, leak):
    # At 301 Hz, no run of dropped periods is a whole number of cycles.
    music = tone(301, len(room) / RATE, AMPLITUDE)[:, [0] * len(SOURCES)]
    return recording(np.c_[room, leak * room, music], into=MICS + INNERS + SOURCES,
                     out_of=OUTS + SENDS)


def replug(daemon, headset):
    headset.unplug()
    wait_until(lambda: daemon.status()["audio"]["state"] == "waiting for the headset")
    headset.plug_in()
    daemon.wait_until_running()


def learns_after_a_replug(daemon, headset, storm, leak):
    """Whether it finds this leak and the true round trip in time. Xruns can keep it from that."""
    daemon.ctl("set", "headset.track", "true")
    with wearing(pink_noise(2), leak):
        replug(daemon, headset)
        end_s = time.monotonic() + LONGEST_LESSON_S
        while time.monotonic() < end_s:
            storm.blow(0.25)
            track = daemon.status()["track"]
            if (track["latency"] == pytest.approx(headset.round_trip_ms, abs=0.1)
                    and track["seal_l"] == pytest.approx(-db(leak), abs=2)):
                return True
    return False


def record_a_storm(daemon, headset, storm, leak):
    """A replug on PipeWire is left out, since the probe cannot record it faithfully.

    The graph then moves to a driver whose clock has the default period until its first cycle.
    PipeWire's JACK library, which the probe uses, skips a callback whenever the period differs from
    the last that it saw. The daemon does run, so its filters ring with a period of silence that is
    in no recording. On 1.4 the move can also cut some of the probe's links a period before the
    rest. Both happen with any filter in the daemon's place, and only once the earpieces are gone.
    """
    with wearing(tone(301, 1, AMPLITUDE), leak) as probe:
        storm.blow(STORM_S)
        if not headset.loses_periods:
            storm.wait_until_dealt_with()
            replug(daemon, headset)
    return probe.sound


def judged_clicks_db(sound, loses_periods):
    """PipeWire drops a period that is late, and fades cover a change of period after an overload.
    Both show in `send`, which is the bare input."""
    is_judged = np.arange(len(sound)) > RING_FRAMES
    if loses_periods:
        is_broken = clicks_db(sound[:, 2:], AMPLITUDE) > -70
        is_broken |= ndimage.maximum_filter1d(np.abs(sound[:, 2]), 200) < 0.99 * AMPLITUDE
        is_judged &= ~ndimage.maximum_filter1d(is_broken, RING_FRAMES,
                                               origin=RING_FRAMES // 2 - 2048)
    return np.where(is_judged, clicks_db(sound[:, :2], AMPLITUDE), -np.inf)


def assert_no_latency_after_an_xrun(daemon):
    def passes_through():
        """Each try sets these anew, since a busy daemon may have more of the storm to come."""
        for key, value in [("hearthrough.mode", "direct"), ("hearthrough.gain", 0),
                           ("liveeq.enabled", 0), ("headset.track", "false")]:
            daemon.ctl("set", key, value)
        return np.allclose(play(sound), sound, 0, 1e-7)

    sound = noise(0.02, 0.002)
    daemon.process.send_signal(signal.SIGSTOP)
    time.sleep(0.05)
    daemon.process.send_signal(signal.SIGCONT)
    wait_until(passes_through, 60)


def memory_at_rest_kb(daemon):
    """A design that is under way holds some megabytes for a moment."""
    sizes_kb = []
    for _ in range(10):
        time.sleep(0.1)
        sizes_kb.append(daemon.memory_kb())
    return min(sizes_kb)


@pytest.mark.parametrize("any_server, kind", CASES, indirect=["any_server"])
def test_soak(request, start_daemon, background, any_server, kind):
    headset = kind(any_server, background)
    headset.plug_in()
    edit_preset("matched")
    save(config_path("sounds/soft.wav"), tone(400, 0.5, AMPLITUDE) * np.hanning(RATE // 2)[:, None])
    settings = {key: value for key, value in everything().items() if key.startswith(("head", "co"))}
    daemon = start_daemon({**settings, "calibration.mic_spl": 90, "osc.tcp": "127.0.0.1:0"},
                          "--preset", "soak", build=PLAIN,
                          env={"LD_PRELOAD": str(TOOLS / "trap.so")})
    background("nice", "-n", 19, "sh", "-c", "while :; do :; done")
    storm = Storm(daemon)
    end_s, sizes = time.monotonic() + 60 * MINUTES, []
    worst_db, judged, recorded, fits = -np.inf, 0, 0, 0
    while len(sizes) < 2 or time.monotonic() < end_s or (not judged and len(sizes) < 10):
        daemon.wait_until_running().ctl("preset", "soak")
        leak = [0.1, 0.2][len(sizes) % 2]
        fits += learns_after_a_replug(daemon, headset, storm, leak)
        sound = record_a_storm(daemon, headset, storm, leak)
        clicks = judged_clicks_db(sound, headset.loses_periods)
        worst_db = max(worst_db, clicks.max())
        judged, recorded = judged + np.isfinite(clicks).sum(), recorded + len(clicks)
        assert worst_db < -70, f"in round {len(sizes)}, at frame {clicks.argmax()} of {len(clicks)}"
        assert_no_latency_after_an_xrun(daemon)
        wait_until(lambda: daemon.status()["cues"] == 0)
        sizes.append((memory_at_rest_kb(daemon), daemon.descriptors()))
    early, late = np.max(sizes[:len(sizes) // 2], axis=0), np.max(sizes[len(sizes) // 2:], axis=0)
    work = {**storm.work_done(), "fits learned": fits}
    print(f"\n{request.node.callspec.id}: {len(sizes)} rounds, "
          f"{daemon.status()['audio']['xruns']} xruns, "
          f"{judged / RATE:.0f} of {recorded / RATE:.0f} s judged, worst click {worst_db:.0f} dB; "
          f"kB and descriptors {early} in the first half and {late} in the second")
    print("kB by round:", *(size_kb for size_kb, _ in sizes), "peak", daemon.memory_kb("VmHWM"))
    print(f"{storm.steps / storm.blown_s:.0f} fader messages a second; seen at work:", work)
    assert "refused" not in daemon.log
    assert judged and min(work.values()) >= len(sizes) / 2
    assert late[0] < early[0] + (1000 if MINUTES else 3000) and late[1] <= early[1] + 2
