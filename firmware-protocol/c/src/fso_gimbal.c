/* The gimbal: its limits, its pose, and its safe state, which is at rest. */
#include <string.h>

#include "fso_role.h"

static uint8_t flags(const fso_unit *unit) { return unit->board.gimbal->flags(); }

static void put_abilities(fso_unit *unit) {
  const fso_gimbal *board = unit->board.gimbal;
  fso_put_int(&unit->outbox, "azMin", board->min.azimuth_urad);
  fso_put_int(&unit->outbox, "azMax", board->max.azimuth_urad);
  fso_put_int(&unit->outbox, "elMin", board->min.elevation_urad);
  fso_put_int(&unit->outbox, "elMax", board->max.elevation_urad);
  fso_put_int(&unit->outbox, "step", board->step_urad);
  fso_put_int(&unit->outbox, "speed", board->speed_urad_per_s);
  if (board->homes) fso_put_int(&unit->outbox, "homes", 1);
}

static void put_status(fso_unit *unit) {
  /* Asked before the position, so that "at rest" never goes out with a position from the move. */
  const bool was_moving = flags(unit) & FSO_MOVING;
  const fso_direction position = unit->board.gimbal->position();
  fso_begin_status(unit, "pose");
  if (was_moving) unit->reported_flags |= FSO_MOVING;
  fso_put_int(&unit->outbox, "az", position.azimuth_urad);
  fso_put_int(&unit->outbox, "el", position.elevation_urad);
  fso_put_int(&unit->outbox, "moving", (unit->reported_flags & FSO_MOVING) != 0);
  if (unit->reported_flags & (FSO_UNHOMED | FSO_RELATIVE)) fso_put_int(&unit->outbox, "unhomed", 1);
  if (unit->reported_flags & FSO_RELATIVE) fso_put_int(&unit->outbox, "relative", 1);
}

static fso_refusal obey(fso_unit *unit, const fso_command *command) {
  const fso_gimbal *board = unit->board.gimbal;
  const fso_direction target = {command->values[0], command->values[1]};
  if (command->verb != FSO_POINT) return "unsupported";
  if (unit->stop) return "stopped";
  if (target.azimuth_urad < board->min.azimuth_urad || target.azimuth_urad > board->max.azimuth_urad ||
      target.elevation_urad < board->min.elevation_urad || target.elevation_urad > board->max.elevation_urad) {
    return "range";
  }
  if (flags(unit) & FSO_FAULT) return "fault";
  board->move_to(target);
  return NULL;
}

static void make_safe(fso_unit *unit) { unit->board.gimbal->brake(); }

static bool may_be_left(const fso_unit *unit, uint8_t state) {
  (void)unit;
  return !(state & FSO_MOVING);
}

void fso_start_gimbal(fso_unit *unit, const fso_gimbal *board, fso_identity identity, uint32_t now_ms) {
  static const fso_role role = {"gimbal", flags, put_abilities, put_status, obey, make_safe, may_be_left};
  memset(unit, 0, sizeof *unit);
  unit->board.gimbal = board;
  fso_start(unit, &role, identity, now_ms);
}
