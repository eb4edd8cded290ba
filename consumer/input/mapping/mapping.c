/* Builds the trees of the paths at which a record can have an edge, and then turns each record's
 * values into events.
 *
 * A Debezium event has a row before and after a change. Unless the table logs whole old rows,
 * `before` is missing from an update, and in a delete all but its key is null or filled with
 * defaults. Such a change is rejected, and never guessed at. */
#include "input/mapping/mapping.h"

#include <strings.h>

#define FULL_ROWS_ADVICE                                                                           \
    "Have the database log whole old rows (PostgreSQL: REPLICA IDENTITY FULL), and start a new "   \
    "job"

static const char *strip_prefix(const char *path, const char *prefix) {
    return path && strncasecmp(path, prefix, strlen(prefix)) == 0 ? path + strlen(prefix) : path;
}

static void add_row(es_field_tree *tree, uint32_t row, const char *const fields[ES_EDGE_FIELDS],
                    es_row_nodes *nodes) {
    nodes->row = row;
    tree->nodes.items[row]->finds_endpoints = !fields[ES_FIELD_SRC] || !fields[ES_FIELD_DST];
    for (size_t edge_field = 0; edge_field < ES_EDGE_FIELDS; edge_field++) {
        nodes->fields[edge_field] =
            fields[edge_field] ? es_field_tree_add(tree, row, fields[edge_field]) : ES_NO_NODE;
    }
    if ((!fields[ES_FIELD_SRC] || strcasecmp(fields[ES_FIELD_SRC], "src") == 0) &&
        (!fields[ES_FIELD_DST] || strcasecmp(fields[ES_FIELD_DST], "dst") == 0) &&
        !fields[ES_FIELD_DELTA] && !fields[ES_FIELD_OP]) {
        nodes->default_delta = es_field_tree_add(tree, row, "delta");
    }
}

/* A body is the record itself, or Kafka Connect's `payload` within it. */
static void add_body(es_mapping *mapping, uint32_t body, const char *const fields[ES_EDGE_FIELDS],
                     es_body_nodes *nodes) {
    es_field_tree *tree = &mapping->value;
    const char *in_row[ES_EDGE_FIELDS];
    for (size_t edge_field = 0; edge_field < ES_EDGE_FIELDS; edge_field++) {
        in_row[edge_field] = strip_prefix(strip_prefix(fields[edge_field], "payload."), "after.");
    }
    add_row(tree, body, fields, &nodes->top_level);
    add_row(tree, es_field_tree_add(tree, body, "before"), in_row, &nodes->before);
    add_row(tree, es_field_tree_add(tree, body, "after"), in_row, &nodes->after);
    nodes->operation = es_field_tree_add(tree, body, "op");
    nodes->source = es_field_tree_add(tree, body, "source");
    nodes->in_source = es_add_source_nodes(tree, nodes->source, false);
    nodes->unwrapped_operation = es_field_tree_add(tree, body, "__op");
    nodes->deleted = es_field_tree_add(tree, body, "__deleted");
}

static void add_cloud_event(es_mapping *mapping, const char *const fields[ES_EDGE_FIELDS]) {
    es_field_tree *tree = &mapping->value;
    es_cloud_event_nodes *nodes = &mapping->cloud_event;
    const char *in_row[ES_EDGE_FIELDS];
    for (size_t edge_field = 0; edge_field < ES_EDGE_FIELDS; edge_field++) {
        in_row[edge_field] = strip_prefix(
            strip_prefix(strip_prefix(fields[edge_field], "data."), "payload."), "after.");
    }
    for (size_t i = 0; i < 2; i++) {
        const uint32_t data = es_field_tree_add(tree, ES_ROOT, i ? "data.payload" : "data");
        add_row(tree, es_field_tree_add(tree, data, "before"), in_row, &nodes->before[i]);
        add_row(tree, es_field_tree_add(tree, data, "after"), in_row, &nodes->after[i]);
    }
    nodes->operation = es_field_tree_add(tree, ES_ROOT, "iodebeziumop");
    nodes->attributes = es_add_source_nodes(tree, ES_ROOT, true);
}

