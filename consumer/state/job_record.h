/* The value of a job's claim: the settings that all of its processes must share. */
#pragma once

#include "config/config.h"
#include "runtime/record.h"

bool es_claim_encode(const es_config *config, es_buffer *out, es_error *error);
/* Fails with ES_ERROR_MISMATCH, naming the first setting that differs. */
bool es_claim_match(const es_config *config, es_bytes claim, es_error *error);
