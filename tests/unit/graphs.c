#include "graphs.h"

#include "sketch/sketch.h"

#include "base/hash.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

uint64_t next_random(uint64_t *state) {
    ++*state;
    return XXH64(state, sizeof *state, 0);
}

int64_t random_below(uint64_t *state, int64_t bound) {
    return (int64_t)(next_random(state) % (uint64_t)bound);
}

double random_share(uint64_t *state) {
    return (double)(next_random(state) >> 11) * 0x1p-53;
}

void add_arc(graph *g, int64_t src, int64_t dst, int64_t delta) {
    const arc added = {src, dst, delta};
    es_put_bytes(&g->arcs.buffer, &added, sizeof added);
}

graph skewed_graph(uint64_t seed, int64_t vertices, size_t edges) {
    graph g = {0};
    uint64_t state = seed << 32;
    for (size_t i = 0; i < edges; i++) {
        const int64_t src = (int64_t)(pow(random_share(&state), 2.5) * (double)vertices);
        const int64_t dst = (int64_t)(pow(random_share(&state), 2) * (double)vertices);
        add_arc(&g, src, (dst + 3) % vertices, 1);
    }
    return g;
}

void shuffle(graph *g, uint64_t *state) {
    for (size_t left = arc_count(g); left > 1; left--) {
        arc *other = &g->arcs.items[random_below(state, (int64_t)left)];
        const arc last = g->arcs.items[left - 1];
        g->arcs.items[left - 1] = *other;
        *other = last;
    }
}

void release(graph *g) {
    es_list_release(&g->arcs);
}

es_sketch *empty_sketch(recipe settings) {
    es_settings *made = es_settings_new(NULL);
    es_settings_set_seed(made, settings.seed);
    cr_assert(!settings.size_kib ||
              es_settings_set_sketch_size(made, settings.size_kib << 10, NULL));
    cr_assert(es_settings_set_estimators(
        made, settings.estimators ? settings.estimators : "default", NULL));
    cr_assert(!settings.pinned || es_settings_set_sample_level(made, settings.level, NULL));
    es_sketch *sketch = es_sketch_new(made, NULL);
    es_settings_free(made);
    cr_assert(!settings.full || es_sketch_flush_list(sketch, ES_TRIM_ALWAYS, NULL));
    return sketch;
}

static es_id id_of(const graph *g, int64_t vertex, char text[96]) {
    if (!g->text_every || vertex % g->text_every) {
        return es_id_integer(vertex);
    }
    return es_id_text(text, (size_t)snprintf(text, 96, "v%0*" PRId64, (int)(vertex % 61), vertex));
}

es_batch *batch_of(const graph *g, size_t start, size_t end) {
    es_batch *batch = es_batch_new(NULL);
    bool done = true;
    for (size_t i = start; done && i < end; i++) {
        char texts[2][96];
        const arc *edge = &g->arcs.items[i];
        done = es_batch_add(batch, id_of(g, edge->src, texts[0]), id_of(g, edge->dst, texts[1]),
                            edge->delta, NULL);
    }
    cr_assert(done);
    return batch;
}

void add_range(es_sketch *sketch, const graph *g, size_t start, size_t end, size_t batch_size) {
    es_error error = {0};
    bool done = true;
    for (; done && start < end; start += batch_size) {
        es_batch *batch = batch_of(g, start, end - start > batch_size ? start + batch_size : end);
        done = es_sketch_update(sketch, batch, &error);
        es_batch_free(batch);
    }
    cr_assert(done, "%s", error.message);
}

es_sketch *sketch_of(const graph *g, recipe settings) {
    es_sketch *sketch = empty_sketch(settings);
    add_range(sketch, g, 0, arc_count(g), 4096);
    return sketch;
}

es_buffer bytes_of(const es_sketch *sketch) {
    es_buffer bytes = {0};
    bytes.data = es_sketch_encode(sketch, &bytes.size, NULL);
    bytes.capacity = bytes.size;
    cr_assert_not_null(bytes.data);
    return bytes;
}

es_buffer packed_of(const es_sketch *sketch) {
    es_buffer bytes = {0};
    bytes.data = es_sketch_pack(sketch, &bytes.size, NULL);
    cr_assert_not_null(bytes.data);
    return bytes;
}

bool same_bytes(const es_sketch *one, const es_sketch *other) {
    es_buffer left = bytes_of(one);
    es_buffer right = bytes_of(other);
    const bool same = left.size == right.size && memcmp(left.data, right.data, left.size) == 0;
    es_buffer_release(&left);
    es_buffer_release(&right);
    return same;
}

typedef struct encoder {
    es_sketch *const *sketches;
    es_buffer (*encode)(const es_sketch *sketch);
    es_buffer bytes;
} encoder;

static const uint8_t *encode_next(void *context, size_t index, size_t *size, es_error *error) {
    (void)error;
    encoder *state = context;
    es_buffer_release(&state->bytes);
    state->bytes = state->encode(state->sketches[index]);
    *size = state->bytes.size;
    return state->bytes.data;
}

es_sketch *sum_of(es_sketch *const *sketches, size_t count) {
    encoder state = {sketches, bytes_of};
    es_error error = {0};
    es_sketch *sum = es_sketch_sum(count, encode_next, &state, &error);
    es_buffer_release(&state.bytes);
    cr_assert_not_null(sum, "%s", error.message);
    return sum;
}

es_sketch *packed_sum_of(es_sketch *const *sketches, size_t count) {
    encoder state = {sketches, packed_of};
    es_sketch *sum =
        es_sketch_sum_packed(es_sketch_settings(sketches[0]), count, encode_next, &state, NULL);
    es_buffer_release(&state.bytes);
    cr_assert_not_null(sum);
    return sum;
}

es_answers *answers_of(const graph *g, recipe settings) {
    es_sketch *sketch = sketch_of(g, settings);
    es_answers *answers = es_estimate(sketch, NULL, NULL);
    es_sketch_free(sketch);
    cr_assert_not_null(answers);
    return answers;
}

es_figure figure_at(const es_answers *answers, const char *format, ...) {
    char path[128] = "estimates.";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(path + strlen(path), sizeof path - strlen(path), format, arguments);
    va_end(arguments);
    es_figure figure;
    if (!es_answers_figure(answers, path, &figure)) {
        cr_assert_fail("there is no figure at %s", path);
    }
    return figure;
}

bool has_note(const es_answers *answers, const char *words) {
    for (size_t i = 0; i < es_answers_length(answers, "notes"); i++) {
        char path[32];
        snprintf(path, sizeof path, "notes.%zu", i);
        if (strstr(es_answers_text(answers, path), words)) {
            return true;
        }
    }
    return false;
}

int64_t *exact_degrees(const graph *g, int64_t vertices, int end) {
    int64_t *degrees = es_allocate((size_t)vertices, sizeof *degrees, NULL);
    for (size_t i = 0; i < arc_count(g); i++) {
        const arc *edge = &g->arcs.items[i];
        if (edge->src != edge->dst) {
            degrees[edge->src] += end == 1 ? 0 : edge->delta;
            degrees[edge->dst] += end == 0 ? 0 : edge->delta;
        }
    }
    return degrees;
}

double count_at_least(const int64_t *degrees, int64_t vertices, double least) {
    double count = 0;
    for (int64_t vertex = 0; vertex < vertices; vertex++) {
        count += degrees[vertex] > 0 && (double)degrees[vertex] >= least;
    }
    return count;
}
