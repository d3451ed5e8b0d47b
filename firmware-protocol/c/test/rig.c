/* The hardware that the vectors describe. */
#include "rig.h"

#include <string.h>

#define BOOT_ID 7001

struct rig rig;

void rig_set_flag(uint8_t flag, bool on) { rig.flags = (uint8_t)(on ? rig.flags | flag : rig.flags & ~flag); }

static uint8_t flags(void) { return rig.flags; }
static void set_beam(bool on) { rig_set_flag(FSO_BEAM, on); }
static void measure(fso_light *light) { *light = rig.light; }
static void track(fso_spot *spot) { *spot = rig.spot; }
static void brake(void) { rig_set_flag(FSO_MOVING, false); }
static fso_direction position(void) { return rig.position; }

static void move_to(fso_direction target) {
  rig.target = target;
  rig_set_flag(FSO_MOVING, true);
}

static const int32_t RATES_KBPS[] = {250000, 500000, 1000000};
static fso_transceiver transceiver = {RATES_KBPS, 3,    4,     -6500,   0, set_beam, NULL,
                                      NULL,       NULL, flags, measure, 0, 0,        track};
static fso_gimbal gimbal = {{-3000000, -500000}, {3000000, 500000}, 10, 500000, move_to, brake, flags, position, false};

bool rig_boot(fso_unit *unit, const char *kind, uint32_t now_ms) {
  const bool homes = strcmp(kind, "homing-gimbal") == 0, relative = strcmp(kind, "relative-gimbal") == 0;
  const bool tracks = strcmp(kind, "tracker") == 0;
  memset(&rig, 0, sizeof rig);
  /* It powers up in its worst state, which the unit must put right. */
  if (homes || relative || strcmp(kind, "gimbal") == 0) {
    rig.flags = (uint8_t)(FSO_MOVING | (homes ? FSO_UNHOMED : 0) | (relative ? FSO_RELATIVE : 0));
    gimbal.homes = homes;
    fso_start_gimbal(unit, &gimbal, (fso_identity){"n1/gimbal-1", "vectors", BOOT_ID}, now_ms);
  } else if (tracks || strcmp(kind, "transceiver") == 0) {
    rig.flags = FSO_BEAM;
    transceiver.view_urad = tracks ? 10000 : 0;
    transceiver.mirror_urad = tracks ? 2000 : 0;
    fso_start_transceiver(unit, &transceiver, (fso_identity){"n1/transceiver-1", "vectors", BOOT_ID}, now_ms);
  } else return false;
  return true;
}
