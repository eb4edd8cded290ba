/* What a record does to the graph.
 *
 * Debezium tells of a row before and after a change. Unless the table logs whole old rows, `before`
 * is missing from an update, and in a delete all but its key is null or filled with zeros. Such a
 * change is never guessed at. */
#include "input/mapping/mapping.h"

#define WHOLE_ROWS                                                                                 \
    "Have the database log whole old rows (PostgreSQL: REPLICA IDENTITY FULL), and start a new "   \
    "job"

typedef struct row {
    const es_value *values[ES_ROLES];
    size_t naming;
    bool found;
} row;

static const es_value *in_value(const es_mapping *mapping, uint32_t node) {
    return es_paths_get(&mapping->value, node);
}

static bool is_text(const es_value *value, const char *word) {
    return value && es_value_is(value, word, strlen(word));
}

static bool need_key(es_mapping *mapping, es_error *error) {
    if (!mapping->key_is_read) {
        es_paths_begin_record(&mapping->key);
        mapping->key.nodes.items[ES_ROOT].value = (es_value){ES_VALUE_NULL};
        mapping->key_is_read = true;
        return !mapping->read_key || mapping->read_key(mapping->context, error) ||
               es_fail_at(error, "the key");
    }
    return true;
}

static const es_value *in_key(const es_mapping *mapping, es_role role, size_t naming) {
    if (mapping->whole_key[role]) {
        return es_paths_root(&mapping->key);
    }
    const es_value *value = NULL;
    for (size_t i = 0; i < 2 && !value; i++) {
        const es_row_nodes *nodes = &mapping->key_rows[i];
        value = es_paths_get(&mapping->key,
                             role < ES_DELTA ? nodes->ends[naming][role] : nodes->others[role]);
    }
    return value;
}

/* The value's own field comes before the key's. */
static const es_value *field_of(const es_mapping *mapping, const es_row_nodes *nodes, es_role role,
                                size_t naming) {
    const es_value *value =
        in_value(mapping, role < ES_DELTA ? nodes->ends[naming][role] : nodes->others[role]);
    return value || !mapping->from_key[role] ? value : in_key(mapping, role, naming);
}

/* A time or an operation that the row lacks may be beside it, in `outer`. */
static row find_row(const es_mapping *mapping, const es_row_nodes *nodes,
                    const es_row_nodes *outer) {
    row found = {0};
    for (size_t naming = 0; naming < mapping->namings && !found.found; naming++) {
        found.values[ES_SRC] = field_of(mapping, nodes, ES_SRC, naming);
        found.values[ES_DST] = field_of(mapping, nodes, ES_DST, naming);
        found.naming = naming;
        found.found = found.values[ES_SRC] && found.values[ES_DST];
    }
    for (es_role role = ES_DELTA; found.found && role < ES_ROLES; role++) {
        const es_value *value = field_of(mapping, nodes, role, 0);
        found.values[role] = value ? value : in_value(mapping, outer->others[role]);
    }
    if (found.found && found.naming == 0 && nodes->usual_delta) {
        found.values[ES_DELTA] = in_value(mapping, nodes->usual_delta);
    }
    return found;
}

static bool add_event(es_mapping *mapping, const row *from, int64_t sign, es_events *events,
                      es_error *error) {
    const es_config *config = mapping->config;
    mapping->lacked_field = true;
    if (!from->found && !config->src_field && !config->dst_field) {
        return es_fail(error, ES_ERROR_INPUT,
                       "no two fields have usual names such as src and dst; name them with "
                       "--src-field and --dst-field");
    }
    if (!from->found) {
        const es_role role = from->values[ES_SRC] ? ES_DST : ES_SRC;
        const char *field = es_role_field(config, role);
        return field ? es_fail(error, ES_ERROR_INPUT, "there is no field %s, which %s names", field,
                               es_role_flag(role))
                     : es_fail(error, ES_ERROR_INPUT, "one end has no usual name; name it with %s",
                               es_role_flag(role));
    }
    for (es_role role = ES_DELTA; role < ES_ROLES; role++) {
        if (es_role_field(config, role) && !from->values[role]) {
            return es_fail(error, ES_ERROR_INPUT, "there is no field %s, which %s names",
                           es_role_field(config, role), es_role_flag(role));
        }
    }
    mapping->lacked_field = false;
    es_event *event = es_list_add(events, error);
    if (!event || !es_event_of(config, from->values, event, error)) {
        return false;
    }
    event->delta *= sign;
    return true;
}

static bool fail_lost(es_mapping *mapping, const char *text, es_error *error) {
    mapping->lost_change = true;
    return es_fail(error, ES_ERROR_INPUT, "%s", text);
}

/* A key that cannot be read only means that it proves nothing, unless the failure will pass. */
static bool try_key(es_mapping *mapping, es_error *error) {
    return need_key(mapping, error) || es_is_rejection(error);
}

static bool looks_filled(const es_value *value) {
    return value->kind == ES_VALUE_NULL || is_text(value, "0") || is_text(value, "");
}

