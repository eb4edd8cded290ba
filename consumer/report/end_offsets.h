/* Where topics end at one moment, to tell when a report has caught up with that. */
#pragma once

#include "kafka/client.h"
#include "runtime/list.h"
#include "state/manifest.h"

typedef ES_LIST(es_position) es_end_offsets;

/* Appends a position at the end of each of the topic's partitions. */
bool es_end_offsets_add(es_end_offsets *ends, es_client *client, const char *topic,
                        es_error *error);
bool es_report_reaches(const json_t *report, const es_end_offsets *ends);
/* Fails where a report is past the present end of a partition, and so is of a log that is gone. */
bool es_report_check_log(const json_t *report, const es_end_offsets *ends, es_client *client,
                         es_error *error);
/* How much of the way a report has come, from 0 to 1. */
double es_report_share(const json_t *report, const es_end_offsets *ends);
