#include "input/mapping/change_source.h"

#include "base/hash.h"
#include "base/text.h"
#include "input/mapping/edge_fields.h"
#include "input/swar.h"

enum { BINLOG_OFFSET_BITS = 38, BINLOG_FILE_BITS = 24 };

es_source_nodes es_add_source_nodes(es_field_tree *tree, uint32_t parent, bool cloud_event) {
    static const char *const names[ES_SOURCE_FIELDS][2] = {
        {"connector", "iodebeziumconnector"},
        {"name", "iodebeziumname"},
        {"table", "iodebeziumtable"},
        {"snapshot", "iodebeziumsnapshot"},
        {"ts_ms", "iodebeziumtsms"},
        {"ts_us", "iodebeziumtsus"},
        {"lsn", "iodebeziumlsn"},
        {"sequence", "iodebeziumsequence"},
        {"txId"}, /* a CloudEvent has two of this name, which differ in letter case */
        {"file", "iodebeziumfile"},
        {"pos", "iodebeziumpos"},
        {"row", "iodebeziumrow"},
    };
    es_source_nodes nodes;
    for (size_t i = 0; i < ES_SOURCE_FIELDS; i++) {
        const char *name = names[i][cloud_event];
        nodes.of[i] = name ? es_field_tree_add(tree, parent, name) : ES_NO_NODE;
    }
    return nodes;
}

static bool has_text(const es_value *value) {
    return value && (value->kind == ES_VALUE_TEXT || value->kind == ES_VALUE_NUMBER_TEXT);
}

/* From 0 to `most`; 0 for anything else. */
static int64_t number_of(const es_value *value, int64_t most) {
    int64_t number = value && (value->kind == ES_VALUE_INTEGER || value->kind == ES_VALUE_TIME)
                         ? value->integer
                         : 0;
    if (has_text(value) && !es_parse_integer(value->text, value->length, &number)) {
        return 0;
    }
    return number > 0 && number <= most ? number : 0;
}

static uint64_t hash_of(const es_value *value) {
    return has_text(value) ? XXH3_64bits(value->text, value->length) : 0;
}

/* The digits from `at` on. */
static int64_t digits_at(const es_value *text, size_t at, int64_t most) {
    int64_t number = 0;
    for (; at < text->length && es_is_digit(text->text[at]) && number <= most / 10; at++) {
        number = (10 * number) + (text->text[at] - '0');
    }
    return number <= most ? number : 0;
}

/* As in "binlog.000042". */
static int64_t binlog_position(const es_value *file, const es_value *offset) {
    size_t start = has_text(file) ? file->length : 0;
    while (start && es_is_digit(file->text[start - 1])) {
        start--;
    }
    const int64_t place = number_of(offset, (INT64_C(1) << BINLOG_OFFSET_BITS) - 1);
    return has_text(file) && place
               ? digits_at(file, start, (1 << BINLOG_FILE_BITS) - 1) << BINLOG_OFFSET_BITS | place
               : 0;
}

es_change es_change_of(const es_field_tree *tree, const es_source_nodes *nodes, char operation) {
    const int64_t most = INT64_C(1) << 62;
    const es_value *values[ES_SOURCE_FIELDS];
    for (size_t i = 0; i < ES_SOURCE_FIELDS; i++) {
        values[i] = es_field_tree_get(tree, nodes->of[i]);
    }
    const es_value *snapshot = values[ES_SOURCE_SNAPSHOT];
    const es_value *sequence = values[ES_SOURCE_SEQUENCE];
    const int64_t lsn = number_of(values[ES_SOURCE_LSN], most);
    const int64_t time_us = number_of(values[ES_SOURCE_MICROSECONDS], most);
    const int64_t transaction = number_of(values[ES_SOURCE_TRANSACTION], most);
    /* It is a text such as ["22358840","22358880"], or [null,"22358240"]. */
    const int64_t last_commit = has_text(sequence) ? digits_at(sequence, 2, most) : 0;
    return (es_change){
        .operation = operation,
        .is_incremental = snapshot && es_is_listed("incremental", snapshot, true),
        .is_last = snapshot && es_is_listed("last", snapshot, true),
        .connector = hash_of(values[ES_SOURCE_NAME]),
        .row = hash_of(values[ES_SOURCE_TABLE]) + (uint64_t)number_of(values[ES_SOURCE_ROW], most),
        .position = lsn ? lsn : binlog_position(values[ES_SOURCE_FILE], values[ES_SOURCE_POS]),
        .transaction = transaction ? transaction : last_commit,
        .last_commit = last_commit,
        .time_us =
            time_us ? time_us : 1000 * number_of(values[ES_SOURCE_MILLISECONDS], most / 1000),
    };
}
