/* The functions whose calls the linker redirects with --wrap. CMakeLists.txt has the same list. */
#pragma once

#include "simulation.h"
#include "state/fold_policy.h"

#include <pthread.h>

#define WRAPPER(name) __wrap_##name
#define REAL(name) __real_##name

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names */
int WRAPPER(pthread_join)(pthread_t thread, void **result);
int WRAPPER(clock_gettime)(clockid_t clock, struct timespec *now);
int WRAPPER(nanosleep)(const struct timespec *duration, struct timespec *left);
int WRAPPER(getentropy)(void *bytes, size_t size);

void WRAPPER(es_log)(const es_context *context, es_log_level level, const char *format, ...)
    ES_PRINTF(3);
void WRAPPER(es_stop_for)(es_context *context, const es_error *error);
void REAL(es_stop_for)(es_context *context, const es_error *error);
es_answers *WRAPPER(es_estimate)(const es_sketch *sketch, const es_options *options,
                                 es_error *error);
es_fold_plan WRAPPER(es_plan_fold)(const es_chain *chain, const es_fold_policy *policy);
es_fold_plan REAL(es_plan_fold)(const es_chain *chain, const es_fold_policy *policy);
bool WRAPPER(es_owns_chain)(const es_partition_index *input);
bool REAL(es_owns_chain)(const es_partition_index *input);
/* NOLINTEND(bugprone-reserved-identifier) */
