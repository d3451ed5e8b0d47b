/* A stand-in gimbal that needs no hardware: its mount is two numbers that travel at a steady speed. */
#include "board.h"

#define URAD_PER_MS 524

static fso_direction at, goal;
static uint32_t moved_ms;

static int32_t towards(int32_t from, int32_t to, int32_t reach) {
  if (to - from > reach) return from + reach;
  return from - to > reach ? from - reach : to;
}

static fso_direction position(void) {
  const uint32_t now_ms = platform_now_ms();
  const uint32_t passed_ms = now_ms - moved_ms;
  const int32_t reach = (int32_t)(passed_ms < 60000 ? passed_ms : 60000) * URAD_PER_MS;
  moved_ms = now_ms;
  at.azimuth_urad = towards(at.azimuth_urad, goal.azimuth_urad, reach);
  at.elevation_urad = towards(at.elevation_urad, goal.elevation_urad, reach);
  return at;
}

static void move_to(fso_direction target) {
  position();
  goal = target;
}

static void brake(void) { goal = position(); }

static uint8_t flags(void) {
  position();
  return at.azimuth_urad != goal.azimuth_urad || at.elevation_urad != goal.elevation_urad ? FSO_MOVING : 0;
}

static const fso_gimbal GIMBAL = {
    .min = {-3228859, -523598},
    .max = {3228859, 523598},
    .step_urad = 1,
    .speed_urad_per_s = URAD_PER_MS * 1000,
    .move_to = move_to,
    .brake = brake,
    .flags = flags,
    .position = position,
};

void board_start(fso_unit *unit) {
  const fso_identity identity = {UNIT_NODE "/gimbal-1", PLATFORM_MODEL, platform_random()};
  fso_start_gimbal(unit, &GIMBAL, identity, platform_now_ms());
}
