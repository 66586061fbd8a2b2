/* The onboard unit as one step from inputs to outputs. It does no I/O and reads no clock. */
#ifndef ONBOARD_H
#define ONBOARD_H

#include "onboard/ato.h"
#include "onboard/atp.h"
#include "onboard/drive.h"

/* All zero is a unit that has just been powered up. */
typedef struct {
    bool awake;
    odometry_t odometry;
    tracker_t tracker;
    atp_t atp;
    station_t station;
    ato_t ato;
    drive_t drive;
    demands_t demands;
    display_t display;
} onboard_t;

void onboard_step(onboard_t *unit, const train_t *train, const inputs_t *in, float dt_s);

#endif
