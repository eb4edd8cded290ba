/* Sends edges to a topic, so that an edge and its deletion share a partition. */
#pragma once

#include "config/settings.h"
#include "input/event.h"
#include "runtime/context.h"

typedef struct es_producer es_producer;

/* Creates the topic if it is missing. The producer borrows its arguments. */
es_producer *es_producer_new(const es_context *context, const es_kafka_settings *kafka,
                             const es_registry_settings *registry,
                             const es_produce_settings *settings, es_error *error);
void es_producer_free(es_producer *producer);

bool es_producer_add(es_producer *producer, const es_event *event, es_error *error);
/* Sends what is being packed, and waits until the brokers have everything. */
bool es_producer_flush(es_producer *producer, es_error *error);
int32_t es_producer_partitions(const es_producer *producer);
/* The most Avro bytes that any one partition has got since es_producer_reset_bytes. */
int64_t es_producer_bytes(const es_producer *producer);
void es_producer_reset_bytes(es_producer *producer);
