/* A job's topics, and what a worker or coordinator checks before it takes part. */
#pragma once

#include "kafka/admin.h"
#include "state/state_topic.h"

enum { ES_JOB_TOPICS = 3 };

/* The state, output and rejected topics. */
void es_job_topics(const es_config *config, es_topic_spec plans[ES_JOB_TOPICS]);

/* Opens the state topic, checks the input topics and the consumer group, creates the job's own, and
 * agrees on the settings with the job's state. Where they differ, nothing is written. Close it also
 * after a failure. */
bool es_job_join(es_state_topic *state, const es_context *context, const es_config *config,
                 es_state_role role, es_error *error);

/* Whether an input topic is known to be compacted, so that it may have lost history. */
bool es_job_input_is_compacted(es_state_topic *state, const char *topic);
