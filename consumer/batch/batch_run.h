/* What analyze and replay do with their input: read it once or twice, save, and print reports. */
#pragma once

#include "batch/aggregation.h"

bool es_batch_run(const es_context *context, const es_config *config, es_time_range period,
                  es_pass *read, void *source, es_error *error);
/* To the file that --save names. */
bool es_save_sketch(const es_sketch *sketch, const es_config *config, es_error *error);

/* What --threads says, or else the number of processors. */
int64_t es_threads_of(const es_config *config);

/* Checks that the range is not empty by mistake. */
bool es_time_range_of(es_range_end from, es_range_end to, es_time_range *period, es_error *error);