bool es_mapping_init(es_mapping *mapping, const es_input_settings *settings, es_error *error) {
    *mapping = (es_mapping){.settings = settings};
    if (!es_field_tree_init(&mapping->value, error) || !es_field_tree_init(&mapping->key, error)) {
        return false;
    }
    const char *fields[ES_EDGE_FIELDS];
    const char *in_payload[ES_EDGE_FIELDS];
    const char *in_key[ES_EDGE_FIELDS];
    for (es_edge_field edge_field = 0; edge_field < ES_EDGE_FIELDS; edge_field++) {
        fields[edge_field] = es_edge_field_path(settings, edge_field);
        in_payload[edge_field] = strip_prefix(fields[edge_field], "payload.");
        in_key[edge_field] = strip_prefix(strip_prefix(in_payload[edge_field], "after."), "key.");
        mapping->whole_key[edge_field] =
            fields[edge_field] && strcasecmp(fields[edge_field], "key") == 0;
        mapping->from_key[edge_field] =
            mapping->whole_key[edge_field] ||
            strip_prefix(fields[edge_field], "key.") != fields[edge_field];
    }
    /* A look-up begins at the node that was added last, so the rarely wanted ones come first. */
    add_cloud_event(mapping, fields);
    for (size_t i = 0; !settings->op_field && !settings->delta_field && i < ES_WATCHED_FIELDS;
         i++) {
        mapping->watched[i] =
            es_field_tree_add(&mapping->value, ES_ROOT, (const char *[]){ES_OPERATION_FIELDS}[i]);
    }
    add_body(mapping, ES_ROOT, fields, &mapping->bodies[0]);
    add_body(mapping, es_field_tree_add(&mapping->value, ES_ROOT, "payload"), in_payload,
             &mapping->bodies[1]);
    mapping->schema = es_field_tree_add(&mapping->value, ES_ROOT, "schema");
    add_row(&mapping->key, ES_ROOT, in_key, &mapping->key_rows[0]);
    add_row(&mapping->key, es_field_tree_add(&mapping->key, ES_ROOT, "payload"), in_key,
            &mapping->key_rows[1]);
    return es_buffer_check(&mapping->value.nodes.buffer, error) &&
           es_buffer_check(&mapping->key.nodes.buffer, error);
}

void es_mapping_release(es_mapping *mapping) {
    es_field_tree_release(&mapping->value);
    es_field_tree_release(&mapping->key);
}

typedef struct row {
    const es_value *values[ES_EDGE_FIELDS];
    const es_field_node *ends[2]; /* NULL for one that has no flag and no usual name */
    bool found;
} row;

static const es_value *in_value(const es_mapping *mapping, uint32_t node) {
    return es_field_tree_get(&mapping->value, node);
}

static bool is_text(const es_value *value, const char *word) {
    return value && es_value_is(value, word, strlen(word));
}

static bool read_key_once(es_mapping *mapping, es_error *error) {
    if (!mapping->key_is_read) {
        es_field_tree_begin_record(&mapping->key);
        mapping->key.nodes.items[ES_ROOT]->value = (es_value){ES_VALUE_NULL};
        mapping->key_is_read = true;
        return !mapping->read_key || mapping->read_key(mapping->context, error) ||
               es_fail_at(error, "the key");
    }
    return true;
}

/* The key's value for a field of the row. */
static const es_value *in_key(const es_mapping *mapping, es_edge_field edge_field, const row *of) {
    const es_field_tree *key = &mapping->key;
    if (mapping->whole_key[edge_field]) {
        return es_field_tree_root(key);
    }
    const bool by_usual_name = edge_field < ES_FIELD_DELTA && of->ends[edge_field] &&
                               !mapping->key_rows[0].fields[edge_field];
    const es_value *value = NULL;
    for (size_t i = 0; i < 2 && !value; i++) {
        value = es_field_tree_get(key, mapping->key_rows[i].fields[edge_field]);
        for (uint32_t child = key->nodes.items[mapping->key_rows[i].row]->first_child;
             by_usual_name && child && !value; child = key->nodes.items[child]->next_sibling) {
            const bool same = key->nodes.items[child]->endpoint == of->ends[edge_field]->endpoint;
            value = same ? es_field_tree_get(key, child) : NULL;
        }
    }
    return value;
}

