/* A POSIX host as a board: frames go over a serial port, a pseudo-terminal or SocketCAN. */
#ifndef POSIX_BOARD_H
#define POSIX_BOARD_H

#include <stdbool.h>

typedef enum { SERIAL_FRAMING, SLCAN_FRAMING, SOCKETCAN, SOCKETCAN_FD } framing_t;

/* A path of "-" is the standard input and output. Returns false with errno set. The program ends
 * when the port goes away. */
bool board_open(const char *path, framing_t framing);

#endif
