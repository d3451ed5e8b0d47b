"""A gimbal. Put your maker's library in place of pretend_bench."""
import sys

import fso_unit
from pretend_bench import Stage

stage = Stage(serial_number=sys.argv[1])


def move(azimuth_deg, elevation_deg):
    stage.start_move(azimuth_deg, elevation_deg)  # It must not wait for the move to end.


def position():
    return stage.pan_deg(), stage.tilt_deg()


fso_unit.gimbal(
    move=move, position=position, halt=stage.stop, model="Pretend stage",
    azimuth_deg=(-170, 170), elevation_deg=(-20, 20), step_deg=0.0005, speed_deg_per_s=30,
)
