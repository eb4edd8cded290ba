/* All settings of a command, after flags, environment and file. Nothing changes them once
 * es_configure has returned, so any thread may read them. Only cli/, worker/, coordinator/, batch/,
 * http/ and state/ see the whole; the other folders take structs of config/settings.h. */
#pragma once

#include "config/settings.h"
#include "runtime/context.h"

typedef struct es_config {
    es_names operands;
    char *config_file;
    es_log_settings log; /* the context has a copy */
    es_kafka_settings kafka;
    es_job_settings job;
    es_worker_settings worker;
    es_sketching_settings sketch;
    es_window_settings windows;
    es_input_settings input;
    es_batch_settings batch;
    es_report_settings report;
    es_http_settings http;
    es_show_settings show;
    es_produce_settings produce;
    es_generator_settings generator;
    es_demo_settings demo;
} es_config;
