/* Tapes what the POSIX board reads. The build puts these in place of read() and unit_cycle(). */
#define _POSIX_C_SOURCE 200809L

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "boards/tape.h"
#include "runtime/unit.h"

static uint64_t clock_us;
static volatile sig_atomic_t stopping;

static void stop(int signal_number)
{
    stopping = signal_number;
}

/* Each start of the program makes the next tape in the working folder. */
static FILE *open_tape(void)
{
    char name[32];
    unsigned number = 0;
    do {
        snprintf(name, sizeof name, "%06u.tape", number++);
    } while (access(name, F_OK) == 0);
    FILE *tape = fopen(name, "wb");
    if (!tape) {
        perror(name);
        exit(EXIT_FAILURE);
    }
    signal(SIGTERM, stop); /* so that the end of the tape is written */
    return tape;
}

ssize_t recorded_read(int port, void *bytes, size_t room)
{
    static FILE *tape;
    if (!tape) {
        tape = open_tape();
    }
    if (stopping) {
        exit(EXIT_SUCCESS);
    }
    const ssize_t count = read(port, bytes, room);
    if (count > 0) {
        const heading_t heading = {(uint32_t)(clock_us / 1000000u), (uint32_t)count};
        if (!fwrite(&heading, sizeof heading, 1, tape) || !fwrite(bytes, heading.length, 1, tape)) {
            perror("tape");
            exit(EXIT_FAILURE);
        }
    }
    return count;
}

void recorded_cycle(uint32_t elapsed_us)
{
    clock_us += elapsed_us;
    unit_cycle(elapsed_us);
}