static bool has(const es_field_tree *fields, const bool *present, uint32_t node) {
    return node && (present ? present[node] : es_field_tree_get(fields, node) != NULL);
}

uint32_t es_watched_node(const es_mapping *mapping, const bool *present) {
    for (size_t i = 0; i < ES_WATCHED_FIELDS; i++) {
        if (has(&mapping->value, present, mapping->watched[i])) {
            return mapping->watched[i];
        }
    }
    return ES_NO_NODE;
}

void es_resolve_row(const es_field_tree *fields, const es_row_nodes *of, const bool *present,
                    uint32_t nodes[ES_EDGE_FIELDS]) {
    es_field_node *const *tree = fields->nodes.items;
    memcpy(nodes, of->fields, sizeof of->fields);
    es_endpoint_candidates candidates;
    candidates.count = 0;
    for (uint32_t child = tree[of->row]->finds_endpoints ? tree[of->row]->first_child : ES_NO_NODE;
         child; child = tree[child]->next_sibling) {
        if (has(fields, present, child) && child != nodes[ES_FIELD_SRC] &&
            child != nodes[ES_FIELD_DST]) {
            es_add_endpoint_candidate(&candidates, tree[child]->endpoint, child);
        }
    }
    if (candidates.count && !nodes[ES_FIELD_SRC] && !nodes[ES_FIELD_DST]) {
        memcpy(nodes, es_find_endpoint_pair(&candidates).places, 2 * sizeof *nodes);
    } else if (candidates.count) {
        const size_t end = nodes[ES_FIELD_SRC] ? ES_FIELD_DST : ES_FIELD_SRC;
        nodes[end] = es_find_one_endpoint(&candidates, end);
    }
    if (has(fields, present, of->default_delta) &&
        es_are_src_and_dst(tree[nodes[ES_FIELD_SRC]]->endpoint,
                           tree[nodes[ES_FIELD_DST]]->endpoint)) {
        nodes[ES_FIELD_DELTA] = of->default_delta;
    }
}

/* The value's own field comes before the key's. A time or an operation that the row lacks may be
 * beside it, in `outer`. */
static row find_row(const es_mapping *mapping, const es_row_nodes *of, const es_row_nodes *outer) {
    row found = {0};
    uint32_t nodes[ES_EDGE_FIELDS];
    es_resolve_row(&mapping->value, of, NULL, nodes);
    for (es_edge_field edge_field = 0; edge_field < ES_EDGE_FIELDS; edge_field++) {
        const es_value *value = in_value(mapping, nodes[edge_field]);
        value =
            value || !mapping->from_key[edge_field] ? value : in_key(mapping, edge_field, &found);
        if (edge_field < ES_FIELD_DELTA) {
            found.ends[edge_field] =
                nodes[edge_field] ? mapping->value.nodes.items[nodes[edge_field]] : NULL;
        } else if (!value) {
            value = in_value(mapping, outer->fields[edge_field]);
        }
        found.values[edge_field] = value;
    }
    found.found = found.values[ES_FIELD_SRC] && found.values[ES_FIELD_DST];
    return found;
}

static bool add_event(es_mapping *mapping, const row *from, int64_t sign, es_events *events,
                      es_error *error) {
    const es_input_settings *settings = mapping->settings;
    mapping->missing_field = true;
    if (!from->found && !settings->src_field && !settings->dst_field) {
        return es_fail(error, ES_ERROR_INPUT,
                       "no two fields have usual names such as src and dst; name them with "
                       "--src-field and --dst-field");
    }
    if (!from->found) {
        const es_edge_field edge_field = from->values[ES_FIELD_SRC] ? ES_FIELD_DST : ES_FIELD_SRC;
        const char *field = es_edge_field_path(settings, edge_field);
        return field ? es_fail(error, ES_ERROR_INPUT, "there is no field %s, which %s names", field,
                               es_edge_field_flag(edge_field))
                     : es_fail(error, ES_ERROR_INPUT, "one end has no usual name; name it with %s",
                               es_edge_field_flag(edge_field));
    }
    for (es_edge_field edge_field = ES_FIELD_DELTA; edge_field < ES_EDGE_FIELDS; edge_field++) {
        if (es_edge_field_path(settings, edge_field) && !from->values[edge_field]) {
            return es_fail(error, ES_ERROR_INPUT, "there is no field %s, which %s names",
                           es_edge_field_path(settings, edge_field),
                           es_edge_field_flag(edge_field));
        }
    }
    /* An end that is a record is most likely meant to be one of that record's fields. */
    mapping->missing_field = from->values[ES_FIELD_SRC]->kind == ES_VALUE_COMPOUND ||
                             from->values[ES_FIELD_DST]->kind == ES_VALUE_COMPOUND;
    for (size_t end = 0; end < 2; end++) {
        if (from->ends[end] && from->ends[end]->found && from->ends[end]->repeated) {
            return es_fail_repeated_field(from->ends[end], error);
        }
    }
    es_event *event = es_list_add(events, error);
    if (!event || !es_event_from_values(settings, from->values, event, error)) {
        return false;
    }
    if (from->values[ES_FIELD_OP]) {
        es_count_operation(mapping->operations, settings, NULL, from->values[ES_FIELD_OP]);
    }
    event->delta *= sign;
    return true;
}

