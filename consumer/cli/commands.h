/* The commands. Each returns false after setting `error`, or after es_stop_for. */
#pragma once

#include "config/config.h"

/* A bit each, for the settings' table. */
typedef enum es_command_id {
    ES_ANALYZE = 1 << 0,
    ES_MERGE = 1 << 1,
    ES_ESTIMATE = 1 << 2,
    ES_WORKER = 1 << 3,
    ES_COORDINATOR = 1 << 4,
    ES_RUN = 1 << 5,
    ES_SHOW = 1 << 6,
    ES_STATUS = 1 << 7,
    ES_PRODUCE = 1 << 8,
    ES_GENERATE = 1 << 9,
    ES_DEMO = 1 << 10,
    ES_REPLAY = 1 << 11,
} es_command_id;

typedef struct es_command {
    const char *name;
    es_command_id id;
    bool (*run)(es_context *context, const es_config *config, es_error *error);
    const char *synopsis;
    size_t min_operands;
    size_t max_operands;
    const char *summary;
    const char *description;
    const char *example;
} es_command;

/* NULL past the last. */
const es_command *es_command_at(size_t number);
const es_command *es_command_named(const char *name);

bool es_command_analyze(es_context *context, const es_config *config, es_error *error);
bool es_command_merge(es_context *context, const es_config *config, es_error *error);
bool es_command_estimate(es_context *context, const es_config *config, es_error *error);
bool es_command_worker(es_context *context, const es_config *config, es_error *error);
bool es_command_coordinator(es_context *context, const es_config *config, es_error *error);
bool es_command_run(es_context *context, const es_config *config, es_error *error);
bool es_command_show(es_context *context, const es_config *config, es_error *error);
bool es_command_status(es_context *context, const es_config *config, es_error *error);
bool es_command_produce(es_context *context, const es_config *config, es_error *error);
bool es_command_generate(es_context *context, const es_config *config, es_error *error);
bool es_command_demo(es_context *context, const es_config *config, es_error *error);
