"""The daemon starts, and comes back, on PipeWire's ALSA code. `make soak` runs the full counts."""
import os
import time

import numpy as np
import pytest

from support.alsa_card import CARD_LINKS, EARS
from support.audio import DIRECT, RATE, save, tone
from support.live import assert_plays
from support.pipewire import configure
from support.program import PLAIN, wait_until

STARTS, REPLUGS, RESTARTS, RATES = (
    (100, 50, 20, 200) if "ALL_STARTS" in os.environ else (8, 4, 2, 8))
LINKED = {(port, f"hearthru:{own}") if "mic" in own else (f"hearthru:{own}", port)
          for own, port in CARD_LINKS.items()}


@pytest.fixture(autouse=True)
def headset(card):
    configure(CARD_LINKS, "audio.period = 256;")


def time_until_heard(card):
    start_s = time.monotonic()
    card.wait_for_room()
    taken_s = time.monotonic() - start_s
    assert LINKED <= card.pipewire.links()
    return taken_s


def tell(what, times_s):
    print(f"\n{len(times_s)} {what}: sound after {max(times_s):.2f} s at most", end="")


def test_every_start_has_sound_and_another_player_plays_on(card, start_daemon, background):
    card.plug_in()
    player = background("pw-play", "--target", EARS, save("tone.wav", tone(1000, 8 * STARTS, 0.01)))
    times_s = []
    for _ in range(STARTS):
        wait_until(lambda: card.tone_heard(1000) > 0.008)
        daemon = start_daemon(DIRECT, build=PLAIN)
        times_s.append(time_until_heard(card))
        wait_until(lambda: card.tone_heard(1000) > 0.008)
        daemon.wait_until_running(period_frames=256).stop()
    assert player.process.poll() is None
    tell("starts", times_s)


def test_every_replug_has_sound(card, start_daemon):
    daemon, times_s = start_daemon(DIRECT, build=PLAIN), []
    for _ in range(REPLUGS):
        card.plug_in()
        times_s.append(time_until_heard(card))
        card.unplug()
        wait_until(lambda: "no port" in daemon.problems())
    tell("replugs", times_s)


def test_every_restart_of_the_server_has_sound(card, start_daemon):
    start_daemon(DIRECT, build=PLAIN)
    times_s = []
    for _ in range(RESTARTS):
        card.pipewire.stop()
        card.pipewire.start()
        card.plug_in()
        times_s.append(time_until_heard(card))
    tell("restarts", times_s)


def test_a_device_that_fails_to_start_is_named_and_tried_again(card, start_daemon):
    card.state["failing_starts"] = 10**6
    card.plug_in()
    daemon = start_daemon(DIRECT)
    wait_until(lambda: EARS in daemon.problems())
    assert daemon.status()["audio"]["state"] != "running"
    card.state["failing_starts"] = 0
    card.wait_for_room()
    assert EARS not in daemon.wait_until_running().problems()


@pytest.mark.parametrize("how", ["stop", "other headset"])
def test_leaving_a_device_that_fails_to_start_does_not_crash_the_server(card, start_daemon, how):
    pipewire = card.pipewire
    card.state["failing_starts"] = 10**6
    card.plug_in()
    pipewire.plug_in()
    daemon = start_daemon(DIRECT, build=PLAIN)
    wait_until(lambda: EARS in daemon.problems() and LINKED <= pipewire.links())
    if how == "stop":
        daemon.stop()
    else:
        configure()
        daemon.wait_until_running()
    assert not LINKED & pipewire.links()
    assert pipewire.server.process.poll() is None


def test_without_the_headset_the_desktop_falls_back_and_returns_with_it(card, start_daemon):
    def default_sink():
        return pipewire.tool("pw-metadata", 0, "default.audio.sink")

    def volume():
        return pipewire.tool("wpctl", "get-volume", pipewire.node_id("hearthru.source1"))

    pipewire = card.pipewire
    pipewire.add("loudspeaker")
    card.plug_in()
    start_daemon(DIRECT).wait_until_running()
    pipewire.wait_for_port("hearthru.source1:playback_FR")
    pipewire.tool("wpctl", "set-default", pipewire.node_id("hearthru.source1"))
    pipewire.tool("wpctl", "set-volume", pipewire.node_id("hearthru.source1"), 0.25)
    wait_until(lambda: "hearthru.source1" in default_sink() and "0.25" in volume())
    card.unplug()
    wait_until(lambda: "loudspeaker" in default_sink())
    assert not any("loudspeaker" in far for _, far in pipewire.links())
    card.plug_in()
    wait_until(lambda: "hearthru.source1" in default_sink())
    wait_until(lambda: "0.25" in volume())


def test_a_player_survives_forced_rates(pipewire, start_daemon, background):
    configure()
    pipewire.plug_in()
    daemon = start_daemon(DIRECT, build=PLAIN).wait_until_running(period_frames=64)
    pipewire.wait_for_port("hearthru.source1:playback_FR")
    player = background("pw-play", "--target", "hearthru.source1",
                        save("level.wav", np.full((3 * RATES * RATE, 2), 0.25)))
    for rate_hz in [44100, 48000] * (RATES // 2):
        pipewire.set("clock.force-rate", rate_hz)
        daemon.wait_until_running(rate_hz=rate_hz)
        assert player.process.poll() is None
    assert_plays(np.zeros((960, 2)), np.full((960, 2), 0.25), 1e-3)
