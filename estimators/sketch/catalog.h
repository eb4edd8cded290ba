/* The lists of parts and estimators. A new one of either is a file, and a row in catalog.c. */
#pragma once

#include "estimate/estimator_context.h"

#define ES_BIT(number) (UINT64_C(1) << (number))

typedef struct es_estimator {
    const char *name;
    bool by_default;
    uint64_t parts; /* a bit for each part that it reads */
    /* Its branch of the report, or NULL where memory ran out. */
    json_t *(*estimate)(es_inquiry *inquiry);
} es_estimator;

/* NULL past the last. An estimator's number is its bit in the encoding, and never changes. */
const es_estimator *es_estimator_at(size_t number);
const es_part_type *es_part_type_of(size_t id);
