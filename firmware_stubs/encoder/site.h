/* An encoder's commissioning data. config/site.c holds them for one plan. */
#ifndef SITE_H
#define SITE_H

#include <stdint.h>

typedef struct {
    float civil_kmh;
    int32_t downgrade_permille;
    float running_kmh;
    int32_t coast_from_m;
    float coast_floor_kmh;
} block_data_t;

typedef struct {
    int overlap;
    int top_rank;
    const float *rank_kmh; /* rank 0 is stop */
    uint16_t block_count;
    const block_data_t *blocks; /* block n is at index n - 1 */
} site_t;

extern const site_t SITE;

#endif
