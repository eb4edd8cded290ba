/* The tables behind catalog.h. A new part is a file in this folder and a row here. */
#include "sketch/catalog.h"

#include "sketch/degree_counters.h"
#include "sketch/field_sums.h"
#include "sketch/hash_sample.h"
#include "sketch/neighbour_sums.h"
#include "sketch/projection.h"
#include "sketch/totals.h"

#define DESCRIBE(name, by_default, parts) {#name, by_default, parts},
static const es_estimator estimators[] = {ES_ESTIMATORS(DESCRIBE)};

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
