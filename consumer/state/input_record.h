/* The input record: a job's topics, its consumer group, and the flags that decide what a record
 * means. A process that differs in any of these is refused, unless --accept-change names the
 * difference. No broker here. docs/formats.md has the layout. */
#pragma once

#include "base/json.h"
#include "config/config.h"

/* What this process would record. A coordinator has no flags to record. */
json_t *es_input_record_of(const es_config *config, bool with_flags);
/* NULL where the bytes, which need not be trusted, are not such a record. */
json_t *es_input_record_decode(const es_buffer *bytes);

/* Compares the job's record with the process's. It fails with ES_ERROR_MISMATCH, naming what
 * differs. Otherwise `next` is NULL where the job's record stands, or else the one to write in its
 * place. */
bool es_input_record_reconcile(const json_t *recorded, const json_t *own, const char *accepted,
                               json_t **next, es_error *error);

/* The value of a flag, such as "dst-field"; or NULL. */
const char *es_recorded_flag(const json_t *record, const char *name);
