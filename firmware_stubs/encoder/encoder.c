#include "encoder/encoder.h"

#include <math.h>

static bool are_clear(const track_t *track, int blocks)
{
    const int32_t wanted = (INT32_C(1) << blocks) - 1;
    return (track->clear_ahead & wanted) == wanted;
}

/* Starts from the safe telegram (ENC-5), and relaxes it only as far as the track proves. */
block_code_t encoder_code(const site_t *site, uint16_t number, const track_t *track)
{
    const block_data_t *block = &site->blocks[number - 1];
    block_code_t code = {
        .block = number,
        .downgrade_permille = block->downgrade_permille,
        .absolute_stop = true,
        .occupied = true,
    };
    if (!track->alive) {
        return code;
    }
    code.occupied = !track->circuit_clear;
    code.absolute_stop = !are_clear(track, site->overlap);

    int rank = site->top_rank;
    while (rank > 0 && !are_clear(track, rank + site->overlap)) {
        rank--;
    }
    code.signal_kmh = fminf(site->rank_kmh[rank], fminf(block->civil_kmh, track->restriction_kmh));
    return code;
}

block_running_t encoder_running(const site_t *site, uint16_t number)
{
    const block_data_t *block = &site->blocks[number - 1];
    return (block_running_t){
        .running_kmh = block->running_kmh,
        .coast_from_m = block->coast_from_m,
        .coast_floor_kmh = block->coast_floor_kmh,
    };
}
