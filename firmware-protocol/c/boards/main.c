/* The main loop of the example firmware, on any platform and any board. */
#include "board.h"

static fso_unit unit;

int main(void) {
  platform_start();
  platform_open(CONTROLLER_LINE);
  board_start(&unit);
  for (;;) {
    int byte;
    fso_tick(&unit, platform_now_ms());
    /* A line's worth at most, so that no flood of bytes can starve the watchdog. */
    for (int count = 0; count < FSO_MAX_LINE && (byte = platform_read(CONTROLLER_LINE)) >= 0; count++) {
      fso_receive(&unit, (uint8_t)byte, false);
      if (byte == '\n') break;
    }
    while (platform_can_write(CONTROLLER_LINE)) {
      if ((byte = fso_next_byte(&unit)) >= 0) platform_write(CONTROLLER_LINE, (uint8_t)byte);
      else {
        platform_sleep(CONTROLLER_LINE);
        break;
      }
    }
  }
}
