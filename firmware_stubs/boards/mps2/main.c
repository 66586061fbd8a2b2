/* Reset, and the vector table. The Makefile defines FIRST, LAST and TIMING. */
#include <stdint.h>
#include <string.h>

#include "boards/mps2/board.h"
#include "runtime/loop.h"
#include "runtime/unit.h"

extern char data_image[], data_start[], data_end[], bss_start[], bss_end[], stack_top[];

void on_reset(void);

/* Silence is the safe state: the bench brakes the train, or counts the block as occupied. */
static void halt(void)
{
    for (;;) {
        __asm__ volatile("wfi");
    }
}

void on_reset(void)
{
    memcpy(data_start, data_image, (size_t)(data_end - data_start));
    memset(bss_start, 0, (size_t)(bss_end - bss_start));
    for (uint16_t number = FIRST; number <= LAST; number++) {
        if (!unit_serve(number)) {
            halt();
        }
    }
    board_start();
    run_unit(TIMING);
}

typedef void (*handler_t)(void);

__attribute__((section(".vectors"), used)) static const struct {
    char *stack;
    handler_t reset, non_maskable, hard_fault, never_enabled[11], system_tick, uart0_receive;
} vectors = {
    .stack = stack_top,
    .reset = on_reset,
    .non_maskable = halt,
    .hard_fault = halt,
    .system_tick = on_system_tick,
    .uart0_receive = on_uart_receive,
};
