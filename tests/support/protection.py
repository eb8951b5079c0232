"""A calibrated headset, and what the meter says of it."""
import numpy as np

from support.audio import RATE, a_weight, db, load, save, write_profile
from support.program import PLAIN, data, hearthru, sets

MIC_SPL = 120
PA2H_ALLOWED = 1.6  # ITU-T H.870


def calibrated(profile, latency_ms=2, **more):
    return {"headset.profile": profile, "headset.latency": latency_ms,
            "calibration.mic_spl": MIC_SPL, **more}


def open_ears(**more):
    return calibrated(write_profile("bare", leak=[1], driver=[1]), 0, **more)


def headset(name):
    return data(f"headsets/{name}")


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
