/* Setting, comparing and encoding a sketch's settings, and sharing its size among its parts. */
#include "sketch/sketch_settings.h"

#include "base/hash.h"
#include "sketch/catalog.h"
#include "sketch/projection.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* Kept back from the size for the header, the totals, and each section's own few fields. */
enum { FRAMING_BYTES = 1024 };

/* A setting's number in the encoding. One that a later release adds is written only where it
 * differs from how this release behaves. */
enum {
    TAG_SEED = 1,
    TAG_SKETCH_SIZE = 2,
    TAG_ESTIMATORS = 3,
    TAG_SAMPLE_LEVEL = 4,
    TAG_RANGE_FIRST = 5,
    TAG_RANGE_LAST = 6,
    TAG_PROJECTION = 7
};

static uint64_t catalog_bits(bool defaults_only) {
    uint64_t bits = 0;
    for (size_t number = 0; es_estimator_at(number); number++) {
        bits |= es_estimator_at(number)->by_default || !defaults_only ? ES_BIT(number) : 0;
    }
    return bits;
}

es_settings es_default_settings(void) {
    return (es_settings){
        .sketch_bytes = UINT64_C(8) << 20,
        .estimators = catalog_bits(true),
        .sample_level = ES_SAMPLE_LEVEL_AUTO,
    };
}

es_settings *es_settings_new(es_error *error) {
    es_settings *settings = es_allocate(1, sizeof *settings, error);
    if (settings) {
        *settings = es_default_settings();
    }
    return settings;
}

void es_settings_free(es_settings *settings) {
    free(settings);
}

void es_settings_set_seed(es_settings *settings, uint64_t seed) {
    settings->seed = seed;
}

bool es_settings_set_sketch_size(es_settings *settings, uint64_t bytes, es_error *error) {
    if (bytes < ES_MIN_SKETCH_BYTES || bytes > ES_MAX_SKETCH_BYTES) {
        return es_fail(error, ES_ERROR_ARGUMENT,
                       "a sketch takes from 16KiB to 1GiB, not %" PRIu64 " bytes", bytes);
    }
    settings->sketch_bytes = bytes;
    return true;
}

bool es_settings_set_sample_level(es_settings *settings, int level, es_error *error) {
    if (level < ES_SAMPLE_LEVEL_AUTO || level > ES_MAX_SAMPLE_LEVEL) {
        return es_fail(error, ES_ERROR_ARGUMENT, "a sample level is from 0 to %d, not %d",
                       ES_MAX_SAMPLE_LEVEL, level);
    }
    settings->sample_level = level;
    return true;
}

bool es_settings_set_vertex_range(es_settings *settings, int64_t first, int64_t last,
                                  es_error *error) {
    if (first > last || first < ES_LEAST_INTEGER_KEY || last >= -ES_LEAST_INTEGER_KEY - 1) {
        return es_fail(error, ES_ERROR_ARGUMENT,
                       "a range of ids rises, and stays between -2^62 and 2^62");
    }
    settings->range = (es_vertex_range){true, first, last};
    return true;
}

bool es_settings_set_projection_size(es_settings *settings, size_t side, es_error *error) {
    if (side && (side < ES_MIN_PROJECTION || side > ES_MAX_PROJECTION)) {
        return es_fail(error, ES_ERROR_ARGUMENT, "a projection's side is from %d to %d, not %zu",
                       ES_MIN_PROJECTION, ES_MAX_PROJECTION, side);
    }
    settings->projection_side = (uint32_t)side;
    return true;
}

/* Past 1024, finding the eigenvalues takes longer than a report should unless that is asked for. */
static uint32_t projection_side(const es_settings *settings) {
    const uint32_t fitting = (uint32_t)fmin(1024, sqrt((double)settings->sketch_bytes / 32));
    return settings->projection_side ? settings->projection_side : fitting;
}

static void put_names(es_buffer *out, uint64_t bits) {
    for (size_t number = 0; es_estimator_at(number); number++) {
        if (bits & ES_BIT(number)) {
            es_put_format(out, "%s%s", out->size ? "," : "", es_estimator_at(number)->name);
        }
    }
}

static bool is_word(const char *text, size_t length, const char *word) {
    return strlen(word) == length && memcmp(text, word, length) == 0;
}

static uint64_t bits_named(const char *name, size_t length) {
    for (size_t number = 0; es_estimator_at(number); number++) {
        if (is_word(name, length, es_estimator_at(number)->name)) {
            return ES_BIT(number);
        }
    }
    const bool defaults = is_word(name, length, "default");
    return defaults || is_word(name, length, "all") ? catalog_bits(defaults) : 0;
}

