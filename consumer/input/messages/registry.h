/* A client of a Confluent-compatible Schema Registry.
 *
 * It fails with ES_ERROR_UNAVAILABLE while the registry is away, with ES_ERROR_INPUT for a schema
 * that it does not have or that cannot be used, and with ES_ERROR_SYSTEM for a refusal. */
#pragma once

#include "input/formats/avro/builtin.h"
#include "input/formats/format.h"
#include "runtime/context.h"

typedef struct es_registry es_registry;

/* It connects on first use. */
es_registry *es_registry_new(const es_context *context, const es_registry_settings *settings,
                             es_error *error);
void es_registry_free(es_registry *registry);

/* A deserializer for a schema and all that it refers to, in the format that the registry gives.
 * `name` is "ids/N" or "guids/G". With a subject, the registry looks for the id in all of its
 * contexts. */
es_deserializer *es_registry_fetch(es_registry *registry, const char *name, const char *subject,
                                   es_mapping *mapping, es_error *error);

/* The frame for a built-in schema: it is registered under the subject where a registry is set, and
 * else the frame is that of a single object. */
bool es_frame_for_schema(const es_context *context, const es_registry_settings *settings,
                         const char *schema, const char *subject, es_avro_frame *frame,
                         es_error *error);
