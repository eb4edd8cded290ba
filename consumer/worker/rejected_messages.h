/* Messages that could not be decoded, or are not on time, on their way to the rejected topic. */
#pragma once

#include "kafka/record_producer.h"

/* A copy of each message with its origin and reason, one after the other. */
typedef struct es_rejects {
    es_buffer bytes;
} es_rejects;

bool es_rejects_add(es_rejects *rejects, const es_record *record, const char *reason,
                    es_error *error);
/* Sends them all, and waits for the acknowledgements. After a failure, call it again. */
bool es_rejects_send(const es_rejects *rejects, const es_context *context, const char *topic,
                     es_record_producer *producer, es_error *error);
