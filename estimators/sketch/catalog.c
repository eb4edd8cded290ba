#include "sketch/catalog.h"

#include "estimate/estimators.h"
#include "sketch/degree_counters.h"
#include "sketch/field_sums.h"
#include "sketch/hash_sample.h"
#include "sketch/neighbour_sums.h"
#include "sketch/projection.h"
#include "sketch/totals.h"

#define BASICS                                                                                     \
    (ES_BIT(ES_PART_TOTALS) | ES_BIT(ES_PART_VERTEX_SAMPLE) | ES_BIT(ES_PART_PAIR_SAMPLE))
#define DEGREES (BASICS | ES_BIT(ES_PART_DEGREE_COUNTERS))

static const es_estimator estimators[] = {
    {"summary", true, BASICS, es_estimate_summary},
    {"degree", true, DEGREES, es_estimate_degree},
    {"moments", true, DEGREES, es_estimate_moments},
    {"triangles", true, BASICS, es_estimate_triangles},
    {"distinct_degree", false, DEGREES | ES_BIT(ES_PART_LAYERED_SAMPLE),
     es_estimate_distinct_degree},
    {"isolated", false, ES_BIT(ES_PART_NEIGHBOUR_SUMS), es_estimate_isolated},
    {"dicut", true, DEGREES | ES_BIT(ES_PART_INDUCED_SAMPLE), es_estimate_dicut},
    {"spectrum", true, BASICS | ES_BIT(ES_PART_PROJECTION), es_estimate_spectrum},
    {"completeness", true, BASICS | ES_BIT(ES_PART_FIELD_SUMS), es_estimate_completeness},
};

static const es_part_type *const part_types[ES_PART_COUNT] = {
    [ES_PART_TOTALS] = &es_totals_type,
    [ES_PART_VERTEX_SAMPLE] = &es_vertex_sample_type,
    [ES_PART_PAIR_SAMPLE] = &es_pair_sample_type,
    [ES_PART_DEGREE_COUNTERS] = &es_degree_counters_type,
    [ES_PART_LAYERED_SAMPLE] = &es_layered_sample_type,
    [ES_PART_NEIGHBOUR_SUMS] = &es_neighbour_sums_type,
    [ES_PART_INDUCED_SAMPLE] = &es_induced_sample_type,
    [ES_PART_PROJECTION] = &es_projection_type,
    [ES_PART_FIELD_SUMS] = &es_field_sums_type,
};

const es_estimator *es_estimator_at(size_t number) {
    return number < ES_COUNT_OF(estimators) ? &estimators[number] : NULL;
}

const es_part_type *es_part_type_of(size_t id) {
    return part_types[id];
}

const char *es_version(void) {
    return ES_VERSION;
}
