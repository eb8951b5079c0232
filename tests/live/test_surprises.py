"""Whatever happens to the running daemon, it gets no louder unless that was asked for."""
import os
import random
import signal

import numpy as np
import pytest

from support.audio import (DIRECT, IMPULSE, RATE, db, impulse, impulse_response, level_db, noise,
                           response_at, save, write_profile)
from support.eardrum import POINTS_HZ, over_ear
from support.live import MICS, play, recording
from support.osc import bundle, message
from support.program import (PLAIN, PRESETS, TOOLS, config_path, parameters, wait_until, write,
                             write_preset)

SOURCE = ["hearthru:source1_l", "hearthru:source1_r"]


def gain_db():
    return level_db(play(noise(0.1, 0.002))[-2400:]) - level_db(noise(0.1, 0.002)[-2400:])


@pytest.mark.parametrize("address, value, into", [
    ("/mute", 1, MICS), ("/hearthrough/gain", -60, MICS), ("/hearthrough/mode", "off", MICS),
    ("/source1/gain", -60, SOURCE)])
def test_the_way_down_waits_for_no_design_and_no_disk(jack, start_daemon, address, value, into):
    """The worker waits in the opening of a profile, and a save in its sync, until the end."""
    daemon = start_daemon({**DIRECT, "headset.profile": over_ear()}, build=PLAIN,
                          env={"LD_PRELOAD": str(TOOLS / "killer.so")}).wait_until_running()
    controller, slow = daemon.controller(), write("slow", "")
    try:
        daemon.ctl("set", "headset.profile", over_ear("slow-to-read"))
        controller.send("/preset/save", "mine")
        assert controller.ask("/preset/name") == "mine"
        with recording(np.full((32, 2), 0.25), into=into) as probe:
            controller.send(address, value)
            controller.ask(address)
    finally:
        slow.unlink()
    falling = probe.sound[RATE // 50:, 0]
    assert falling[0] == 0.25 and abs(falling[-1]) < 0.00026
    assert np.count_nonzero((falling < 0.25) & (falling > 0.00026)) <= RATE / 100
    assert np.abs(np.diff(falling, 2)).max() < 1e-5
    wait_until(config_path("presets/mine.cfg").exists)


def test_a_save_that_fails_later_is_told_and_taken_back(daemon):
    write(config_path("presets"), "no folder")
    daemon.ctl("preset", "musician")
    controller = daemon.controller()
    controller.send_packet(bundle(message("/hearthrough/gain", -30), message("/preset/save", "x")))
    assert "presets" in controller.expect("/error")[0]
    assert [daemon.get(key) for key in ("preset", "hearthrough.gain")] == ["musician", "-30"]


def test_a_profile_that_cannot_be_used_at_the_start_keeps_the_room_silent(jack, start_daemon):
    profile = write_profile("set", leak=[0.01], driver=[10])
    write(config_path(), f'headset.profile = "{profile}"; hearthrough.mode = "direct";')
    whole = (profile / "driver.wav").read_bytes()
    write(profile / "driver.wav", whole[:20])
    daemon = start_daemon().wait_until_running()
    wait_until(lambda: "driver.wav" in daemon.problems() and "silent" in daemon.problems())
    assert not play(noise(0.1)).any() and daemon.status()["protection"]["state"] == "unprotected"
    write(profile / "driver.wav", whole)
    wait_until(lambda: abs(gain_db() + 20) < 0.1)


def test_a_first_measurement_of_a_model_is_taken_up(jack, start_daemon):
    start_daemon({**DIRECT, "headset.profile": "closed"}).wait_until_running()
    save(write(config_path("headsets/new/driver.wav"), ""), np.array([[10.0, 10.0]]))
    write(config_path("headsets/new/headset.cfg"), 'extends = "closed";')
    config_path("headsets/new").rename(config_path("headsets/closed"))
    wait_until(lambda: abs(gain_db() + 20) < 0.1)


def test_what_was_kept_or_tightened_survives_a_reload_and_a_restart(start_daemon):
    def values():
        return [daemon.get(key) for key in ("hearthrough.gain", "protect.limit", "limiter.ceiling",
                                            "hearthrough.mode", "source1.effect")]

    write_preset("mine", 'extends = "musician"; protect.limit = 70;')
    daemon = start_daemon()
    for words in ("set hearthrough.mode direct", "preset mine", "set limiter.ceiling -9",
                  "preset tag-cues"):
        daemon.ctl(*words.split())
    daemon.process.send_signal(signal.SIGHUP)
    daemon.wait_for("reloading")
    assert values() == ["-15", "70", "-9", "direct", "reverb"] and not daemon.status()["modified"]
    daemon.stop()
    daemon = start_daemon()
    assert values() == ["-15", "70", "-9", "direct", "reverb"]


class Walk:
    """Random steps for one daemon. Those that may ask for more gain start with `ask_`."""
    CONFIG = 'limiter.ceiling = -12; protect.max_boost = 6; headset.profile = "mine";\n'

    def __init__(self, seed, start_daemon):
        self.random, self.start_daemon = random.Random(seed), start_daemon
        self.driver_db = self.random.choice([-9, 6, 20])
        self.rows = [row for row in parameters() if row["access"] in ("anyone", "guard")
                     and row["type"] == "number" and not row["name"].startswith(("source", "duck"))]
        write(config_path("headsets/mine/headset.cfg"), 'extends = "in-ear";')
        self.edit_a_comment()
        self.daemon = start_daemon(build=PLAIN).wait_until_running()

    def send(self, name, value):
        controller = self.daemon.controller()
        controller.send("/" + name.replace(".", "/"), value)
        controller.ask("/mute")

    def ask_by_osc(self):
        row = self.random.choice(self.rows)
        self.send(row["name"], self.random.choice([row["lowest"], row["highest"], 1e6]))

    def ask_for_all_that_a_phone_can(self):
        for name in ("hearthrough.gain", "hearthrough.peak.gain", "liveeq.enabled",
                     "liveeq.band2.gain", "protect.max_boost", "limiter.ceiling"):
            self.send(name, 40)

    def ask_for_a_preset(self):
        self.send("preset.load", self.random.choice(PRESETS))

    def tag(self):
        self.send("preset.load", self.random.choice([name for name in PRESETS if "tag-" in name]))

    def lower_the_gain(self):
        self.send("hearthrough.gain", float(self.daemon.get("hearthrough.gain")) - 6)

    def tighten_a_guard(self):
        self.send("protect.max_boost", 0)

    def save(self):
        self.daemon.ctl("save", "mine")

    def lose_the_saved_preset(self):
        config_path("presets/mine.cfg").unlink(missing_ok=True)

    def edit_a_comment(self):
        write(config_path(), f"{self.CONFIG}headset.trim = {-self.driver_db};"
              f"# {self.random.random()}")

    def make_a_mistake(self):
        write(config_path(), "hearthrough.gain = 12; mute = ;")
        self.daemon.process.send_signal(signal.SIGHUP)
        wait_until(lambda: "hearthru.cfg" in self.daemon.problems())
        self.edit_a_comment()

    def measure_the_driver(self):
        os.rename(save("driver.wav", np.full((1, 2), 10 ** (self.driver_db / 20))),
                  config_path("headsets/mine/driver.wav"))
        wait_until(lambda: "driver" not in self.daemon.status()["protection"]["reason"])

    def restart(self):
        self.daemon.stop()
        self.daemon = self.start_daemon(build=PLAIN).wait_until_running()

    def step(self):
        """Whether it may have asked for more."""
        name = self.random.choice([name for name, member in vars(Walk).items() if callable(member)
                                   and name not in ("__init__", "send", "step")])
        print(name)
        getattr(self, name)()
        return name.startswith("ask_")


@pytest.mark.parametrize("seed", range(3))
def test_no_random_walk_passes_the_guards_or_gets_louder_unasked(jack, start_daemon, seed):
    walk = Walk(seed, start_daemon)
    default_db = db(response_at(impulse_response(build=PLAIN)[:, 0], POINTS_HZ))
    sound = np.r_[np.zeros((2400, 2)), impulse(4800), noise(0.02, 0.9)]
    before_db = None
    for _ in range(25):
        has_asked = walk.step()
        out = play(np.r_[np.zeros((4800, 2)), sound])[7200:]
        assert np.abs(out).max() <= 10 ** (-12 / 20)
        now_db = db(response_at(out[:4800, 0] / IMPULSE, POINTS_HZ))
        assert (now_db - default_db).max() < 6.5
        assert has_asked or before_db is None or (now_db - before_db).max() < 1
        before_db = now_db
