"""A headphone in the simulated headset, and its third octaves."""
import numpy as np

from support.audio import RATE, db, level_db, load, load_at, noise, response_at, save, write_profile
from support.program import PLAIN, data, hearthru, sets

BANDS_HZ = 1000 * 2 ** ((np.arange(16) - 13) / 3)
REPORT = ["converged", "hold", "headroom", "level_l", "level_r", "gains_l", "gains_r", "peaks_l",
          "peaks_r"]


def headphone(name, fit):
    taps = load_at(data(f"headphones/{name}_fit{fit:02}.wav"))
    return taps / np.abs(response_at(taps[:, 0], 1000))


def music(seconds, start_s=10):
    return load_at(data("audio/music_vibe_ace.ogg"))[start_s * RATE:][:round(seconds * RATE)] / 4


def bands_db(taps):
    """Ears by bands: the mean power in each."""
    power = np.abs(np.fft.rfft(taps, 1 << 17, axis=0)) ** 2
    freqs = np.fft.rfftfreq(1 << 17, 1 / RATE)
    edge = 2 ** (1 / 6)
    return np.array([db(power[(freqs > hz / edge) & (freqs < hz * edge)].mean(0)) / 2
                     for hz in BANDS_HZ]).T


def adapt(driver, sound, settings=None, noise_db=-30, latency_ms=7.3, build=PLAIN, flags=()):
    """Plays the sound in a room and freezes. Gives the response then, and the report."""
    rest = np.zeros((RATE, 2))
    rest[RATE // 2] = 0.01
    room = noise(len(sound) / RATE, 10 ** ((max(level_db(sound), -60) + noise_db) / 20), seed=99)
    settings = {"hearthrough.mode": "off", "compensation.enabled": 1, **(settings or {})}
    lines = hearthru(
        "render", save("room.wav", np.r_[room, 0 * rest]), "ear.wav", *sets(settings), "--source",
        f"1={save('sound.wav', np.r_[sound, rest])}", "--ear-latency", latency_ms, "--ear",
        write_profile("set", leak=[1], driver=driver), "--at",
        f"{len(sound) / RATE}:compensation.freeze=1", *flags,
        *[word for key in REPORT for word in ("--get", "compensation." + key)],
        build=build).stdout.splitlines()
    report = {key: np.array(line.split(), float) if key not in REPORT[:2] else line
              for key, line in zip(REPORT, lines)}
    return load("ear.wav")[-RATE // 2:] / 0.01, report
