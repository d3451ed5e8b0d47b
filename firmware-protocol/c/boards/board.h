/* The hardware behind the example firmware. Each program links one of the boards in this folder. */
#ifndef BOARD_H
#define BOARD_H

#include "fso.h"
#include "platform.h"

/* Calls fso_start_transceiver or fso_start_gimbal. */
void board_start(fso_unit *unit);

#endif