static bool fail_lost_change(es_mapping *mapping, const char *text, es_error *error) {
    mapping->lost_change = true;
    return es_fail(error, ES_ERROR_INPUT, "%s", text);
}

/* A key that cannot be read only means that it proves nothing, unless the failure will pass. */
static bool try_key(es_mapping *mapping, es_error *error) {
    return read_key_once(mapping, error) || es_is_rejection(error);
}

/* What Debezium puts in a column that has no default: zero, an empty text, the nil UUID, or a
 * decimal zero in base64. */
static bool is_placeholder(const es_value *value) {
    return value->kind == ES_VALUE_NULL || is_text(value, "") ||
           es_is_listed("0,0.0,AA==,00000000-0000-0000-0000-000000000000", value, true);
}

static bool remove_row(es_mapping *mapping, const row *old, es_events *events, es_error *error) {
    bool known = old->found;
    if (known &&
        (is_placeholder(old->values[ES_FIELD_SRC]) || is_placeholder(old->values[ES_FIELD_DST]) ||
         (old->values[ES_FIELD_DELTA] && is_placeholder(old->values[ES_FIELD_DELTA])))) {
        if (!try_key(mapping, error)) {
            return false;
        }
        /* One true value beside the key shows that the row is whole. */
        bool any_placeholder = false;
        known = false;
        for (es_edge_field edge_field = ES_FIELD_SRC; edge_field <= ES_FIELD_DELTA; edge_field++) {
            if (old->values[edge_field] && !in_key(mapping, edge_field, old)) {
                any_placeholder |= is_placeholder(old->values[edge_field]);
                known |= !is_placeholder(old->values[edge_field]);
            }
        }
        known |= !any_placeholder;
    }
    return known ? add_event(mapping, old, -1, events, error)
                 : fail_lost_change(mapping, "a change lacks the old row's ends. " FULL_ROWS_ADVICE,
                                    error);
}

/* Where both endpoints are in the table's key, a change to them comes as a delete and a create. */
static bool update_without_old_row(es_mapping *mapping, const row *updated, const char *remedy,
                                   es_error *error) {
    if (!try_key(mapping, error)) {
        return false;
    }
    const bool keyed =
        in_key(mapping, ES_FIELD_SRC, updated) && in_key(mapping, ES_FIELD_DST, updated);
    return (keyed && !updated->values[ES_FIELD_DELTA] && !updated->values[ES_FIELD_OP]) ||
           fail_lost_change(mapping, remedy, error);
}

static bool fail_truncate(es_mapping *mapping, es_error *error) {
    return fail_lost_change(
        mapping,
        "the table was truncated, and the event does not say which edges went. "
        "Delete rows instead; to recover, snapshot the table to a new topic for a new job",
        error);
}

static bool is_operation_code(const es_value *operation) {
    return operation && operation->kind == ES_VALUE_TEXT && operation->length == 1 &&
           operation->text[0] && strchr("crudtm", operation->text[0]);
}

static void note_change(es_mapping *mapping, const es_source_nodes *source,
                        const es_value *operation) {
    mapping->change = es_change_of(&mapping->value, source, operation->text[0]);
    mapping->change_count++;
}

