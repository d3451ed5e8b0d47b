/* Private: what differs between the kinds of unit. A program links only the kinds that it starts. */
#ifndef FSO_ROLE_H
#define FSO_ROLE_H

#include "fso.h"

typedef enum {
  FSO_CLAIM,
  FSO_BEAT,
  FSO_POLL,
  FSO_RELEASE,
  FSO_RESUME,
  FSO_POINT,
  FSO_SET_BEAM,
  FSO_SET_CHANNEL,
  FSO_SET_RATE,
  FSO_SET_SHARE,
  FSO_ATTENUATE,
  FSO_VERB_COUNT
} fso_verb;

/* A command under a lease, with every field present and within the range of its type. */
typedef struct {
  fso_verb verb;
  int32_t id, lease, by;
  int32_t values[2];
  char holder[FSO_MAX_HOLDER + 1];
} fso_command;

/* The name of a refusal, or NULL for none. */
typedef const char *fso_refusal;

typedef struct fso_role {
  const char *kind;
  uint8_t (*flags)(const fso_unit *unit);
  void (*put_abilities)(fso_unit *unit);
  /* Writes all of a status but its end. */
  void (*put_status)(fso_unit *unit);
  fso_refusal (*obey)(fso_unit *unit, const fso_command *command);
  /* At boot, on a stop and on a release. */
  void (*make_safe)(fso_unit *unit);
  /* Whether this state may last while there is no lease. */
  bool (*may_be_left)(const fso_unit *unit, uint8_t flags);
} fso_role;

/* Starts a unit that is all zeros but for what its role has set. */
void fso_start(fso_unit *unit, const fso_role *role, fso_identity identity, uint32_t now_ms);

/* Writes the fields that every status has, and returns the flags that it is to report. */
uint8_t fso_begin_status(fso_unit *unit, const char *type);

/* Clocks and counters run modulo 2^31. */
static inline int32_t fso_wrapped(uint32_t count) { return (int32_t)(count & (uint32_t)FSO_MAX); }

#endif
