/* Frames on a CAN interface of Linux, such as can0 or vcan0. */
#ifndef POSIX_SOCKETCAN_H
#define POSIX_SOCKETCAN_H

#include <stdbool.h>

#include "wire/frame.h"

/* Returns a socket that never waits, or -1 with errno set. With `fd`, frames go as CAN FD. */
int socketcan_open(const char *interface, bool fd);

/* Returns false at once if no frame has arrived. The program ends when the interface goes away. */
bool socketcan_receive(int port, frame_t *frame);

/* Drops the frame if the interface's queue is full. */
void socketcan_send(int port, const frame_t *frame);

#endif
