/* Which adjacent links of a chain to fold into one. A chain is to have tens of links, each event is
 * to be written only a few times, and a new coordinator is to find most of it in the first link. */
#pragma once

#include "state/index.h"

/* A payload up to this size is kept in its manifest, where it costs no further request. */
enum { ES_INLINE_BYTES = 16 << 10 };

typedef struct es_fold_policy {
    int64_t sketch_bytes;
    int64_t expired_before; /* panes that start before this are needed no more */
    bool lazy;              /* the worker is short of time, and lets the chain grow longer */
} es_fold_policy;

typedef struct es_fold_plan {
    size_t first;
    size_t count; /* 0 where there is nothing to fold */
} es_fold_plan;

es_fold_plan es_plan_fold(const es_chain *chain, const es_fold_policy *policy);
