/* Which vertices have no edges left, though weights may cancel? They are those whose neighbour sum
 * is zero. Naming the least of them makes the answer the same for every seed (Gao, Zeng, Caosun and
 * Cheng, section 5.1). */
#include "base/hash.h"
#include "estimate/estimators.h"
#include "sketch/neighbour_sums.h"

/* Integers come first, by value, and then texts, by their bytes. */
static bool precedes(const es_labels *labels, int64_t one, int64_t other) {
    if (!es_key_is_text(one) || !es_key_is_text(other)) {
        return es_key_is_text(other) || (!es_key_is_text(one) && one < other);
    }
    const es_label left = es_labels_find(labels, one);
    const es_label right = es_labels_find(labels, other);
    const int order =
        memcmp(left.text, right.text, left.length < right.length ? left.length : right.length);
    return order ? order < 0 : left.length < right.length;
}

json_t *es_estimate_isolated(es_estimator_context *context) {
    const es_neighbour_sums *sums = context->view.parts[ES_PART_NEIGHBOUR_SUMS];
    int64_t count = 0;
    int64_t first = sums->range.first;
    if (sums->range.declared) {
        /* Only vertices with edges are kept. */
        count = sums->range.last - sums->range.first + 1 - (int64_t)sums->table.count;
        while (es_table_find(&sums->table, &first)) {
            first++;
        }
    }
    es_entry entry;
    for (size_t slot = 0; !sums->range.declared && es_table_next(&sums->table, &slot, &entry);) {
        if (entry.count[0] == 0 && (count++ == 0 || precedes(&sums->labels, entry.key[0], first))) {
            first = entry.key[0];
        }
    }
    return json_pack("{sI so}", "count", (json_int_t)count, "first",
                     count ? es_vertex_json(&sums->labels, first) : json_null());
}