bool es_settings_set_estimators(es_settings *settings, const char *names, es_error *error) {
    uint64_t chosen = ES_BIT(0);
    do {
        names += strspn(names, ", ");
        const size_t length = strcspn(names, ", ");
        const uint64_t bits = bits_named(names, length);
        if (!bits) {
            es_buffer known = {0};
            put_names(&known, UINT64_MAX);
            es_fail(error, ES_ERROR_ARGUMENT, "no estimator is called '%.*s'; there are %s",
                    (int)length, names, es_buffer_text(&known));
            es_buffer_release(&known);
            return false;
        }
        chosen |= bits;
        names += length;
    } while (names[strspn(names, ", ")]);
    settings->estimators = chosen;
    return true;
}

static void put_size(es_buffer *out, const es_settings *settings) {
    static const char *const units[] = {"", "KiB", "MiB", "GiB"};
    uint64_t size = settings->sketch_bytes;
    size_t unit = 0;
    for (; size % 1024 == 0 && unit + 1 < ES_COUNT_OF(units); unit++) {
        size /= 1024;
    }
    es_put_format(out, "%" PRIu64 "%s", size, units[unit]);
}

static void put_estimators(es_buffer *out, const es_settings *settings) {
    put_names(out, settings->estimators);
}

static void put_level(es_buffer *out, const es_settings *settings) {
    if (settings->sample_level == ES_SAMPLE_LEVEL_AUTO) {
        es_put_format(out, "auto");
    } else {
        es_put_format(out, "%d", settings->sample_level);
    }
}

static void put_range(es_buffer *out, const es_settings *settings) {
    if (settings->range.declared) {
        es_put_format(out, "%" PRId64 "..%" PRId64, settings->range.first, settings->range.last);
    } else {
        es_put_format(out, "none");
    }
}

static void put_projection(es_buffer *out, const es_settings *settings) {
    es_put_format(out, settings->projection_side ? "%" PRIu32 : "auto (%" PRIu32 ")",
                  projection_side(settings));
}

static bool fail_mismatch(const char *name, void (*put)(es_buffer *, const es_settings *),
                          const es_settings *one, const es_settings *other, es_error *error) {
    es_buffer values[2] = {0};
    put(&values[0], one);
    put(&values[1], other);
    es_fail(error, ES_ERROR_MISMATCH, "the setting %s differs: %s against %s", name,
            es_buffer_text(&values[0]), es_buffer_text(&values[1]));
    es_buffer_release(&values[0]);
    es_buffer_release(&values[1]);
    return false;
}

bool es_settings_match(const es_settings *one, const es_settings *other, es_error *error) {
    if (one->seed != other->seed) {
        return es_fail(error, ES_ERROR_MISMATCH, "the setting seed differs");
    }
    if (one->sketch_bytes != other->sketch_bytes) {
        return fail_mismatch("sketch-size", put_size, one, other, error);
    }
    if (one->estimators != other->estimators) {
        return fail_mismatch("estimators", put_estimators, one, other, error);
    }
    if (one->sample_level != other->sample_level) {
        return fail_mismatch("sample-level", put_level, one, other, error);
    }
    if (one->range.declared != other->range.declared || one->range.first != other->range.first ||
        one->range.last != other->range.last) {
        return fail_mismatch("vertex-range", put_range, one, other, error);
    }
    if (one->projection_side != other->projection_side) {
        return fail_mismatch("projection-size", put_projection, one, other, error);
    }
    return true;
}

uint64_t es_settings_parts(const es_settings *settings) {
    uint64_t parts = 0;
    for (size_t number = 0; es_estimator_at(number); number++) {
        parts |= settings->estimators & ES_BIT(number) ? es_estimator_at(number)->parts : 0;
    }
    return parts;
}

static uint64_t projection_bytes(const es_settings *settings) {
    const bool kept = es_settings_parts(settings) & ES_BIT(ES_PART_PROJECTION);
    return kept ? es_projection_cells(projection_side(settings)) * sizeof(int64_t) : 0;
}

bool es_settings_check(const es_settings *settings, es_error *error) {
    const uint64_t needed = projection_bytes(settings) * 4 / 3;
    return needed <= settings->sketch_bytes ||
           es_fail(error, ES_ERROR_ARGUMENT,
                   "a projection-size of %" PRIu32 " needs a sketch-size of at least %" PRIu64
                   "KiB",
                   projection_side(settings), (needed >> 10) + 1);
}

