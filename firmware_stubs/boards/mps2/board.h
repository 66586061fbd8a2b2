/* Arm's MPS2 board with the AN385 image, a Cortex-M3: serial framing on UART0. */
#ifndef MPS2_BOARD_H
#define MPS2_BOARD_H

void board_start(void);

void on_system_tick(void);
void on_uart_receive(void);

#endif
