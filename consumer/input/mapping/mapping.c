/* Laying out the paths at which a record can have an edge. input/mapping/change_events.c reads
 * them. */
#include "input/mapping/mapping.h"

#include <strings.h>

static const char *without(const char *path, const char *prefix) {
    return path && strncasecmp(path, prefix, strlen(prefix)) == 0 ? path + strlen(prefix) : path;
}

static bool is_usual(const char *const fields[ES_ROLES], es_role end) {
    return !fields[end] || strcasecmp(fields[end], es_usual_ends(0)[end]) == 0;
}

/* Where only one end is named, the other has its usual names. */
static void add_row(const es_mapping *mapping, es_paths *paths, uint32_t row,
                    const char *const fields[ES_ROLES], es_row_nodes *nodes) {
    nodes->row = row;
    for (size_t naming = 0; naming < mapping->namings; naming++) {
        for (size_t end = 0; end < 2; end++) {
            nodes->ends[naming][end] =
                es_paths_add(paths, row, fields[end] ? fields[end] : es_usual_ends(naming)[end]);
        }
    }
    for (size_t role = ES_DELTA; role < ES_ROLES; role++) {
        nodes->others[role] = fields[role] ? es_paths_add(paths, row, fields[role]) : ES_NO_NODE;
    }
    if (is_usual(fields, ES_SRC) && is_usual(fields, ES_DST) && !fields[ES_DELTA] &&
        !fields[ES_OPERATION]) {
        nodes->usual_delta = es_paths_add(paths, row, "delta");
    }
}

static void add_body(es_mapping *mapping, uint32_t body, const char *const fields[ES_ROLES],
                     es_body_nodes *nodes) {
    es_paths *paths = &mapping->value;
    const char *in_row[ES_ROLES];
    for (size_t role = 0; role < ES_ROLES; role++) {
        in_row[role] = without(without(fields[role], "payload."), "after.");
    }
    add_row(mapping, paths, body, fields, &nodes->plain);
    add_row(mapping, paths, es_paths_add(paths, body, "before"), in_row, &nodes->before);
    add_row(mapping, paths, es_paths_add(paths, body, "after"), in_row, &nodes->after);
    nodes->operation = es_paths_add(paths, body, "op");
    nodes->source = es_paths_add(paths, body, "source");
    nodes->unwrapped_operation = es_paths_add(paths, body, "__op");
    nodes->deleted = es_paths_add(paths, body, "__deleted");
}

bool es_mapping_init(es_mapping *mapping, const es_config *config, es_error *error) {
    *mapping = (es_mapping){.config = config, .namings = 1};
    if (!es_paths_init(&mapping->value, error) || !es_paths_init(&mapping->key, error)) {
        return false;
    }
    while (!(config->src_field && config->dst_field) && es_usual_ends(mapping->namings)) {
        mapping->namings++;
    }
    const char *fields[ES_ROLES];
    const char *in_payload[ES_ROLES];
    const char *in_key[ES_ROLES];
    for (es_role role = 0; role < ES_ROLES; role++) {
        fields[role] = es_role_field(config, role);
        in_payload[role] = without(fields[role], "payload.");
        in_key[role] = without(without(in_payload[role], "after."), "key.");
        mapping->whole_key[role] = fields[role] && strcasecmp(fields[role], "key") == 0;
        mapping->from_key[role] =
            mapping->whole_key[role] || without(fields[role], "key.") != fields[role];
    }
    add_body(mapping, ES_ROOT, fields, &mapping->bodies[0]);
    add_body(mapping, es_paths_add(&mapping->value, ES_ROOT, "payload"), in_payload,
             &mapping->bodies[1]);
    mapping->schema = es_paths_add(&mapping->value, ES_ROOT, "schema");
    add_row(mapping, &mapping->key, ES_ROOT, in_key, &mapping->key_rows[0]);
    add_row(mapping, &mapping->key, es_paths_add(&mapping->key, ES_ROOT, "payload"), in_key,
            &mapping->key_rows[1]);
    return es_buffer_check(&mapping->value.nodes.buffer, error) &&
           es_buffer_check(&mapping->key.nodes.buffer, error);
}

void es_mapping_release(es_mapping *mapping) {
    es_paths_release(&mapping->value);
    es_paths_release(&mapping->key);
}
