/* The value of the job record: the settings that all of its processes must share. */
#pragma once

#include "config/config.h"
#include "runtime/record.h"

bool es_job_record_encode(const es_config *config, es_buffer *out, es_error *error);
/* Fails with ES_ERROR_MISMATCH, naming the first setting that differs. */
bool es_job_record_match(const es_config *config, es_bytes job_record, es_error *error);
