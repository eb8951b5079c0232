"""What befalls a daemon on PipeWire. Each returns once the fault is over."""
import signal
import time

from support.program import wait_until


def restart_server(pipewire, daemon, how=signal.SIGTERM):
    pipewire.stop(how)
    pipewire.start()
    pipewire.plug_in()


def restart_manager(pipewire, daemon):
    pipewire.manager.stop()
    pipewire.start_manager()


def pause(process, daemon=None):
    process.process.send_signal(signal.SIGSTOP)
    if daemon:
        wait_until(lambda: "stalled" in daemon.problems())
    else:
        time.sleep(0.8)
    process.process.send_signal(signal.SIGCONT)


FAULTS = {
    "restart of pipewire": restart_server,
    "crash of pipewire": lambda *both: restart_server(*both, signal.SIGKILL),
    "restart of wireplumber": restart_manager,
    "stalled driver": lambda pipewire, daemon: pause(pipewire.server, daemon),
    "suspend": lambda pipewire, daemon: pause(daemon),
    "destroyed node": lambda pipewire, daemon: (
        pipewire.tool("pw-cli", "destroy", pipewire.node_id("hearthru")), time.sleep(0.1)),
}
