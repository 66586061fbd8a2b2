#define _DEFAULT_SOURCE

#include "boards/posix/socketcan.h"

#include <errno.h>

#ifdef __linux__

#include <linux/can.h>
#include <linux/can/raw.h>
#include <net/if.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define MOST_FOREIGN_FRAMES 256 /* in one call, so that they cannot keep the unit from its cycle */

static size_t sent_bytes;

int socketcan_open(const char *interface, bool fd)
{
    const int takes_fd = fd;
    const struct sockaddr_can address = {.can_family = AF_CAN,
                                         .can_ifindex = (int)if_nametoindex(interface)};
    if (address.can_ifindex == 0) { /* which bind() would take for every interface */
        return -1;
    }
    sent_bytes = fd ? CANFD_MTU : CAN_MTU;
    const int port = socket(PF_CAN, SOCK_RAW | SOCK_NONBLOCK, CAN_RAW);
    const bool is_open =
        port >= 0 &&
        setsockopt(port, SOL_CAN_RAW, CAN_RAW_FD_FRAMES, &takes_fd, sizeof takes_fd) == 0 &&
        bind(port, (const struct sockaddr *)&address, sizeof address) == 0;
    return is_open ? port : -1;
}

/* A classic frame has the layout of the first bytes of a CAN FD one. */
bool socketcan_receive(int port, frame_t *frame)
{
    struct canfd_frame heard;
    for (int skipped = 0; skipped < MOST_FOREIGN_FRAMES; skipped++) {
        if (read(port, &heard, sizeof heard) < 0) {
            if (errno != EAGAIN && errno != EINTR) {
                exit(EXIT_FAILURE);
            }
            return false;
        }
        if ((heard.can_id & ~FRAME_ID_MASK) == CAN_EFF_FLAG && heard.len == FRAME_BYTES) {
            frame->id = heard.can_id & FRAME_ID_MASK;
            memcpy(frame->data, heard.data, FRAME_BYTES);
            return true;
        }
    }
    return false;
}

void socketcan_send(int port, const frame_t *frame)
{
    struct canfd_frame said = {.can_id = frame->id | CAN_EFF_FLAG, .len = FRAME_BYTES};
    memcpy(said.data, frame->data, FRAME_BYTES);
    if (write(port, &said, sent_bytes) < 0 && errno != EAGAIN && errno != ENOBUFS) {
        exit(EXIT_FAILURE);
    }
}

#else

int socketcan_open(const char *interface, bool fd)
{
    (void)interface, (void)fd;
    errno = EAFNOSUPPORT;
    return -1;
}

bool socketcan_receive(int port, frame_t *frame)
{
    (void)port, (void)frame;
    return false;
}

void socketcan_send(int port, const frame_t *frame)
{
    (void)port, (void)frame;
}

#endif
