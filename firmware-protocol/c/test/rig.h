/* The hardware that the vectors describe, for the vector runner and the fuzzer. It changes only when it is told to. */
#ifndef RIG_H
#define RIG_H

#include "fso.h"

extern struct rig {
  uint8_t flags;
  fso_direction target;
  fso_direction position;
  fso_light light;
} rig;

/* Boots a "gimbal" or a "transceiver". False for any other kind. */
bool rig_boot(fso_unit *unit, const char *kind, uint32_t now_ms);
void rig_set_flag(uint8_t flag, bool on);

#endif