static bool remove_row(es_mapping *mapping, const row *old, es_events *events, es_error *error) {
    bool known = old->found;
    if (known && (looks_filled(old->values[ES_SRC]) || looks_filled(old->values[ES_DST]) ||
                  (old->values[ES_DELTA] && looks_filled(old->values[ES_DELTA])))) {
        if (!try_key(mapping, error)) {
            return false;
        }
        /* One true value beside the key shows that the row is whole. */
        bool any_filled = false;
        known = false;
        for (es_role role = ES_SRC; role <= ES_DELTA; role++) {
            if (old->values[role] && !in_key(mapping, role, old->naming)) {
                any_filled |= looks_filled(old->values[role]);
                known |= !looks_filled(old->values[role]);
            }
        }
        known |= !any_filled;
    }
    return known ? add_event(mapping, old, -1, events, error)
                 : fail_lost(mapping, "a change lacks the old row's ends. " WHOLE_ROWS, error);
}

/* Where both ends are in the table's key, a change to them comes as a delete and a create. */
static bool update_without_old_row(es_mapping *mapping, const row *updated, const char *remedy,
                                   es_error *error) {
    if (!try_key(mapping, error)) {
        return false;
    }
    const bool keyed =
        in_key(mapping, ES_SRC, updated->naming) && in_key(mapping, ES_DST, updated->naming);
    return (keyed && !updated->values[ES_DELTA] && !updated->values[ES_OPERATION]) ||
           fail_lost(mapping, remedy, error);
}

static bool fail_truncate(es_mapping *mapping, es_error *error) {
    return fail_lost(
        mapping,
        "the table was truncated, and the event does not say which edges went. "
        "Delete rows instead; to recover, snapshot the table to a new topic for a new job",
        error);
}

static bool apply_envelope(es_mapping *mapping, const es_body_nodes *body,
                           const es_value *operation, es_events *events, es_error *error) {
    const row before = find_row(mapping, &body->before, &body->plain);
    const row after = find_row(mapping, &body->after, &body->plain);
    const es_value *old = in_value(mapping, body->before.row);
    const bool has_old = old && old->kind == ES_VALUE_COMPOUND;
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
        return has_old ? remove_row(mapping, &before, events, error) &&
                             add_event(mapping, &after, 1, events, error)
                       : update_without_old_row(mapping, &after,
                                                "an update lacks the old row's ends. " WHOLE_ROWS,
                                                error);
    }
    return add_event(mapping, &after, 1, events, error);
}

static bool apply_plain(es_mapping *mapping, const es_body_nodes *body, const row *found,
                        es_events *events, es_error *error) {
    const es_value *operation = in_value(mapping, body->unwrapped_operation);
    const es_value *deleted = in_value(mapping, body->deleted);
    row plain = *found;
    /* Naming the transform's own field must not turn its deletes around a second time. */
    const es_value unused = {ES_VALUE_NULL};
    if (plain.values[ES_OPERATION] &&
        (plain.values[ES_OPERATION] == deleted || plain.values[ES_OPERATION] == operation)) {
        plain.values[ES_OPERATION] = &unused;
    }
    mapping->hides_updates = deleted && !operation;
    if (is_text(operation, "t")) {
        return fail_truncate(mapping, error);
    }
    if (plain.found && (is_text(deleted, "true") || is_text(operation, "d"))) {
        return remove_row(mapping, &plain, events, error);
    }
    if (plain.found && is_text(operation, "u")) {
        return update_without_old_row(mapping, &plain,
                                      "an unwrapped update lacks the old row's ends. Read the "
                                      "topic without the unwrap transform",
                                      error);
    }
    return add_event(mapping, &plain, 1, events, error);
}

static const es_value *envelope_operation(const es_mapping *mapping, const es_body_nodes *body) {
    const es_value *operation = in_value(mapping, body->operation);
    const es_value *source = in_value(mapping, body->source);
    const bool coded = operation && operation->kind == ES_VALUE_TEXT && operation->length == 1 &&
                       operation->text[0] && strchr("crudtm", operation->text[0]);
    return coded && (in_value(mapping, body->after.row) || in_value(mapping, body->before.row) ||
                     (source && source->kind == ES_VALUE_COMPOUND))
               ? operation
               : NULL;
}

bool es_mapping_apply(es_mapping *mapping, es_events *events, es_error *error) {
    es_mapping_clear_findings(mapping);
    for (size_t role = 0; role < ES_ROLES; role++) {
        if (mapping->from_key[role] && !need_key(mapping, error)) {
            return false;
        }
    }
    const es_value *payload = in_value(mapping, mapping->bodies[1].plain.row);
    const size_t bodies = payload && payload->kind == ES_VALUE_COMPOUND ? 2 : 1;
    row plain[2];
    /* Envelopes come first, since a path such as payload.after.id also leads to a plain field. */
    for (size_t i = 0; i < bodies; i++) {
        const es_body_nodes *body = &mapping->bodies[i];
        const es_value *operation = envelope_operation(mapping, body);
        plain[i] = find_row(mapping, &body->plain, &mapping->bodies[0].plain);
        /* An edge with a field `op` of its own is told by having no row before or after. */
        if (operation && !(plain[i].found && !in_value(mapping, body->after.row) &&
                           !in_value(mapping, body->before.row))) {
            return apply_envelope(mapping, body, operation, events, error);
        }
    }
    for (size_t i = 0; i < bodies; i++) {
        if (plain[i].found) {
            return apply_plain(mapping, &mapping->bodies[i], &plain[i], events, error);
        }
    }
    /* Kafka Connect's wrapper around a tombstone. */
    return (payload && payload->kind == ES_VALUE_NULL && in_value(mapping, mapping->schema)) ||
           apply_plain(mapping, &mapping->bodies[0], &plain[0], events, error);
}
