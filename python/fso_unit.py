"""Makes a few functions into a unit of an fso testbed (`via: script`). docs/scripts.md is its manual.

Call `gimbal`, `transceiver` or `attenuator` last in your script. Your functions are called one at a time, from the
main thread, and each must return within 2 s. The lease, the watchdog and the limits are the driver's job. This file's
is to shut the beam and halt when the driver goes away, however it goes.

It needs Python 3.7 or later, and nothing else.
"""

import json
import math
import os
import queue
import signal
import sys
import threading
import traceback

__all__ = ["attenuator", "gimbal", "transceiver"]

_VERSION = 1
# The driver calls ten times a second. Silent for this long, it is frozen.
_SILENCE_S = 3.0
# How long the main thread gets to make the hardware safe, before another thread tries.
_STUCK_S = 0.5


class _Quiet:
    """Standard error is a pipe to the driver too. Once that has gone, a print must not keep the beam from being shut."""

    def __init__(self, stream):
        self._stream = stream

    def write(self, text):
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError:
            pass
        return len(text)

    def flush(self):
        pass

    def __getattr__(self, name):
        return getattr(self._stream, name)


# Standard output is the driver's. From here on, whatever Python or a maker's C library prints goes to standard error.
_replies = os.fdopen(os.dup(1), "w")
os.dup2(2, 1)
sys.stdout = sys.stderr = _Quiet(sys.stderr)


def gimbal(*, move, position, halt, azimuth_deg, elevation_deg, step_deg, speed_deg_per_s,
           moving=None, home=None, model=None):
    """Serves a gimbal. Azimuth runs clockwise, and elevation up.

    move(azimuth_deg, elevation_deg)  starts a move, in place of any under way, and returns at once
    position()                        (azimuth_deg, elevation_deg); None while it has no home
    halt()                            brakes; also called at rest
    moving()                          True until it has settled; without it, the positions tell
    home()                            starts to find its home, and returns at once
    azimuth_deg, elevation_deg        its travel, each as (lowest, highest)
    """
    _serve("gimbal", halt,
           dict(move=move, position=position, halt=halt, moving=_as_bool(moving), home=home),
           dict(azimuth_deg=azimuth_deg, elevation_deg=elevation_deg, step_deg=step_deg,
                speed_deg_per_s=speed_deg_per_s, model=model))


def transceiver(*, beam, power, floor_dbm, lag_ms=0, locked=None, set_rate=None, set_channel=None, channels=1,
                spot=None, sensor_view_urad=None, mirror_holds=None, mirror_range_urad=None, model=None):
    """Serves a transceiver.

    beam(on)           lights or shuts the beam, and returns once that is done
    power()            the received signal in dBm, no older than lag_ms; None or under floor_dbm in the dark
    locked()           True while it is locked to a peer; without it, enough power stands for lock
    set_rate(gbps)     without it, the unit has one rate
    set_channel(n)     from 0 to channels - 1
    spot()             an angle sensor: (azimuth_urad, elevation_urad) of the peer's beacon from the gimbal's axis,
                       within sensor_view_urad; None when it sees none
    mirror_holds()     True while a steering mirror, which reaches mirror_range_urad, holds the beam on the beacon
    """
    def power_or_none():
        dbm = power()
        return None if dbm is None or dbm == -math.inf else dbm

    _serve("transceiver", lambda: beam(False),
           dict(beam=beam, power=power_or_none, locked=_as_bool(locked), set_rate=set_rate, set_channel=set_channel,
                spot=spot, mirror_holds=_as_bool(mirror_holds)),
           dict(floor_dbm=floor_dbm, lag_ms=lag_ms, channels=channels, sensor_view_urad=sensor_view_urad,
                mirror_range_urad=mirror_range_urad, model=model))


def attenuator(*, set_loss, loss, max_loss_db, model=None):
    """Serves an attenuator, which keeps its setting whatever happens.

    set_loss(db)  sets the attenuation
    loss()        the attenuation in dB, as the instrument confirms it
    """
    _serve("attenuator", lambda: None, dict(set_loss=set_loss, loss=loss), dict(max_loss_db=max_loss_db, model=model))


# Whatever these return is dropped, since a maker's library may return any object.
_ORDERS = {"move", "halt", "home", "beam", "set_rate", "set_channel", "set_loss"}


def _as_bool(function):
    return function and (lambda: bool(function()))


def _given(values):
    return {name: value for name, value in values.items() if value is not None}


def _plain(value):
    """For the numbers and arrays of numpy, and their like."""
    return value.tolist() if hasattr(value, "tolist") else float(value)


def _answer(functions, line):
    request = json.loads(line)
    try:
        result = functions[request["call"]](*request["args"])
        reply = {"id": request["id"], "result": None if request["call"] in _ORDERS else result}
        return json.dumps(reply, allow_nan=False, default=_plain)
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in place if frame.filename == getattr(sys.modules["__main__"], "__file__", None)]
        where = " (line %d)" % own[-1].lineno if own else ""
        return json.dumps({"id": request["id"], "error": "%s: %s%s" % (type(error).__name__, error, where)})


def _listen(requests, ending):
    """Passes the driver's lines on. It has a thread of its own, so it sees the pipe close while a function hangs."""
    try:
        with open(0, "rb", buffering=0, closefd=False) as pipe:
            for line in pipe:
                requests.put(line)
    finally:
        ending.set()
        requests.put(None)


def _guard(make_safe, ending, safe):
    """Makes the hardware safe if the main thread, when it should, does not."""
    ending.wait()
    if safe.wait(_STUCK_S):
        return
    try:
        make_safe()
    finally:
        # The function that hangs may be the one that lights the beam, so it must never come back.
        os._exit(1)


def _serve(kind, make_safe, functions, abilities):
    if os.isatty(0):
        sys.exit("This script is a unit, which fso runs. List it under `hardware` with `via: script`, then try `fso check`.")
    functions = _given(functions)
    hello = dict(_given(abilities), version=_VERSION, kind=kind, functions=list(functions))
    functions["hello"] = lambda: hello
    requests, ending, safe = queue.Queue(), threading.Event(), threading.Event()
    for name in ("SIGTERM", "SIGHUP", "SIGINT"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))
    threading.Thread(target=_listen, args=(requests, ending), daemon=True).start()
    threading.Thread(target=_guard, args=(make_safe, ending, safe), daemon=True).start()
    try:
        make_safe()
        while True:
            line = requests.get(timeout=_SILENCE_S)
            if ending.is_set():
                break
            print(_answer(functions, line), file=_replies, flush=True)
    except queue.Empty:
        sys.exit("The driver has been silent for %g s." % _SILENCE_S)
    except BrokenPipeError:
        pass
    finally:
        # From here on the main thread is doing it, however long the hardware takes.
        safe.set()
        make_safe()
