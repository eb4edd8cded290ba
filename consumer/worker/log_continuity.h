/* Whether a partition's log still continues what a snapshot has counted, and what to do if not.
 * These are plain decisions; worker/log_check.c gathers what they need from the brokers. */
#pragma once

#include "kafka/client.h"
#include "state/manifest.h"

typedef enum es_sighting {
    ES_SIGHTING_NONE, /* there is no landmark, or retention or compaction has removed it */
    ES_SIGHTING_SAME,
    ES_SIGHTING_OTHER, /* another record has its offset, or the log ends before it */
} es_sighting;

typedef struct es_survey {
    es_span span;
    es_sighting first;
    es_sighting last;
} es_survey;

typedef enum es_break {
    ES_BREAK_NONE,
    ES_BREAK_RETENTION, /* records were removed before they were read */
    ES_BREAK_TRUNCATED, /* records that were read are gone from the end */
    ES_BREAK_RECREATED, /* nothing that was read is there any more */
} es_break;

es_landmark es_landmark_of(const es_record *record);
es_break es_find_break(const es_position *position, const es_survey *survey);

/* Moves the position past the break, with a new generation and the loss in words. */
void es_accept_break(es_position *position, const es_survey *survey, es_break kind);
