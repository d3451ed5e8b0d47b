"""A variable attenuator before a receiver. Put your maker's library in place of pretend_bench."""
import sys

import fso_unit
from pretend_bench import Attenuator

attenuator = Attenuator(serial_number=sys.argv[1])

fso_unit.attenuator(set_loss=attenuator.set_db, loss=attenuator.get_db, max_loss_db=60, model="Pretend attenuator")
