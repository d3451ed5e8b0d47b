"""Stands in for the makers' libraries, so that the example scripts run with no hardware.

Two terminals, with the serial numbers A and B, face each other 200 m apart, B to the east. Each part keeps its state
in a file, as hardware keeps it when a program ends: a laser that nobody shuts stays on.
"""
import hashlib
import json
import math
import os
import random
import tempfile
import time

TX_DBM = -3
DIVERGENCE_MRAD = 2
FIELD_OF_VIEW_MRAD = 5
# The beam is 440 mm wide on arrival, and the lens 200 mm.
PATH_LOSS_DB = 20 * math.log10(440 / 200)
SPEED_DEG_PER_S = 30
# Where each truly sees the other. The mounts are up to 0.5 mrad off the map.
BEARING_DEG = {"A": (90.025, -0.02), "B": (-90.02, 0.03)}

_HERE = hashlib.sha256(os.path.abspath(__file__).encode()).hexdigest()[:8]
_FOLDER = os.environ.get("PRETEND_BENCH") or os.path.join(tempfile.gettempdir(), "pretend-bench-" + _HERE)


class _Part:
    def __init__(self, serial_number):
        if serial_number not in BEARING_DEG:
            raise LookupError("no device has the serial number %s; there are A and B" % serial_number)
        os.makedirs(_FOLDER, mode=0o700, exist_ok=True)
        self._serial_number = serial_number
        self._path = os.path.join(_FOLDER, "%s-%s.json" % (type(self).__name__.lower(), serial_number))

    def _load(self, at_first):
        try:
            with open(self._path) as file:
                return json.load(file)
        except FileNotFoundError:
            return at_first

    def _store(self, state):
        with open(self._path + ".new", "w") as file:
            json.dump(state, file)
        os.replace(self._path + ".new", self._path)


class Stage(_Part):
    def start_move(self, pan_deg, tilt_deg):
        self._store({"from": self._angles(), "to": [pan_deg, tilt_deg], "since": time.time()})

    def stop(self):
        self.start_move(*self._angles())

    def pan_deg(self):
        return self._angles()[0]

    def tilt_deg(self):
        return self._angles()[1]

    def _angles(self):
        move = self._load({"from": [0, 0], "to": [0, 0], "since": 0})
        reach = (time.time() - move["since"]) * SPEED_DEG_PER_S
        return [start + max(-reach, min(reach, end - start)) for start, end in zip(move["from"], move["to"])]

    def _off_peer_mrad(self):
        (pan, tilt), (true_pan, true_tilt) = self._angles(), BEARING_DEG[self._serial_number]
        return 1000 * math.radians(math.hypot(pan - true_pan, tilt - true_tilt))


class Laser(_Part):
    def set_output(self, on):
        self._store(bool(on))

    def output(self):
        return self._load(False)


class Attenuator(_Part):
    def set_db(self, db):
        self._store(db)

    def get_db(self):
        return self._load(0)


class PowerMeter(_Part):
    def read_watts(self):
        """A Gaussian beam, with 0.05 dB of noise on the signal and 0.1 nW in the dark."""
        own = self._serial_number
        peer = "B" if own == "A" else "A"
        dark_watts = random.gauss(0, 1e-10)
        if not Laser(peer).output() or Stage(own)._off_peer_mrad() > FIELD_OF_VIEW_MRAD:
            return dark_watts
        pointing_db = 8.686 * (Stage(peer)._off_peer_mrad() / (DIVERGENCE_MRAD / 2)) ** 2
        dbm = TX_DBM - PATH_LOSS_DB - pointing_db - Attenuator(own).get_db() + random.gauss(0, 0.05)
        return 10 ** (dbm / 10) / 1000 + dark_watts