es_part_config es_settings_part_config(const es_settings *settings, size_t part_id) {
    const uint64_t parts = es_settings_parts(settings);
    uint64_t weights = 0;
    for (size_t id = 0; id < ES_PART_COUNT; id++) {
        weights += parts & ES_BIT(id) ? es_part_type_of(id)->weight : 0;
    }
    const uint64_t shared = settings->sketch_bytes - FRAMING_BYTES - projection_bytes(settings);
    return (es_part_config){
        .seed = settings->seed,
        .budget_bytes = weights ? shared * es_part_type_of(part_id)->weight / weights : 0,
        .sample_level = settings->sample_level,
        .range = settings->range,
        .projection_side = projection_side(settings),
        .low_load = parts & ES_BIT(ES_PART_DEGREE_COUNTERS),
    };
}

/* From this pinned level on, an edge takes less in the samples than in a list. */
enum { THIN_SAMPLE_LEVEL = 3 };

/* About what the parts would take in memory: one and a half times the size when the samples are
 * full, and half the size when there is little but the arrays of counters. */
size_t es_settings_list_bytes(const es_settings *settings) {
    const uint64_t halves = settings->sample_level >= THIN_SAMPLE_LEVEL ? 1 : 3;
    const uint64_t bytes = settings->sketch_bytes / 2 * halves;
    const uint64_t most = ES_MAX_LIST_EDGES * sizeof(es_edge);
    return bytes < most ? bytes : most;
}

void es_settings_encode(const es_settings *settings, es_buffer *out) {
    /* The tag, the value, and whether to write it. */
    const uint64_t fields[][3] = {
        {TAG_SEED, settings->seed, true},
        {TAG_SKETCH_SIZE, settings->sketch_bytes, true},
        {TAG_ESTIMATORS, settings->estimators, true},
        {TAG_SAMPLE_LEVEL, (uint64_t)(settings->sample_level + 1), true},
        {TAG_RANGE_FIRST, es_zigzag(settings->range.first), settings->range.declared},
        {TAG_RANGE_LAST, es_zigzag(settings->range.last), settings->range.declared},
        {TAG_PROJECTION, settings->projection_side, settings->projection_side != 0},
    };
    for (size_t i = 0; i < ES_COUNT_OF(fields); i++) {
        if (fields[i][2]) {
            es_put_varint(out, fields[i][0]);
            es_put_varint(out, fields[i][1]);
        }
    }
    es_put_varint(out, 0);
}

bool es_settings_decode(es_settings *settings, es_reader *in, es_error *error) {
    *settings = (es_settings){.sample_level = ES_SAMPLE_LEVEL_AUTO};
    uint64_t previous = 0;
    for (uint64_t tag = es_get_varint(in); tag; previous = tag, tag = es_get_varint(in)) {
        const uint64_t value = es_get_varint(in);
        in->failed |= tag <= previous;
        switch (tag) {
        case TAG_SEED:
            settings->seed = value;
            break;
        case TAG_SKETCH_SIZE:
            es_settings_set_sketch_size(settings, value, NULL);
            break;
        case TAG_ESTIMATORS:
            settings->estimators = value;
            break;
        case TAG_SAMPLE_LEVEL:
            in->failed |= value > ES_MAX_SAMPLE_LEVEL + 1;
            settings->sample_level = in->failed ? 0 : (int)value - 1;
            break;
        case TAG_RANGE_FIRST:
            in->failed |= es_get_varint(in) != TAG_RANGE_LAST ||
                          !es_settings_set_vertex_range(settings, es_unzigzag(value),
                                                        es_unzigzag(es_get_varint(in)), NULL);
            break;
        case TAG_PROJECTION:
            in->failed |= !es_settings_set_projection_size(settings, value, NULL);
            break;
        default:
            return es_fail(error, ES_ERROR_VERSION,
                           "the sketch has a setting (number %" PRIu64 ") of a later release", tag);
        }
    }
    if (in->failed || !settings->sketch_bytes || !(settings->estimators & ES_BIT(0)) ||
        !es_settings_check(settings, NULL)) {
        return es_fail(error, ES_ERROR_INPUT, "the sketch's settings are malformed");
    }
    if (settings->estimators & ~catalog_bits(false)) {
        return es_fail(error, ES_ERROR_VERSION, "the sketch has an estimator of a later release");
    }
    return true;
}
