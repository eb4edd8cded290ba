/* The offsets that a report covers, and whether they have reached the ends of the topics. */
#pragma once

#include "base/json.h"
#include "kafka/client.h"
#include "runtime/list.h"
#include "state/position.h"

json_t *es_offset_json(const es_position *position);

/* How far `offsets` have come in the partition of `wanted`. False where they lack it. */
bool es_offsets_find(const json_t *offsets, const es_position *wanted, es_position *found);
/* Whether a report goes back behind an earlier one of the same state, in a topic that it covers. */
bool es_report_regresses(const json_t *report, const json_t *earlier);

typedef ES_LIST(es_position) es_end_offsets;

/* Appends a position at the end of each of the topic's partitions. */
bool es_end_offsets_add(es_end_offsets *ends, es_client *client, const char *topic,
                        es_error *error);
bool es_report_reaches(const json_t *report, const es_end_offsets *ends);
/* Fails where a report is past the present end of a partition, and so is of a log that is gone. */
bool es_report_check_log(const json_t *report, const es_end_offsets *ends, es_client *client,
                         es_error *error);
/* How much of the way a report has come, from 0 to 1. */
double es_report_progress(const json_t *report, const es_end_offsets *ends);
