#include "boards/mps2/board.h"

#include "runtime/board.h"
#include "wire/serial.h"

#define CLOCK_HZ 25000000u
#define BAUD 115200u
#define WAKE_UPS_A_SECOND 200u

typedef struct {
    uint32_t data, state, control, interrupts, baud_divider;
} uart_t;

typedef struct {
    uint32_t control, value, reload;
} timer_registers_t;

typedef struct {
    uint32_t control, reload, value;
} system_tick_t;

#define UART0 ((volatile uart_t *)0x40004000u)
#define TIMER0 ((volatile timer_registers_t *)0x40000000u)
#define SYSTEM_TICK ((volatile system_tick_t *)0xE000E010u)
#define NVIC_ENABLE (*(volatile uint32_t *)0xE000E100u)

enum { TX_FULL = 1, RX_FULL = 2 };                           /* uart_t.state */
enum { TX_ON = 1, RX_ON = 2, RX_INTERRUPT_ON = 8 };          /* uart_t.control */
enum { RX_INTERRUPT = 2 };                                   /* uart_t.interrupts */
enum { COUNTING = 1, TICK_INTERRUPT_ON = 2, CPU_CLOCK = 4 }; /* the timers' control */
enum { UART0_RX_LINE = 1 };                                  /* NVIC_ENABLE */

/* The interrupt alone moves `head`, and the main loop alone `tail`. The size is a power of two. */
static volatile uint8_t ring[2048];
static volatile uint32_t head, tail;

void board_start(void)
{
    TIMER0->reload = TIMER0->value = UINT32_MAX;
    TIMER0->control = COUNTING;
    SYSTEM_TICK->reload = CLOCK_HZ / WAKE_UPS_A_SECOND - 1;
    SYSTEM_TICK->control = COUNTING | TICK_INTERRUPT_ON | CPU_CLOCK;

    UART0->baud_divider = CLOCK_HZ / BAUD;
    UART0->control = TX_ON | RX_ON | RX_INTERRUPT_ON;
    (void)UART0->data; /* QEMU delivers nothing until the data register has been read once */
    NVIC_ENABLE = UART0_RX_LINE;
}

/* It only ends board_idle(). Counting ticks would lose time whenever an emulator drops one. */
void on_system_tick(void)
{
}

void on_uart_receive(void)
{
    UART0->interrupts = RX_INTERRUPT;
    while (UART0->state & RX_FULL) {
        const uint8_t byte = (uint8_t)UART0->data;
        if (head - tail < sizeof ring) {
            ring[head % sizeof ring] = byte;
            head++;
        }
    }
}

/* The timer counts down and wraps every 171 s, and the main loop asks far more often. */
uint32_t board_clock_us(void)
{
    static uint32_t counted_to = UINT32_MAX, now_us;
    const uint32_t ticks_per_us = CLOCK_HZ / 1000000u;
    const uint32_t elapsed_us = (counted_to - TIMER0->value) / ticks_per_us;
    counted_to -= elapsed_us * ticks_per_us;
    now_us += elapsed_us;
    return now_us;
}

bool board_receive(frame_t *frame)
{
    static serial_reader_t reader;
    for (uint32_t end = head; tail != end;) {
        const uint8_t byte = ring[tail % sizeof ring];
        tail++;
        if (serial_read(&reader, byte, frame)) {
            return true;
        }
    }
    return false;
}

void board_send(const frame_t *frame)
{
    uint8_t line[SERIAL_LINE_BYTES];
    serial_write(frame, line);
    for (size_t i = 0; i < sizeof line; i++) {
        while (UART0->state & TX_FULL) {
        }
        UART0->data = line[i];
    }
}

/* With interrupts masked, one that comes between the test and the sleep still ends the sleep. */
void board_idle(uint32_t at_most_us)
{
    (void)at_most_us;
    __asm__ volatile("cpsid i" ::: "memory");
    if (head == tail) {
        __asm__ volatile("wfi");
    }
    __asm__ volatile("cpsie i" ::: "memory");
}
