/* Builds the trees of the paths at which a record can have an edge. change_events.c reads them. */
#include "input/mapping/mapping.h"

#include <strings.h>

static const char *strip_prefix(const char *path, const char *prefix) {
    return path && strncasecmp(path, prefix, strlen(prefix)) == 0 ? path + strlen(prefix) : path;
}

static bool is_default(const char *const fields[ES_EDGE_FIELDS], es_edge_field end) {
    return !fields[end] || strcasecmp(fields[end], es_default_endpoint_names(0)[end]) == 0;
}

/* Where only one endpoint is named, the other has its default names. */
static void add_row(const es_mapping *mapping, es_field_tree *tree, uint32_t row,
                    const char *const fields[ES_EDGE_FIELDS], es_row_nodes *nodes) {
    nodes->row = row;
    for (size_t name_pair = 0; name_pair < mapping->name_pairs; name_pair++) {
        for (size_t end = 0; end < 2; end++) {
            nodes->endpoints[name_pair][end] = es_field_tree_add(
                tree, row, fields[end] ? fields[end] : es_default_endpoint_names(name_pair)[end]);
        }
    }
    for (size_t edge_field = ES_FIELD_DELTA; edge_field < ES_EDGE_FIELDS; edge_field++) {
        nodes->others[edge_field] =
            fields[edge_field] ? es_field_tree_add(tree, row, fields[edge_field]) : ES_NO_NODE;
    }
    if (is_default(fields, ES_FIELD_SRC) && is_default(fields, ES_FIELD_DST) &&
        !fields[ES_FIELD_DELTA] && !fields[ES_FIELD_OP]) {
        nodes->default_delta = es_field_tree_add(tree, row, "delta");
    }
}

static void add_body(es_mapping *mapping, uint32_t body, const char *const fields[ES_EDGE_FIELDS],
                     es_body_nodes *nodes) {
    es_field_tree *tree = &mapping->value;
    const char *in_row[ES_EDGE_FIELDS];
    for (size_t edge_field = 0; edge_field < ES_EDGE_FIELDS; edge_field++) {
        in_row[edge_field] = strip_prefix(strip_prefix(fields[edge_field], "payload."), "after.");
    }
    add_row(mapping, tree, body, fields, &nodes->top_level);
    add_row(mapping, tree, es_field_tree_add(tree, body, "before"), in_row, &nodes->before);
    add_row(mapping, tree, es_field_tree_add(tree, body, "after"), in_row, &nodes->after);
    nodes->operation = es_field_tree_add(tree, body, "op");
    nodes->source = es_field_tree_add(tree, body, "source");
    nodes->unwrapped_operation = es_field_tree_add(tree, body, "__op");
    nodes->deleted = es_field_tree_add(tree, body, "__deleted");
}

bool es_mapping_init(es_mapping *mapping, const es_config *config, es_error *error) {
    *mapping = (es_mapping){.config = config, .name_pairs = 1};
    if (!es_field_tree_init(&mapping->value, error) || !es_field_tree_init(&mapping->key, error)) {
        return false;
    }
    while (!(config->src_field && config->dst_field) &&
           es_default_endpoint_names(mapping->name_pairs)) {
        mapping->name_pairs++;
    }
    const char *fields[ES_EDGE_FIELDS];
    const char *in_payload[ES_EDGE_FIELDS];
    const char *in_key[ES_EDGE_FIELDS];
    for (es_edge_field edge_field = 0; edge_field < ES_EDGE_FIELDS; edge_field++) {
        fields[edge_field] = es_edge_field_path(config, edge_field);
        in_payload[edge_field] = strip_prefix(fields[edge_field], "payload.");
        in_key[edge_field] = strip_prefix(strip_prefix(in_payload[edge_field], "after."), "key.");
        mapping->whole_key[edge_field] =
            fields[edge_field] && strcasecmp(fields[edge_field], "key") == 0;
        mapping->from_key[edge_field] =
            mapping->whole_key[edge_field] ||
            strip_prefix(fields[edge_field], "key.") != fields[edge_field];
    }
    add_body(mapping, ES_ROOT, fields, &mapping->bodies[0]);
    add_body(mapping, es_field_tree_add(&mapping->value, ES_ROOT, "payload"), in_payload,
             &mapping->bodies[1]);
    mapping->schema = es_field_tree_add(&mapping->value, ES_ROOT, "schema");
    add_row(mapping, &mapping->key, ES_ROOT, in_key, &mapping->key_rows[0]);
    add_row(mapping, &mapping->key, es_field_tree_add(&mapping->key, ES_ROOT, "payload"), in_key,
            &mapping->key_rows[1]);
    return es_buffer_check(&mapping->value.nodes.buffer, error) &&
           es_buffer_check(&mapping->key.nodes.buffer, error);
}

void es_mapping_release(es_mapping *mapping) {
    es_field_tree_release(&mapping->value);
    es_field_tree_release(&mapping->key);
}
