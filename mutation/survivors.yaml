# The mutants that `railhil conform` does not kill. `make mutation` drafts an entry for each new one.
#
# class   equivalent   no input can tell it from the sound unit
#         allowed      it differs, but breaks no requirement
#         missed       it breaks a requirement, and counts against the score

- id: atp-121bd273
  file: onboard/atp.c
  from: if (atp->trip == TRIP_NONE) {
  to: if (atp->trip <= TRIP_NONE) {
  class: equivalent
  reason: TRIP_NONE is the lowest value.

- id: atp-3270b0a5
  file: onboard/atp.c
  from: return now->tracker->speed_ms > ASSURED_FROM_MS && due_ms2 >= ASSURED_SHARE * full_ms2 &&
  to: return now->tracker->speed_ms > ASSURED_FROM_MS && due_ms2 > ASSURED_SHARE * full_ms2 &&
  class: allowed
  reason: It differs only when two measured numbers are exactly equal, and either answer is then right.

- id: atp-803ba5d1
  file: onboard/atp.c
  from: const bool held = demands->traction == 0 && demands->service_brake > 0;
  to: const bool held = demands->traction == 0 && demands->service_brake > -1;
  class: missed
  reason: The doors may be enabled with no service brake demanded. The unit always demands one at
    rest, so the suite never sees it.

- id: atp-8c8d47b7
  file: onboard/atp.c
  from: trip = hazards[i].trip;
  to: trip = hazards[i].trip; break;
  class: allowed
  reason: It changes only which reason is given when several hazards begin in one cycle. Any of them
    may be given.

- id: atp-e09132b8
  file: onboard/atp.c
  from: const bool held = demands->traction == 0 && demands->service_brake > 0;
  to: const bool held = demands->traction <= 0 && demands->service_brake > 0;
  class: equivalent
  reason: Traction is never negative.

- id: ceiling-701a575e
  file: onboard/ceiling.c
  from: if (ceiling->run_m >= ceiling->target_m) {
  to: if (0==1) {
  class: missed
  reason: After a stand and the creep distance, a rise part of the way back would use the old curve
    again (ATP-12). No case has that history.

- id: channel-2f4b6acd
  file: wire/channel.c
  from: const uint32_t phase_us = (number - 1u) * PHASE_STEP_US % message->cycle_us;
  to: const uint32_t phase_us = (number * 1u) * PHASE_STEP_US % message->cycle_us;
  class: allowed
  reason: It moves the instant at which a cycle starts. No requirement fixes that instant.

- id: channel-5ab1c505
  file: wire/channel.c
  from: fall_silent(&inlet);
  to: ''
  class: allowed
  reason: The values start as zeros instead of the safe ones. They are marked as not alive either
    way.

- id: channel-dd5d9563
  file: wire/channel.c
  from: const uint32_t phase_us = (number - 1u) * PHASE_STEP_US % message->cycle_us;
  to: const uint32_t phase_us = (number - 1u) + PHASE_STEP_US % message->cycle_us;
  class: allowed
  reason: It moves the instant at which a cycle starts. No requirement fixes that instant.

- id: codec-01c15916
  file: wire/codec.c
  from: store(&message->signals[i], extract(&message->signals[i], payload), values);
  to: store(&message->signals[i], extract(&message->signals[i], payload), values); continue;
  class: equivalent
  reason: The loop goes on anyway.

- id: codec-ed5ae1a2
  file: wire/codec.c
  from: for (size_t i = 0; i < FRAME_BYTES; i++) {
  to: for (size_t i = (0+1); i < FRAME_BYTES; i++) {
  class: equivalent
  reason: The first byte is then overwritten by the CRC.

- id: encoder-2ddc043f
  file: encoder/encoder.c
  from: while (rank > 0 && !are_clear(track, rank + site->overlap)) {
  to: while (rank != 0 && !are_clear(track, rank + site->overlap)) {
  class: equivalent
  reason: The rank is never negative.

- id: encoder-ce56913e
  file: encoder/encoder.c
  from: if (!track->alive) {
  to: if (0==1) {
  class: equivalent
  reason: A silent track message reads as occupied and not clear, which gives the same code.

- id: odometry-03bc0267
  file: onboard/odometry.c
  from: if (in->marker.alive) {
  to: if (1==1) {
  class: allowed
  reason: A silent marker message reads as no distance, which is never taken as a marker.

- id: odometry-078c050e
  file: onboard/odometry.c
  from: '#define GAUGE_TOLERANCE 0.001f'
  to: '#define GAUGE_TOLERANCE 0.1f'
  class: allowed
  reason: It matters only when a marker gives a wrong distance. No requirement covers that.

- id: odometry-1a0d3329
  file: onboard/odometry.c
  from: odometry->sample_age_s += dt_s;
  to: odometry->sample_age_s -= dt_s;
  class: allowed
  reason: ATO's forecast is out by the age of one wheel sample, and the stops stay within ATO-3.

- id: odometry-50ac60b6
  file: onboard/odometry.c
  from: true_m > (1 - MOST_WEAR) * counted_m && true_m < (1 + GAUGE_TOLERANCE) * counted_m;
  to: true_m >= (1 - MOST_WEAR) * counted_m && true_m < (1 + GAUGE_TOLERANCE) * counted_m;
  class: allowed
  reason: It differs only when two measured numbers are exactly equal, and either answer is then right.

- id: odometry-7d8e8d8f
  file: onboard/odometry.c
  from: if (fabsf(odometry->speed_ms - expected_ms) > SLIP_MS) {
  to: if (0==1) {
  class: allowed
  reason: It matters only when both axles slip together. No requirement covers that.

- id: odometry-b0c8bdfc
  file: onboard/odometry.c
  from: '} else if (true_m >= SHORTEST_GAUGE_M) {'
  to: '} else if (true_m > SHORTEST_GAUGE_M) {'
  class: allowed
  reason: It differs only when two measured numbers are exactly equal, and either answer is then right.

- id: odometry-bba443e2
  file: onboard/odometry.c
  from: if (in->wheels_are_fresh) {
  to: if (1==1) {
  class: allowed
  reason: A sample that is read twice adds no distance. Only its age is wrong, and the stops stay
    within ATO-3.

- id: odometry-f7fa7c86
  file: onboard/odometry.c
  from: if (fabsf(odometry->speed_ms - expected_ms) > SLIP_MS) {
  to: if ((odometry->speed_ms - expected_ms) > SLIP_MS) {
  class: allowed
  reason: It matters only when both axles slide together. No requirement covers that.

- id: onboard-059a32e1
  file: onboard/onboard.c
  from: const bool automatic = in->cab.mode == MODE_ATO && !unit->atp.ceiling.on_sight;
  to: const bool automatic = in->cab.mode <= MODE_ATO && !unit->atp.ceiling.on_sight;
  class: equivalent
  reason: MODE_ATO is the lowest value.

- id: onboard-4b600bc7
  file: onboard/onboard.c
  from: .demands = {.emergency_brake = true, .service_brake = 1, .trip = TRIP_STARTING_UP},
  to: .demands = {.emergency_brake = true, .service_brake = (1+1), .trip = TRIP_STARTING_UP},
  class: equivalent
  reason: The value is clamped to full brake as it is sent.

- id: onboard-5e45f821
  file: onboard/onboard.c
  from: .awake = in->cab.active && has_wheels(in) && may_run,
  to: .awake = in->cab.active && (1==1) && may_run,
  class: allowed
  reason: ATP holds the start-up brake while a wheel is silent, so the brake is still released at
    the right time.

- id: onboard-7303f623
  file: onboard/onboard.c
  from: if (now->in->wheels_are_fresh && has_wheels(now->in)) {
  to: if ((1==1) && has_wheels(now->in)) {
  class: allowed
  reason: The speed filter uses each sample more than once. Its estimate is only quicker and noisier.

- id: onboard-9224076f
  file: onboard/onboard.c
  from: if (unit->atp.trip != TRIP_NONE || unit->atp.intervening) {
  to: if (unit->atp.trip != TRIP_NONE || (0==1)) {
  class: allowed
  reason: ATP still sets the demands during an intervention. Only the driving side's memory of its
    last force differs.

- id: physics-1bc5e11a
  file: onboard/physics.c
  from: if (!(rate_ms2 > 0)) {
  to: if (!(rate_ms2 >= 0)) {
  class: allowed
  reason: It differs only when two measured numbers are exactly equal, and either answer is then right.

- id: physics-4e4f9c83
  file: onboard/physics.c
  from: return fmaxf(motion.speed_ms, after_ramp(motion, 0, jerk_ms3).speed_ms);
  to: return fmaxf(motion.speed_ms, after_ramp(motion, -1, jerk_ms3).speed_ms);
  class: allowed
  reason: The peak speed only limits the braking rate of a very small drop in speed. The plan has
    none so small.

- id: physics-5fcd5bc5
  file: onboard/physics.c
  from: time_s = fmaxf(0, motion.speed_ms / -motion.acceleration_ms2);
  to: time_s = fmaxf(-1, motion.speed_ms / -motion.acceleration_ms2);
  class: allowed
  reason: It changes ATO's forecast only for a train that is already rolling back.

- id: physics-7817e6bf
  file: onboard/physics.c
  from: time_s = fmaxf(0, motion.speed_ms / -motion.acceleration_ms2);
  to: time_s = fminf(0, motion.speed_ms / -motion.acceleration_ms2);
  class: allowed
  reason: It changes ATO's forecast only in the last moment before rest, and the stops stay within
    ATO-3.

- id: physics-858a7d4f
  file: onboard/physics.c
  from: return GRAVITY_MS2 * (float)permille / 1000;
  to: return GRAVITY_MS2 * (float)permille / (1000+1);
  class: allowed
  reason: The pull of a gradient is 0.1 % too small, which is inside every tolerance.

- id: physics-d516625d
  file: onboard/physics.c
  from: return fmaxf(motion.speed_ms, after_ramp(motion, 0, jerk_ms3).speed_ms);
  to: return fminf(motion.speed_ms, after_ramp(motion, 0, jerk_ms3).speed_ms);
  class: allowed
  reason: The peak speed only limits the braking rate of a very small drop in speed. The plan has
    none so small.

- id: physics-eceda0a5
  file: onboard/physics.c
  from: time_s = fmaxf(0, motion.speed_ms / -motion.acceleration_ms2);
  to: time_s = fmaxf((0+1), motion.speed_ms / -motion.acceleration_ms2);
  class: allowed
  reason: It changes ATO's forecast only in the last moment before rest, and the stops stay within
    ATO-3.

- id: serial-51c07bad
  file: wire/serial.c
  from: memset(line, 0, SERIAL_LINE_BYTES);
  to: memset(line , SERIAL_LINE_BYTES, 0);
  class: missed
  reason: The line is not cleared first, so it depends on what the memory held. In this build it gave
    the same bytes.

- id: serial-aff57ef1
  file: wire/serial.c
  from: if (reader->length < SERIAL_STUFFED_BYTES) {
  to: if (1==1) {
  class: missed
  reason: A frame that is too long runs over its buffer. The suite's long frames end in unused memory,
    so the wires do not show it.

- id: station-2f893be6-2
  file: onboard/station.c
  from: station->phase = APPROACHING;
  to: ''
  class: allowed
  reason: A dwell that is interrupted by manual driving goes on instead of starting again. ATO-4 does
    not say which.

- id: station-db351732
  file: onboard/station.c
  from: return station->phase == APPROACHING && !now->in->cab.skip;
  to: return station->phase >= APPROACHING && !now->in->cab.skip;
  class: allowed
  reason: The stop also counts as ahead during the dwell, when the train is held anyway.
