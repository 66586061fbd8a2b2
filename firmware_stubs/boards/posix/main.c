/* The command line of a unit on a POSIX host. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "boards/posix/board.h"
#include "runtime/loop.h"
#include "runtime/unit.h"

#define EXIT_BAD_INPUT 2
#define EXIT_NO_PORT 3

static int usage(const char *program)
{
    fprintf(stderr,
            "usage: %s (--serial | --slcan | --socketcan | --socketcan-fd) PORT\n"
            "          [--serve NUMBERS] [--lock-step]\n"
            "  PORT is - for the standard input and output.\n"
            "  NUMBERS is the train, or the blocks, such as 3-10,15. It is 1 by default.\n",
            program);
    return EXIT_BAD_INPUT;
}

static bool serve_range(long first, long last)
{
    for (long number = first; number <= last; number++) {
        if (number < 1 || number > UINT16_MAX || !unit_serve((uint16_t)number)) {
            fprintf(stderr, "error: --serve: %ld is unknown, repeated or one too many\n", number);
            return false;
        }
    }
    return true;
}

static bool serve_list(const char *list)
{
    for (const char *at = list;;) {
        char *end;
        const long first = strtol(at, &end, 10);
        const long last = *end == '-' ? strtol(end + 1, &end, 10) : first;
        if (end == at || last < first || (*end != ',' && *end != '\0')) {
            fprintf(stderr, "error: --serve: '%s' is not a list such as 3-10,15\n", list);
            return false;
        }
        if (!serve_range(first, last)) {
            return false;
        }
        if (*end == '\0') {
            return true;
        }
        at = end + 1;
    }
}

/* Returns whether `option` names a kind of port. */
static bool read_framing(const char *option, framing_t *framing)
{
    static const char *const OPTIONS[] = {[SERIAL_FRAMING] = "--serial",
                                          [SLCAN_FRAMING] = "--slcan",
                                          [SOCKETCAN] = "--socketcan",
                                          [SOCKETCAN_FD] = "--socketcan-fd"};
    for (size_t i = 0; i < COUNT_OF(OPTIONS); i++) {
        if (strcmp(option, OPTIONS[i]) == 0) {
            *framing = (framing_t)i;
            return true;
        }
    }
    return false;
}

int main(int argc, char **argv)
{
    const char *path = NULL, *numbers = "1";
    framing_t framing = SERIAL_FRAMING;
    timing_t timing = REAL_TIME;
    for (int i = 1; i < argc; i++) {
        const bool has_value = i + 1 < argc;
        if (has_value && !path && read_framing(argv[i], &framing)) {
            path = argv[++i];
        } else if (has_value && strcmp(argv[i], "--serve") == 0) {
            numbers = argv[++i];
        } else if (strcmp(argv[i], "--lock-step") == 0) {
            timing = LOCK_STEP;
        } else {
            return usage(argv[0]);
        }
    }
    if (!path) {
        return usage(argv[0]);
    }
    if (!serve_list(numbers)) {
        return EXIT_BAD_INPUT;
    }
    if (!board_open(path, framing)) {
        fprintf(stderr, "error: %s: %s\n", path, strerror(errno));
        return EXIT_NO_PORT;
    }
    run_unit(timing);
}
