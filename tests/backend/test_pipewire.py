"""The daemon on a real pipewire and wireplumber, with stand-in devices."""
import os
import re
from pathlib import Path

import numpy as np
import pytest

from support.audio import DIRECT, RATE, level_db, noise, render, save, tone, write_profile
from support.eardrum import over_ear
from support.faults import FAULTS
from support.live import WITHOUT_REAL_TIME, assert_plays, play, recording
from support.pipewire import HEADSET_LINKS, configure
from support.program import ASAN, PLAIN, TOOLS, hearthru, wait_until, write
from support.sources import through_source

LINKED = {(port, f"hearthru:{own}") if "mic" in own else (f"hearthru:{own}", port)
          for own, port in HEADSET_LINKS.items()}


def assert_sound_is_back(pipewire, daemon):
    daemon.wait_until_running()
    wait_until(lambda: pipewire.device_links() == LINKED)
    assert_plays(noise(0.02), noise(0.02))


@pytest.mark.parametrize("backend", ["pipewire", "jack"])
def test_it_adds_no_frames_at_32_and_plays_what_render_computes(pipewire, start_daemon, backend):
    pipewire.set("clock.force-quantum", 32)
    daemon = start_daemon(DIRECT, "--backend", backend, build=PLAIN,
                          prefix=["pw-jack"] if backend == "jack" else [])
    daemon.wait_until_running(backend=backend, period_frames=32)
    assert_plays(noise(0.02), noise(0.02))
    daemon.ctl("preset", "conversation")
    sound = np.r_[np.zeros((RATE // 2, 2), "float32"), noise(0.02)]
    assert_plays(sound, render(sound, DIRECT, "--preset", "conversation")[RATE // 2:])


def test_links_that_come_up_slowly_add_no_period(pipewire, start_daemon):
    pipewire.plug_in()
    configure()
    assert_sound_is_back(pipewire, start_daemon(
        DIRECT, build=PLAIN, env={"LD_PRELOAD": str(TOOLS / "slow_links.so")}))


def test_it_survives_a_period_that_begins_as_a_link_goes(pipewire, start_daemon, background):
    def is_heard():
        return play(np.zeros((4800, 2), "float32"))[:, 0].any()

    pipewire.set("clock.force-quantum", 256)
    daemon = start_daemon(DIRECT, build=PLAIN, env={"LD_PRELOAD": str(TOOLS / "racing_period.so")})
    daemon.wait_until_running()
    background("env", f"LD_PRELOAD={TOOLS / 'slow_messages.so'}", "pw-play", "--target", "0",
               save("tone.wav", tone(500, 120)))
    pipewire.wait_for_port("pw-play:output_FR")
    pipewire.tool("pw-link", "pw-play:output_FR", "hearthru:mic_r")  # keeps the player running
    for _ in range(3):
        pipewire.tool("pw-link", "pw-play:output_FL", "hearthru:mic_l")
        wait_until(is_heard)
        pipewire.tool("pw-link", "-d", "pw-play:output_FL", "hearthru:mic_l")
        wait_until(lambda: not is_heard())
    assert daemon.process.poll() is None


def test_a_period_too_long_to_play_leaves_no_input_late(stopped_pipewire, start_daemon):
    pipewire = stopped_pipewire
    for name in ("pipewire", "client-rt"):
        write(Path(os.environ["XDG_CONFIG_HOME"], f"pipewire/{name}.conf.d/long-periods.conf"),
              "context.properties = { default.clock.quantum-limit = 32768 }")
    pipewire.start()
    daemon = start_daemon(DIRECT, build=PLAIN).wait_until_running()
    pipewire.add("usb-mic", "Source/Virtual")
    pipewire.tool("pw-link", "usb-mic:capture_FL", "hearthru:mic_l")
    assert_plays(noise(0.02), noise(0.02))
    pipewire.set("clock.force-quantum", 32768)
    wait_until(lambda: daemon.status()["audio"]["state"] == "stalled")
    pipewire.set("clock.force-quantum", 256)
    daemon.wait_until_running(period_frames=256)
    assert_plays(noise(0.02), noise(0.02))


def test_unconfigured_it_links_nothing_and_says_how_to_set_up(pipewire, start_daemon):
    pipewire.plug_in()
    daemon = start_daemon().wait_until_running(backend="pipewire")
    wait_until(lambda: len(pipewire.links()) == 10)
    assert pipewire.device_links() == set()
    assert "hearthru setup" in daemon.log and "hearthru setup" in daemon.status()["notes"][0]


def test_pw_play_into_a_sink_comes_out_tagged_and_its_volume_works(pipewire, start_daemon):
    settings = {"effect": "overdrive", "match_level": 0}
    start_daemon({f"source2.{key}": value for key, value in settings.items()}).wait_until_running()
    pipewire.wait_for_port("hearthru.source2:playback_FR")
    sound = tone(500, 0.6, 0.5)
    for volume in (1, 0.5):
        pipewire.tool("wpctl", "set-volume", pipewire.node_id("hearthru.source2"), volume)
        with recording(np.zeros((32, 2))) as probe:
            pipewire.tool("pw-play", "--target", "hearthru.source2", save("tone.wav", sound))
        heard = probe.sound[np.argmax(probe.sound[:, 0] > 0.01) + 4800:][:9600, 0]
        expected = through_source(sound * volume**3, settings)[:9600, 0]  # sliders are cubic
        assert np.percentile(heard, [60, 75, 99]) == pytest.approx(
            np.percentile(expected, [60, 75, 99]), abs=0.004)


def test_the_offered_microphone_carries_send(pipewire, start_daemon):
    start_daemon({"send.gain": -20}).wait_until_running()
    wait_until(lambda: ("hearthru:send_r", "hearthru.send:input_FR") in pipewire.links())
    assert_plays(noise(0.1), noise(0.1) / 10, 1e-7,
                 out_of=["hearthru microphone:capture_FL", "hearthru microphone:capture_FR"])


def test_it_asks_for_its_period_only_while_the_headset_is_there(pipewire, start_daemon):
    configure(more="audio.period = 128;")
    daemon = start_daemon()
    wait_until(lambda: "there is no port usb-mic:capture_FL" in daemon.problems())
    assert daemon.status()["audio"]["period_frames"] == 1024
    pipewire.plug_in()
    daemon.wait_until_running(period_frames=128, requested_period=128)
    pipewire.unplug()
    wait_until(lambda: daemon.status()["audio"]["period_frames"] == 1024)
    assert not play(noise(0.1)).any()


def test_through_50_replugs_it_comes_back_never_touches_the_loudspeaker_and_stays_flat(
        pipewire, start_daemon, background):
    configure()
    pipewire.add("loudspeaker", priority_session=5000)
    pipewire.add("laptop-mic", "Source/Virtual", priority_session=5000)
    monitor = background("stdbuf", "-oL", "pw-link", "-m", "-l")
    daemon = start_daemon(DIRECT, build=PLAIN)
    for count in range(50):
        pipewire.plug_in()
        daemon.wait_until_running()
        assert pipewire.device_links() == LINKED
        if count % 16 == 1:
            assert_plays(noise(0.02), noise(0.02))
        pipewire.unplug()
        wait_until(lambda: daemon.status()["audio"]["state"] == "waiting for the headset")
        if count == 5:
            before = daemon.memory_kb(), daemon.descriptors()
    assert daemon.memory_kb() < before[0] + 500
    wait_until(lambda: daemon.descriptors() <= before[1])
    assert "usb-ears" in monitor.log and not re.search("loudspeaker|laptop-mic", monitor.log)


def test_with_the_headset_long_away_it_rests_holds_no_player_up_and_wakes(pipewire, start_daemon):
    configure()
    pipewire.add("loudspeaker")
    daemon = start_daemon(DIRECT)
    for _ in range(2):
        wait_until(lambda: "or headset" in hearthru("ctl", "play", "chime", status=None).stderr)
        wait_until(lambda: daemon.wakeups_within(0.2, daemon.status()["audio"]["thread"]) == 0)
        pipewire.tool("pw-play", "--target", "hearthru.source1", save("tone.wav", tone(500, 0.1)))
        assert daemon.status()["audio"]["state"] == "waiting for the headset"
        pipewire.plug_in()
        assert_sound_is_back(pipewire, daemon)
        assert_plays(noise(0.02), noise(0.02), into=["hearthru source 1:playback_FL",
                                                     "hearthru source 1:playback_FR"])
        pipewire.unplug()


@pytest.mark.parametrize("fault", FAULTS)
def test_it_survives(pipewire, start_daemon, fault):
    configure()
    pipewire.plug_in()
    daemon = start_daemon(DIRECT, build=PLAIN)
    sizes = []
    for _ in range(3):
        assert_sound_is_back(pipewire, daemon)
        wait_until(lambda: len(pipewire.links()) == 14)
        sizes.append((daemon.memory_kb(), daemon.descriptors()))
        FAULTS[fault](pipewire, daemon)
    assert_sound_is_back(pipewire, daemon)
    assert daemon.memory_kb() < sizes[1][0] + 1500
    wait_until(lambda: daemon.descriptors() <= sizes[0][1] + 2)


def test_a_new_rate_or_period_gets_new_filters_and_keeps_the_sinks(pipewire, start_daemon):
    configure()
    pipewire.plug_in()
    daemon = start_daemon({}, "--preset", "conversation", build=ASAN).wait_until_running()
    sink = pipewire.node_id("hearthru.source1")
    pipewire.set("clock.force-quantum", 512)
    pipewire.set("clock.force-rate", 96000)
    daemon.wait_until_running(rate_hz=96000, period_frames=512)
    sound = np.r_[np.zeros((RATE, 2), "float32"), noise(0.02)]
    assert_plays(sound, render(sound, {}, "--preset", "conversation", rate=96000)[RATE:])
    assert pipewire.node_id("hearthru.source1") == sink


def test_a_mono_microphone_on_another_clock_feeds_both_ears_and_is_told(pipewire, start_daemon):
    pipewire.add("alsa_input.usb-clip.2", "Source/Virtual", "MONO", clock_name="one")
    pipewire.add("usb-ears", clock_name="two")
    configure({**HEADSET_LINKS, "mic_l": "alsa_input.usb-clip:capture_MONO", "mic_r": ""},
              f'headset: {{ profile = "{over_ear()}"; latency = 5; }}; hearthrough.mode = matched;')
    status = start_daemon().wait_until_running().status()
    assert {("alsa_input.usb-clip.2:capture_MONO", f"hearthru:mic_{side}")
            for side in "lr"} <= pipewire.links()
    assert "direction is lost" in status["notes"][0]
    assert "different clocks" in status["design"]["reason"]


def test_recheck_finds_the_round_trip_of_a_headset_that_returns(pipewire, start_daemon, background):
    profile = over_ear(feedback=[0.01])
    configure({"mic_l": "set:mic_l", "mic_r": "set:mic_r", "out_l": "set:driver_l",
               "out_r": "set:driver_r"}, "audio.period = 512; hearthrough.mode = matched;"
              f'headset: {{ profile = "{profile}"; latency = 12; recheck = true; }};')
    daemon = start_daemon(build=PLAIN)
    deaf = write_profile("deaf", leak=[1], driver=[1])

    def plug_in_and_check(real, latency_ms):
        """None after an xrun, which on a busy machine may put the chirp off for a minute."""
        def design_unless_first_check():
            design = daemon.status().get("design", {})
            return design if not design.get("reason", "").endswith("being checked") else None

        sim = background(PLAIN, "sim", "--name", "set", "--headset", real, "--latency", latency_ms,
                         "--period", 512, "--silent", "--no-link", "--noise", -70)
        assert "being checked" in daemon.wait_until_running().status()["design"]["reason"]
        design = wait_until(design_unless_first_check)
        sim.stop()
        wait_until(lambda: daemon.status()["audio"]["state"] == "waiting for the headset")
        return None if "checked again" in design.get("reason", "") else design

    for latency_ms in (12, 13):
        design = wait_until(lambda: plug_in_and_check(profile, latency_ms), 120)
        assert (design["method"], design["spread_ms"]) == ("matched", 0)
        assert design["latency_ms"] == pytest.approx(latency_ms, abs=1 / 48)
    design = wait_until(lambda: plug_in_and_check(deaf, 13), 120)
    assert "too loud" in design["reason"] and (design["latency_ms"], design["spread_ms"]) == (12, 1)


def test_the_trap_stays_silent_on_pipewire(pipewire, start_daemon):
    configure()
    pipewire.plug_in()
    daemon = start_daemon(build=PLAIN, env={"LD_PRELOAD": str(TOOLS / "trap.so")})
    daemon.wait_until_running().ctl("preset", "concert")
    assert level_db(play(noise(0.5))) > -60
    assert daemon.stop() == 0 and int(re.search(r"trap: (\d+) clean", daemon.log)[1]) > 100


def test_without_rights_to_real_time_it_loses_no_memory_in_asking_rtkit(pipewire, start_daemon):
    daemon = start_daemon(prefix=WITHOUT_REAL_TIME)
    assert daemon.wait_until_running().status()["audio"]["policy"] == "SCHED_OTHER"
    assert daemon.stop() == 0, daemon.log  # LeakSanitizer has the last word
