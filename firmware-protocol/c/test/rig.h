/* The hardware that the vectors describe, for the vector runner and the fuzzer. It changes only when it is told to. */
#ifndef RIG_H
#define RIG_H

#include "fso.h"

extern struct rig {
  uint8_t flags;
  fso_direction target;
  fso_direction position;
  fso_light light;
  fso_spot spot;
} rig;

/* Boots one of the kinds of unit that the vectors name. False for any other. */
bool rig_boot(fso_unit *unit, const char *kind, uint32_t now_ms);
void rig_set_flag(uint8_t flag, bool on);

#endif
