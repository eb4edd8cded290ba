/* Settings for the fuzzers of records, chosen by an input's first byte. */
#pragma once

#include "fuzz.h"
#include "input/formats/format.h"
#include "runtime/context.h"

static const es_context silent_context = {.log.level = -1};

static inline es_input_settings settings_for(uint8_t choice) {
    static char *const fields[][5] = {
        {NULL},
        {"a.b", "key.c", "d", "t", "op"},
        {"follower", "followee", NULL, "created"},
        {"2", "1", "3", "4"},
        {"key", "dst"},
        {"station", "temp", NULL, "time"},
    };
    char *const *chosen = fields[choice % 8 % ES_COUNT_OF(fields)];
    return (es_input_settings){
        .src_field = chosen[0],
        .dst_field = chosen[1],
        .delta_field = chosen[2],
        .time_field = chosen[3],
        .op_field = chosen[4],
        .delete_values = "d,true",
        .null_values = choice / 8 % 2 ? "0" : "NULL,NA,-",
        .time_format = choice % 16 == 11 ? "%Y%m%d %T.%f%z" : NULL,
        .bipartite = choice == 64,
        .needs_time = choice % 16 == 3,
        .format = choice / 8 % 8 % ES_FORMAT_COUNT,
        .skip_bad_rows = choice >= 128,
    };
}

/* Whatever a reader gives, the library must take. */
static inline void check_event(const es_event *event, es_batch *batch) {
    require(es_batch_add(batch, event->src, event->dst, event->delta, NULL));
    es_batch_truncate(batch, 0);
}