/* `rows` are the one before and the one after. */
static bool apply_envelope(es_mapping *mapping, const es_row_nodes *const rows[2],
                           const es_row_nodes *outer, const es_source_nodes *source,
                           const es_value *operation, es_events *events, es_error *error) {
    const row before = find_row(mapping, rows[0], outer);
    const row after = find_row(mapping, rows[1], outer);
    const es_value *old = in_value(mapping, rows[0]->row);
    const bool has_old = old && old->kind == ES_VALUE_COMPOUND;
    if (is_text(in_value(mapping, source->of[ES_SOURCE_CONNECTOR]), "mongodb")) {
        return es_fail(
            error, ES_ERROR_INPUT,
            "it is a change event of Debezium's MongoDB connector, whose documents are JSON within "
            "a string. These are not read; have the transform ExtractNewDocumentState unwrap them");
    }
    note_change(mapping, source, operation);
    if (is_text(operation, "m")) {
        return true;
    }
    if (is_text(operation, "t")) {
        return fail_truncate(mapping, error);
    }
    if (is_text(operation, "d")) {
        return remove_row(mapping, &before, events, error);
    }
    if (is_text(operation, "u") && after.found) {
        return has_old
                   ? remove_row(mapping, &before, events, error) &&
                         add_event(mapping, &after, 1, events, error)
                   : update_without_old_row(mapping, &after,
                                            "an update lacks the old row's ends. " FULL_ROWS_ADVICE,
                                            error);
    }
    return add_event(mapping, &after, 1, events, error);
}

static bool apply_unwrapped(es_mapping *mapping, const es_body_nodes *body, const row *found,
                            es_events *events, es_error *error) {
    const es_value *operation = in_value(mapping, body->unwrapped_operation);
    const es_value *deleted = in_value(mapping, body->deleted);
    row top_level = *found;
    /* Naming the transform's own field must not turn its deletes around a second time. */
    const es_value unused = {ES_VALUE_NULL};
    if (top_level.values[ES_FIELD_OP] &&
        (top_level.values[ES_FIELD_OP] == deleted || top_level.values[ES_FIELD_OP] == operation)) {
        top_level.values[ES_FIELD_OP] = &unused;
    }
    mapping->missing_op = deleted && !operation;
    const uint32_t watched =
        operation || deleted || !top_level.found || top_level.values[ES_FIELD_DELTA]
            ? ES_NO_NODE
            : es_watched_node(mapping, NULL);
    if (watched) {
        es_count_operation(mapping->operations, mapping->settings,
                           mapping->value.nodes.items[watched]->name, in_value(mapping, watched));
    }
    if (is_operation_code(operation)) {
        note_change(mapping, &(es_source_nodes){0}, operation);
    }
    if (is_text(operation, "t")) {
        return fail_truncate(mapping, error);
    }
    if (top_level.found && (is_text(deleted, "true") || is_text(operation, "d"))) {
        return remove_row(mapping, &top_level, events, error);
    }
    if (top_level.found && is_text(operation, "u")) {
        return update_without_old_row(mapping, &top_level,
                                      "an unwrapped update lacks the old row's ends. Read the "
                                      "topic without the unwrap transform",
                                      error);
    }
    return add_event(mapping, &top_level, 1, events, error);
}

static const es_value *envelope_operation(const es_mapping *mapping, const es_body_nodes *body) {
    const es_value *operation = in_value(mapping, body->operation);
    const es_value *source = in_value(mapping, body->source);
    return is_operation_code(operation) &&
                   (in_value(mapping, body->after.row) || in_value(mapping, body->before.row) ||
                    (source && source->kind == ES_VALUE_COMPOUND))
               ? operation
               : NULL;
}

static bool apply_cloud_event(es_mapping *mapping, const es_value *operation, es_events *events,
                              es_error *error) {
    const es_cloud_event_nodes *nodes = &mapping->cloud_event;
    const size_t wrapped =
        in_value(mapping, nodes->before[1].row) || in_value(mapping, nodes->after[1].row);
    const es_row_nodes *const rows[] = {&nodes->before[wrapped], &nodes->after[wrapped]};
    return apply_envelope(mapping, rows, &mapping->bodies[0].top_level, &nodes->attributes,
                          operation, events, error);
}

