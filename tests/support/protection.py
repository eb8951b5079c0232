"""A calibrated headset, and what the meter says of it."""
import numpy as np

from support.audio import RATE, a_weight, both_ears, db, load, save, tone, write_profile
from support.eardrum import minimum_phase
from support.program import PLAIN, data, hearthru, sets

MIC_SPL = 120
PA2H_ALLOWED = 1.6  # ITU-T H.870


def calibrated(profile, latency_ms=2, **more):
    return {"headset.profile": profile, "headset.latency": latency_ms,
            "calibration.mic_spl": MIC_SPL, **more}


def open_ears(**more):
    return calibrated(write_profile("bare", leak=[1], driver=[1]), 0, **more)


def earplugs():
    return calibrated(write_profile("plugs", leak=[0.01], driver=[1]))


def sine(spl_db, seconds, freq_hz=1000):
    return tone(freq_hz, seconds, amplitude_of(spl_db))


def headset(name):
    return data(f"headsets/{name}")


def made_up_in_ear(folder="made-up", driver_db=0):
    """Seals like a real one. With it, no safety promise depends on outside data."""
    return write_profile(
        folder, leak=minimum_phase([(100, -8), (400, -14), (1000, -27), (8000, -32)], 1024, 2),
        driver=minimum_phase([(30, -6), (200, 0), (2500, 0), (6500, 4), (14000, -12)], 1024, 3)
        * 10 ** (driver_db / 20),
        feedback=minimum_phase([(200, -80), (2500, -62), (3200, -46), (4000, -62)], 256, 4))


def band(seconds, seed=1):
    """Plucked chords over a bass and a drum, at 120 beats a minute, louder and softer by bars."""
    random, time_s = np.random.default_rng(seed), np.arange(RATE // 2) / RATE

    def note(freq_hz, decay_s):
        return sum(np.sin(2 * np.pi * freq_hz * part * time_s) / part for part in range(1, 7)
                   ) * np.exp(-time_s / decay_s) * np.minimum(time_s / 0.004, 1)

    beats = []
    for beat in range(round(2 * seconds)):
        root_hz = 110 * 2 ** (random.integers(12) / 12)
        drum = random.normal(0, 1.5, len(time_s)) * np.exp(-time_s / 0.03) * (beat % 2)
        chord = sum(note(root_hz * ratio, 0.2) for ratio in (2, 3, 5))
        beats.append((3 * note(root_hz / 2, 0.4) + chord + drum) * 0.02 * (1 + beat // 8 % 2 / 2))
    return both_ears(np.concatenate(beats))


def spl_dba(sound, rate=RATE):
    """Of the louder ear. A full-scale sine has a mean square of a half."""
    weights = a_weight(np.fft.rfftfreq(len(sound), 1 / rate))[:, None]
    weighted = np.fft.irfft(np.fft.rfft(sound, axis=0) * weights, axis=0)
    return db(np.sqrt(2 * np.mean(weighted ** 2, axis=0).max())) + MIC_SPL


def amplitude_of(spl_db):
    return 10 ** ((spl_db - MIC_SPL) / 20)


def meter(sound, settings, *keys, ear=None, latency_ms=2, rate=RATE, build=PLAIN, flags=()):
    """What comes out, or what the eardrum gets in that headset; the readings; and the log."""
    result = hearthru("render", save("in.wav", sound, rate), "out.wav", *sets(settings), *flags,
                      *(["--ear", ear, "--ear-latency", latency_ms] if ear else []),
                      *[word for key in keys for word in ("--get", key)], build=build)
    values = [line if line == "unknown" else float(line) for line in result.stdout.splitlines()]
    return load("out.wav"), values, result.stderr
