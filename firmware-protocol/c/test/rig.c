/* The hardware that the vectors describe. */
#include "rig.h"

#include <string.h>

#define BOOT_ID 7001

struct rig rig;

void rig_set_flag(uint8_t flag, bool on) { rig.flags = (uint8_t)(on ? rig.flags | flag : rig.flags & ~flag); }

static uint8_t flags(void) { return rig.flags; }
static void set_beam(bool on) { rig_set_flag(FSO_BEAM, on); }
static void measure(fso_light *light) { *light = rig.light; }
static void brake(void) { rig_set_flag(FSO_MOVING, false); }
static fso_direction position(void) { return rig.position; }

static void move_to(fso_direction target) {
  rig.target = target;
  rig_set_flag(FSO_MOVING, true);
}

static const int32_t RATES_KBPS[] = {250000, 500000, 1000000};
static const fso_transceiver TRANSCEIVER = {RATES_KBPS, 3, 4, -6500, 0, set_beam, NULL, NULL, NULL, flags, measure};
static const fso_gimbal GIMBAL = {{-3000000, -500000}, {3000000, 500000}, 10, 500000, move_to, brake, flags, position};

bool rig_boot(fso_unit *unit, const char *kind, uint32_t now_ms) {
  memset(&rig, 0, sizeof rig);
  /* It powers up in its worst state, which the unit must put right. */
  if (strcmp(kind, "gimbal") == 0) {
    rig.flags = FSO_MOVING;
    fso_start_gimbal(unit, &GIMBAL, (fso_identity){"n1/gimbal-1", "vectors", BOOT_ID}, now_ms);
  } else if (strcmp(kind, "transceiver") == 0) {
    rig.flags = FSO_BEAM;
    fso_start_transceiver(unit, &TRANSCEIVER, (fso_identity){"n1/transceiver-1", "vectors", BOOT_ID}, now_ms);
  } else return false;
  return true;
}
