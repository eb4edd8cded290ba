#include "estimate/inquiry.h"

#include "base/hash.h"

#include <inttypes.h>

bool es_inquiry_open(es_inquiry *inquiry, void *const *parts, const es_options *options) {
    *inquiry = (es_inquiry){.options = options, .notes = json_array()};
    return es_evidence_gather(&inquiry->evidence, parts);
}

void es_inquiry_close(es_inquiry *inquiry) {
    es_degrees_free(inquiry->degrees);
    es_evidence_release(&inquiry->evidence);
    json_decref(inquiry->notes);
}

const es_degrees *es_inquiry_degrees(es_inquiry *inquiry) {
    if (!inquiry->degrees) {
        inquiry->degrees = es_degrees_read(&inquiry->evidence, ES_TOTAL);
    }
    return inquiry->degrees;
}

json_t *es_vertex_json(const es_inquiry *inquiry, int64_t key) {
    if (!es_key_is_text(key)) {
        return es_json_format("%" PRId64, key);
    }
    const es_label label = es_labels_find(&inquiry->evidence.pair_sample->labels, key);
    return label.text ? es_json_text(label.text, label.length) : json_null();
}
