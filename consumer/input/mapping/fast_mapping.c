#include "input/mapping/fast_mapping.h"

#include "input/mapping/mapping.h"

static bool has(const bool *present, uint32_t node) {
    return node != ES_NO_NODE && present[node];
}

/* An `op` with no row before or after is the edge's own, unless it is within a `payload`. */
static bool may_be_change(const es_mapping *mapping, const bool *present) {
    const es_body_nodes *body = &mapping->bodies[0];
    return has(present, body->unwrapped_operation) || has(present, body->deleted) ||
           has(present, mapping->bodies[1].operation) ||
           (has(present, body->operation) &&
            (has(present, body->before.row) || has(present, body->after.row)));
}

bool es_plain_find(const es_mapping *mapping, const bool *present, es_plain *plain) {
    const es_row_nodes *row = &mapping->bodies[0].plain;
    size_t naming = 0;
    while (naming < mapping->namings &&
           !(has(present, row->ends[naming][ES_SRC]) && has(present, row->ends[naming][ES_DST]))) {
        naming++;
    }
    if (naming == mapping->namings || may_be_change(mapping, present)) {
        return false;
    }
    plain->config = mapping->config;
    for (es_role role = 0; role < ES_ROLES; role++) {
        plain->nodes[role] = role < ES_DELTA ? row->ends[naming][role] : row->others[role];
        if (mapping->from_key[role]) {
            return false;
        }
    }
    if (naming == 0 && has(present, row->usual_delta)) {
        plain->nodes[ES_DELTA] = row->usual_delta;
    }
    return true;
}

es_role es_plain_role(const es_plain *plain, uint32_t node) {
    es_role role = 0;
    while (role < ES_ROLES && (node == ES_NO_NODE || plain->nodes[role] != node)) {
        role++;
    }
    return role;
}

bool es_plain_is_covered(const es_plain *plain, unsigned roles) {
    for (es_role role = 0; role < ES_ROLES; role++) {
        if (plain->nodes[role] && !(roles >> role & 1)) {
            return false;
        }
    }
    return true;
}

bool es_plain_convert(const es_plain *plain, const es_value values[ES_ROLES], es_event *event) {
    const es_value *used[ES_ROLES];
    for (es_role role = 0; role < ES_ROLES; role++) {
        used[role] = plain->nodes[role] ? &values[role] : NULL;
    }
    return es_event_of(plain->config, used, event, NULL);
}
