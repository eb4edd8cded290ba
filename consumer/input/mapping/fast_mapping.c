/* Decides whether a set of fields makes a simple record, and where its edge fields are. */
#include "input/mapping/fast_mapping.h"

static bool has(const bool *present, uint32_t node) {
    return node != ES_NO_NODE && present[node];
}

/* An `op` with no row before or after is the edge's own, unless it is within a `payload`. */
static bool may_be_change(const es_mapping *mapping, const bool *present) {
    const es_body_nodes *body = &mapping->bodies[0];
    return has(present, body->unwrapped_operation) || has(present, body->deleted) ||
           has(present, mapping->bodies[1].operation) ||
           has(present, mapping->cloud_event.operation) ||
           (has(present, body->operation) &&
            (has(present, body->before.row) || has(present, body->after.row)));
}

bool es_fast_mapping_resolve(const es_mapping *mapping, const bool *present,
                             es_fast_mapping *fast) {
    fast->settings = mapping->settings;
    fast->mapping = mapping;
    es_resolve_row(&mapping->value, &mapping->bodies[0].top_level, present, fast->nodes);
    const uint32_t watched =
        fast->nodes[ES_FIELD_DELTA] ? ES_NO_NODE : es_watched_node(mapping, present);
    fast->watched = watched ? mapping->value.nodes.items[watched]->name : NULL;
    fast->nodes[ES_FIELD_OP] = watched ? watched : fast->nodes[ES_FIELD_OP];
    bool simple = has(present, fast->nodes[ES_FIELD_SRC]) &&
                  has(present, fast->nodes[ES_FIELD_DST]) && !may_be_change(mapping, present);
    for (es_edge_field edge_field = 0; edge_field < ES_EDGE_FIELDS; edge_field++) {
        simple &= !mapping->from_key[edge_field];
    }
    return simple;
}

es_edge_field es_fast_mapping_field_of(const es_fast_mapping *fast, uint32_t node) {
    es_edge_field edge_field = 0;
    while (edge_field < ES_EDGE_FIELDS && (node == ES_NO_NODE || fast->nodes[edge_field] != node)) {
        edge_field++;
    }
    return edge_field;
}

bool es_fast_mapping_is_covered(const es_fast_mapping *fast, unsigned edge_fields) {
    for (es_edge_field edge_field = 0; edge_field < ES_EDGE_FIELDS; edge_field++) {
        if (fast->nodes[edge_field] && !(edge_fields >> edge_field & 1)) {
            return false;
        }
    }
    return true;
}

bool es_fast_mapping_convert(const es_fast_mapping *fast, const es_value values[ES_EDGE_FIELDS],
                             es_event *event) {
    const es_value *used[ES_EDGE_FIELDS];
    for (es_edge_field edge_field = 0; edge_field < ES_EDGE_FIELDS; edge_field++) {
        used[edge_field] = fast->nodes[edge_field] ? &values[edge_field] : NULL;
    }
    used[ES_FIELD_OP] = fast->watched ? NULL : used[ES_FIELD_OP];
    return es_event_from_values(fast->settings, used, event, NULL);
}
