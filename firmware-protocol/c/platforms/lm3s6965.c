/*
 * The LM3S6965, a Cortex-M3, as QEMU emulates it. A real chip also needs its clocks, pins and baud rate set.
 *
 * Interrupts stay masked: they end a WFI all the same, so no handler is needed.
 */
#include <string.h>

#include "platform.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))

#define UART(line, offset) REGISTER(0x4000c000u + 0x1000u * (uint32_t)(line) + (offset))
#define UART_DATA(line) UART(line, 0x00)
#define UART_FLAGS(line) UART(line, 0x18)
#define UART_FORMAT(line) UART(line, 0x2c)
#define UART_CONTROL(line) UART(line, 0x30)
#define UART_INTERRUPTS(line) UART(line, 0x38)
#define UART_IRQ(line) (5 + (line))
enum { RX_EMPTY = 0x10, TX_FULL = 0x20, EIGHT_BITS_WITH_FIFO = 0x70, BOTH_WAYS_ON = 0x301, ON_RECEIVE = 0x50 };

#define TIMER_MODE REGISTER(0x40030004u)
#define TIMER_CONTROL REGISTER(0x4003000cu)
#define TIMER_INTERRUPTS REGISTER(0x40030018u)
#define TIMER_ACKNOWLEDGE REGISTER(0x40030024u)
#define TIMER_PERIOD REGISTER(0x40030028u)
enum { TIMER_IRQ = 19, PERIODIC = 2 };

#define SYSTICK_CONTROL REGISTER(0xe000e010u)
#define SYSTICK_RELOAD REGISTER(0xe000e014u)
#define SYSTICK_COUNT REGISTER(0xe000e018u)
enum { SYSTICK_MASK = 0xffffff, RUN_ON_CORE_CLOCK = 5 };

#define IRQ_ENABLE REGISTER(0xe000e100u)
#define IRQ_CLEAR_PENDING REGISTER(0xe000e280u)
#define RESET_CONTROL REGISTER(0xe000ed0cu)
#define RESET_REQUEST 0x05fa0004u

#define TICKS_PER_MS 12500u

const char PLATFORM_MODEL[] = "reference C firmware, Cortex-M3";

void platform_start(void) {
  SYSTICK_RELOAD = SYSTICK_MASK;
  SYSTICK_CONTROL = RUN_ON_CORE_CLOCK;
  TIMER_MODE = PERIODIC;
  TIMER_PERIOD = 10 * TICKS_PER_MS;
  TIMER_INTERRUPTS = 1;
  TIMER_CONTROL = 1;
  IRQ_ENABLE = 1u << TIMER_IRQ;
}

void platform_open(platform_line line) {
  UART_FORMAT(line) = EIGHT_BITS_WITH_FIFO;
  UART_CONTROL(line) = BOTH_WAYS_ON;
  IRQ_ENABLE = 1u << UART_IRQ(line);
}

int platform_read(platform_line line) { return UART_FLAGS(line) & RX_EMPTY ? -1 : (int)(UART_DATA(line) & 0xff); }

bool platform_can_write(platform_line line) { return !(UART_FLAGS(line) & TX_FULL); }

void platform_write(platform_line line, uint8_t byte) { UART_DATA(line) = byte; }

/* Reads a counter that wraps in 1.3 s, rather than counting interrupts, which a busy host makes QEMU merge. */
uint32_t platform_now_ms(void) {
  static uint32_t last_count, ticks, now_ms;
  const uint32_t count = SYSTICK_COUNT;
  ticks += (last_count - count) & SYSTICK_MASK;
  last_count = count;
  now_ms += ticks / TICKS_PER_MS;
  ticks %= TICKS_PER_MS;
  return now_ms;
}

void platform_sleep(platform_line first) {
  for (platform_line line = 0; line < LINE_COUNT; line++) UART_INTERRUPTS(line) = line >= first ? ON_RECEIVE : 0;
  TIMER_ACKNOWLEDGE = 1;
  IRQ_CLEAR_PENDING = ~0u;
  for (platform_line line = first; line < LINE_COUNT; line++) {
    if (!(UART_FLAGS(line) & RX_EMPTY)) return;
  }
  __asm__ volatile("wfi");
}

/* QEMU's counter follows the host's clock, so the time between two readings is never quite the same. */
uint32_t platform_random(void) {
  uint32_t mixed = 0;
  for (int i = 0; i < 256; i++) mixed = (mixed ^ SYSTICK_COUNT) * 16777619u;
  return mixed;
}

/* Under -no-reboot, a reset ends QEMU. */
void platform_power_off(void) {
  RESET_CONTROL = RESET_REQUEST;
  for (;;) continue;
}

/* Start-up. The symbols come from lm3s6965.ld. */

extern char data_image[], data_start[], data_end[], bss_start[], bss_end[];
int main(void);
void reset(void);

void reset(void) {
  __asm__ volatile("cpsid i");
  memcpy(data_start, data_image, (size_t)(data_end - data_start));
  memset(bss_start, 0, (size_t)(bss_end - bss_start));
  main();
}

/* Reset, NMI and hard fault. A crash resets the chip, and a unit boots safe. */
__attribute__((section(".vectors"), used)) static void (*const VECTORS[])(void) = {
    reset,
    platform_power_off,
    platform_power_off,
};
