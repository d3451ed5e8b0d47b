/* What the example firmware needs of the machine that it runs on: serial lines, a clock and sleep. */
#ifndef PLATFORM_H
#define PLATFORM_H

#include <stdbool.h>
#include <stdint.h>

typedef enum { CONTROLLER_LINE, WORLD_LINE, LINE_COUNT } platform_line;

/* For people to read, in the unit's model. */
extern const char PLATFORM_MODEL[];

void platform_start(void);
void platform_open(platform_line line);
/* The next byte that has come, or -1. */
int platform_read(platform_line line);
bool platform_can_write(platform_line line);
void platform_write(platform_line line, uint8_t byte);
uint32_t platform_now_ms(void);
/* Sleeps until a byte comes on an open line from `first` on, or for 10 ms at most. */
void platform_sleep(platform_line first);
/* Differs at each boot. */
uint32_t platform_random(void);
void platform_power_off(void);

#endif
