/*
 * A unit of an fso-testbed network: the protocol, with its lease, watchdog, stop and limits.
 *
 * You describe your hardware in an `fso_transceiver` or an `fso_gimbal`, and carry bytes to and from your line.
 * Nothing here blocks, allocates, or keeps state outside the `fso_unit`. Call it from one loop, not from interrupts.
 */
#ifndef FSO_H
#define FSO_H

#include "fso_frame.h"

#ifdef __cplusplus
extern "C" {
#endif

#define FSO_MAX_NAME 48
#define FSO_MAX_MODEL 32
#define FSO_MAX_HOLDER 32

/* What a board's `flags` function returns. A change in any of them is reported at once. */
enum {
  FSO_BEAM = 1,     /* The beam or the beacon is on, or may be. */
  FSO_LOCK = 2,     /* The receiver is locked to a peer. */
  FSO_MOVING = 4,   /* From `move_to` until the mount has arrived and settled. */
  FSO_FAULT = 8,    /* The hardware does not answer, or reports a fault. */
  FSO_UNHOMED = 16, /* The gimbal does not know where it is. It finds its home as part of its next move. */
  FSO_RELATIVE = 32 /* It does not know, and cannot find out: it counts from where it stood at boot. */
};

typedef struct {
  const char *name;  /* As in the testbed file, such as "n4/gimbal-1". */
  const char *model; /* Make and firmware version, for people to read. */
  uint32_t boot_id;  /* Must differ at each boot: a counter in EEPROM, or a random number. */
} fso_identity;

/* Comes to `measure` as all zeros. Fill in what the hardware knows. */
typedef struct {
  bool has_power; /* False under the floor. */
  int32_t power_cdbm;
  bool has_counts;
  uint32_t kilobits; /* Running totals, counted while locked. They may wrap. */
  uint32_t errors;
} fso_light;

/* Comes to `track` as all zeros. The angles are from the gimbal's axis, so they include the mirror's deflection. */
typedef struct {
  bool seen; /* False while the angle sensor sees no beacon. The rest then counts for nothing. */
  int32_t right_urad;
  int32_t up_urad;
  bool held; /* The mirror holds beam and receiver on it. */
} fso_spot;

typedef struct {
  const int32_t *rates_kbps; /* Ascending. The unit boots at the first. */
  uint8_t rate_count;
  int32_t channels;
  int32_t floor_cdbm; /* The least power that it can read, in 0.01 dBm. */
  int32_t lag_ms;     /* How old what `measure` and `track` give can be, averaging included. */

  void (*set_beam)(bool on);            /* Lights or shuts the beacon too. */
  void (*set_channel)(int32_t channel); /* This and the next two may be NULL, if there is nothing to set. */
  void (*set_rate)(int32_t kbps);
  void (*set_share)(int32_t kbps);
  uint8_t (*flags)(void);            /* Called at every tick: keep it quick. */
  void (*measure)(fso_light *light); /* Called once for each status. */

  /* All zeros without an angle sensor. The mirror's loop is yours to run: it is only reported here. */
  int32_t view_urad;             /* How far from the gimbal's axis the sensor sees. */
  int32_t mirror_urad;           /* How far the steering mirror reaches; 0 if there is none. */
  void (*track)(fso_spot *spot); /* Called once for each status, after `measure`. */
} fso_transceiver;

/* Azimuth runs clockwise from north, and elevation up from the horizon. */
typedef struct {
  int32_t azimuth_urad;
  int32_t elevation_urad;
} fso_direction;

typedef struct {
  fso_direction min; /* `move_to` is never called with a target beyond these two. */
  fso_direction max;
  int32_t step_urad;
  int32_t speed_urad_per_s;

  void (*move_to)(fso_direction target); /* Starts the move, in place of any under way, and returns. */
  void (*brake)(void);                   /* Also called at rest, and while already braking. */
  uint8_t (*flags)(void);                /* Called at every tick: keep it quick. */
  fso_direction (*position)(void);       /* Called once for each status. */

  bool homes; /* A promise that after any boot it knows where it is, or its flags say that it does not. */
} fso_gimbal;

/* Its members are private. Make it static: it is too large for a small stack. */
typedef struct {
  const struct fso_role *role;
  union {
    const fso_transceiver *transceiver;
    const fso_gimbal *gimbal;
  } board;
  fso_identity identity;
  fso_reader reader;
  fso_outbox outbox;
  uint32_t booted_ms, now_ms, heard_ms, beat_ms;
  /* The token and last id outlive the lease, so that its commands stay repeats. */
  int32_t lease, last_id, stop;
  /* The stop that the one in force replaced. Its repeats must not take its place back. */
  int32_t replaced_stop;
  int32_t channel, rate_kbps, share_kbps;
  char holder[FSO_MAX_HOLDER + 1];
  uint8_t reported_flags, guarded_flags;
  bool leased, hello_owed, status_owed;
} fso_unit;

/*
 * Each makes the hardware safe and queues a hello. The board and the identity's strings must outlive the unit.
 * `now_ms` is any clock that counts milliseconds through all 32 bits, such as Arduino's millis().
 */
void fso_start_transceiver(fso_unit *unit, const fso_transceiver *board, fso_identity identity, uint32_t now_ms);
void fso_start_gimbal(fso_unit *unit, const fso_gimbal *board, fso_identity identity, uint32_t now_ms);

/* Runs the watchdog and the reports. Call it at least every 10 ms, before you pass on the bytes that have come. */
void fso_tick(fso_unit *unit, uint32_t now_ms);

/* Takes one byte from the controller. `retained` is the flag of the MQTT message; on a serial line, false. */
void fso_receive(fso_unit *unit, uint8_t byte, bool retained);

/* The next byte for the controller, or -1. Ask only when your line has room, so that you never wait for it. */
int fso_next_byte(fso_unit *unit);

#ifdef __cplusplus
}
#endif
#endif
