#define _POSIX_C_SOURCE 200809L

#include "boards/posix/board.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "boards/posix/socketcan.h"
#include "runtime/board.h"
#include "wire/serial.h"
#include "wire/slcan.h"

static int port = -1, out_port = -1;
static framing_t port_framing;
static uint8_t received[4096];
static size_t received_count, taken_count;
static uint8_t queued[65536];
static size_t queued_count;

static bool is_socketcan(void)
{
    return port_framing == SOCKETCAN || port_framing == SOCKETCAN_FD;
}

/* Raw 8N1, at the speed that the port already has. */
static bool open_terminal(const char *path)
{
    struct termios settings;
    port = out_port = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK);
    if (port < 0 || tcgetattr(port, &settings) != 0) {
        return false;
    }
    const speed_t speed = cfgetospeed(&settings);
    settings.c_iflag = settings.c_oflag = settings.c_lflag = 0;
    settings.c_cflag = CS8 | CREAD | CLOCAL;
    settings.c_cc[VMIN] = 1;
    settings.c_cc[VTIME] = 0;
    return cfsetispeed(&settings, speed) == 0 && cfsetospeed(&settings, speed) == 0 &&
           tcsetattr(port, TCSANOW, &settings) == 0;
}

static bool open_standard_streams(void)
{
    port = STDIN_FILENO;
    out_port = STDOUT_FILENO;
    return fcntl(port, F_SETFL, O_NONBLOCK) == 0 && fcntl(out_port, F_SETFL, O_NONBLOCK) == 0;
}

bool board_open(const char *path, framing_t framing)
{
    port_framing = framing;
    if (is_socketcan()) {
        port = socketcan_open(path, framing == SOCKETCAN_FD);
        return port >= 0;
    }
    return strcmp(path, "-") == 0 ? open_standard_streams() : open_terminal(path);
}

uint32_t board_clock_us(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint32_t)now.tv_sec * 1000000u + (uint32_t)(now.tv_nsec / 1000);
}

/* The count that a read or a write returned. The bench has gone if it failed for good. */
static size_t moved(ssize_t count)
{
    if (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR)) {
        exit(EXIT_SUCCESS);
    }
    return count > 0 ? (size_t)count : 0;
}

static void flush(void)
{
    if (queued_count > 0) {
        const size_t written = moved(write(out_port, queued, queued_count));
        queued_count -= written;
        memmove(queued, queued + written, queued_count);
    }
}

bool board_receive(frame_t *frame)
{
    static serial_reader_t serial;
    static slcan_reader_t slcan;
    if (is_socketcan()) {
        return socketcan_receive(port, frame);
    }
    if (taken_count == received_count) {
        flush();
        taken_count = 0;
        received_count = moved(read(port, received, sizeof received));
    }
    while (taken_count < received_count) {
        const uint8_t byte = received[taken_count++];
        if (port_framing == SLCAN_FRAMING ? slcan_read(&slcan, byte, frame)
                                          : serial_read(&serial, byte, frame)) {
            return true;
        }
    }
    return false;
}

void board_send(const frame_t *frame)
{
    const size_t length = port_framing == SLCAN_FRAMING ? SLCAN_LINE_BYTES : SERIAL_LINE_BYTES;
    if (is_socketcan()) {
        socketcan_send(port, frame);
    } else if (queued_count + length <= sizeof queued) {
        (port_framing == SLCAN_FRAMING ? slcan_write : serial_write)(frame, queued + queued_count);
        queued_count += length;
    }
}

void board_idle(uint32_t at_most_us)
{
    flush();
    struct pollfd watch[] = {{.fd = port, .events = POLLIN}, {.fd = out_port, .events = POLLOUT}};
    poll(watch, queued_count > 0 ? 2 : 1, (int)((at_most_us + 999u) / 1000u));
}
