"""A laser and a power meter. Put your makers' libraries in place of pretend_bench."""
import math
import sys

import fso_unit
from pretend_bench import Laser, PowerMeter

laser = Laser(serial_number=sys.argv[1])
meter = PowerMeter(serial_number=sys.argv[1])


def beam(on):
    laser.set_output(on)


def power():
    watts = meter.read_watts()  # In the dark this is noise, and may be negative.
    return 10 * math.log10(watts * 1000) if watts > 0 else None


fso_unit.transceiver(beam=beam, power=power, floor_dbm=-60, model="Pretend laser and meter")
