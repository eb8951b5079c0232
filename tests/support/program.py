"""Runs the built program: under AddressSanitizer and UBSan, unless a test picks another build."""
import functools
import json
import os
import subprocess
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PLAIN = ROOT / "build/hearthru"
ASAN = ROOT / "build/hearthru-asan"
TSAN = ROOT / "build/hearthru-tsan"
TOOLS = ROOT / "build/tools"
PRESETS = sorted(path.stem for path in (ROOT / "config/presets").glob("*.cfg"))
DATA = Path(os.environ.get("HEARTHRU_TEST_DATA", ROOT.parent / "shared/data")).resolve()


def data(name):
    """A file of the optional test data. Without it the test is skipped."""
    if not (DATA / name).exists():
        pytest.skip("the optional test data is missing; set HEARTHRU_TEST_DATA")
    return DATA / name


def hearthru(*arguments, status=0, build=ASAN, **options):
    if "input" not in options:
        options["stdin"] = subprocess.DEVNULL
    result = subprocess.run([build, *map(str, arguments)], capture_output=True, text=True,
                            timeout=200, **options)
    assert status is None or result.returncode == status, result.stderr
    return result


def refusal(*arguments, status=1, **options):
    return hearthru(*arguments, status=status, **options).stderr


def sets(settings):
    return [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]


@functools.cache
def parameters():
    return json.loads(hearthru("parameters", "--json").stdout)


def write(path, content):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def config_path(name="hearthru.cfg"):
    return Path(os.environ["XDG_CONFIG_HOME"], "hearthru", name)


def socket_path():
    return Path(os.environ["XDG_RUNTIME_DIR"], "hearthru/hearthru.sock")


def state_path(ending):
    return Path(os.environ["XDG_STATE_HOME"], f"hearthru/hearthru.{ending}")


def write_preset(name, content):
    return write(config_path(f"presets/{name}.cfg"), content)


def wait_until(condition, patience_s=20):
    """The condition's first true value. A long wait looks less often, to spare the cores."""
    start = time.monotonic()
    while not (value := condition()):
        waited_s = time.monotonic() - start
        assert waited_s < patience_s, "the condition never came true"
        time.sleep(min(0.01 + waited_s / 20, 0.1))
    return value


def peak_memory_kb(*arguments):
    """Measured by GNU time, since a child of this process would inherit its peak."""
    hearthru("-o", "peak", "-f", "%M", PLAIN, *arguments, build="/usr/bin/time")
    return int(Path("peak").read_text())