/* As in "ann,bob" or "7:12". False unless just one kind of sign parts the text, and just once. */
static bool split_key(const es_value *key, es_value ends[2]) {
    for (const char *sign = "\t,;| :/>_-"; key->kind == ES_VALUE_TEXT && *sign; sign++) {
        const char *at = memchr(key->text, *sign, key->length);
        if (at) {
            const size_t before = (size_t)(at - key->text);
            ends[0] = es_text_value(key->text, before - (*sign == '>' && before && at[-1] == '-'));
            ends[1] = es_text_value(at + 1, key->length - before - 1);
            return !memchr(ends[1].text, *sign, ends[1].length);
        }
    }
    return false;
}

bool es_mapping_delete_by_key(es_mapping *mapping, es_events *events, es_error *error) {
    if (!read_key_once(mapping, error)) {
        mapping->lost_change = es_is_rejection(error);
        return false;
    }
    const es_value *values[ES_EDGE_FIELDS] = {0};
    for (size_t i = 0; i < 2 && !(values[ES_FIELD_SRC] && values[ES_FIELD_DST]); i++) {
        uint32_t nodes[ES_EDGE_FIELDS];
        es_resolve_row(&mapping->key, &mapping->key_rows[i], NULL, nodes);
        values[ES_FIELD_SRC] = es_field_tree_get(&mapping->key, nodes[ES_FIELD_SRC]);
        values[ES_FIELD_DST] = es_field_tree_get(&mapping->key, nodes[ES_FIELD_DST]);
    }
    es_value ends[2];
    if (!mapping->whole_key[ES_FIELD_SRC] && !mapping->whole_key[ES_FIELD_DST] &&
        split_key(es_field_tree_root(&mapping->key), ends)) {
        values[ES_FIELD_SRC] = &ends[0];
        values[ES_FIELD_DST] = &ends[1];
    }
    if (!values[ES_FIELD_SRC] || !values[ES_FIELD_DST]) {
        return fail_lost_change(mapping,
                                "the key of a tombstone does not name both ends of an edge, as "
                                "--tombstones delete needs",
                                error);
    }
    es_event *event = es_list_add(events, error);
    if (!event || !es_event_from_values(mapping->settings, values, event, error)) {
        mapping->lost_change = event != NULL;
        return false;
    }
    event->delta = -1;
    return true;
}

bool es_mapping_apply(es_mapping *mapping, es_events *events, es_error *error) {
    es_mapping_clear_flags(mapping);
    for (size_t edge_field = 0; edge_field < ES_EDGE_FIELDS; edge_field++) {
        if (mapping->from_key[edge_field] && !read_key_once(mapping, error)) {
            return false;
        }
    }
    const es_value *cloud_operation = in_value(mapping, mapping->cloud_event.operation);
    if (is_operation_code(cloud_operation)) {
        return apply_cloud_event(mapping, cloud_operation, events, error);
    }
    const es_value *payload = in_value(mapping, mapping->bodies[1].top_level.row);
    const size_t bodies = payload && payload->kind == ES_VALUE_COMPOUND ? 2 : 1;
    row top_level[2];
    /* Envelopes come first, since a path such as payload.after.id also leads to a top-level field.
     */
    for (size_t i = 0; i < bodies; i++) {
        const es_body_nodes *body = &mapping->bodies[i];
        const es_value *operation = envelope_operation(mapping, body);
        top_level[i] = find_row(mapping, &body->top_level, &mapping->bodies[0].top_level);
        /* An edge with a field `op` of its own is told by having no row before or after. */
        if (operation && !(top_level[i].found && !in_value(mapping, body->after.row) &&
                           !in_value(mapping, body->before.row))) {
            return apply_envelope(mapping, (const es_row_nodes *[]){&body->before, &body->after},
                                  &body->top_level, &body->in_source, operation, events, error);
        }
    }
    for (size_t i = 0; i < bodies; i++) {
        if (top_level[i].found) {
            return apply_unwrapped(mapping, &mapping->bodies[i], &top_level[i], events, error);
        }
    }
    /* Kafka Connect's wrapper around a tombstone. */
    return (payload && payload->kind == ES_VALUE_NULL && in_value(mapping, mapping->schema)) ||
           apply_unwrapped(mapping, &mapping->bodies[0], &top_level[0], events, error);
}
