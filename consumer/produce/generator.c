/* Generates the synthetic graph.
 *
 * Edge number i is a function of i and the seed, so it can be made again when it is to be deleted.
 * Vertices are drawn by rank from a power law, and some edges stay within a small community, which
 * gives the graph triangles. */
#include "produce/generator.h"

#include "base/hash.h"

#include <math.h>
#include <stdlib.h>

enum { COMMUNITY = 32, MAX_LIFETIME_EDGES = 100000 };
enum { DRAW_SRC, DRAW_DST, DRAW_LOCAL, DRAW_DELETED };
#define RANK_POWER 2.2
#define LOCAL_SHARE 0.25
/* A prime above the limit on vertices, so that multiplying by it permutes them. */
#define SCATTER UINT64_C(4294967311)

typedef struct generator {
    es_event_stream stream;
    const es_generator_settings *settings;
    int64_t added;
    int64_t deletion_checked; /* edges that have had their chance to be deleted */
    int64_t lifetime;         /* how many edges later that comes */
} generator;

static double draw(const generator *state, int64_t edge, int purpose) {
    return (double)(es_edge_hash(edge, purpose, state->settings->seed) >> 11) * 0x1p-53;
}

static int64_t vertex_at(const generator *state, uint64_t rank) {
    const uint64_t vertices = (uint64_t)state->settings->vertices;
    return (int64_t)((rank + 1) % vertices * (SCATTER % vertices) % vertices);
}

static es_event edge_number(const generator *state, int64_t edge, int64_t delta) {
    const int64_t vertices = state->settings->vertices;
    const double dst_draw = draw(state, edge, DRAW_DST);
    const double src_rank = pow(draw(state, edge, DRAW_SRC), RANK_POWER) * (double)vertices;
    const double dst_rank = pow(dst_draw, RANK_POWER) * (double)vertices;
    /* Flipping low bits of the rank makes large senders and large receivers differ. */
    const int64_t src = vertex_at(state, (uint64_t)src_rank);
    int64_t dst = vertex_at(state, (uint64_t)dst_rank ^ 0x55);
    if (draw(state, edge, DRAW_LOCAL) < LOCAL_SHARE) {
        dst = (src - (src % COMMUNITY) + (int64_t)(dst_draw * COMMUNITY)) % vertices;
    }
    dst = dst == src ? (dst + 1) % vertices : dst;
    return (es_event){es_id_integer(src), es_id_integer(dst), delta, ES_NO_TIME};
}

static es_read_status next_event(es_event_stream *stream, es_event *event, es_error *error) {
    (void)error;
    generator *state = (generator *)stream;
    const bool all_added = state->settings->edges && state->added == state->settings->edges;
    while (state->settings->deleted > 0 &&
           state->deletion_checked < state->added - (all_added ? 0 : state->lifetime)) {
        const int64_t edge = state->deletion_checked++;
        if (draw(state, edge, DRAW_DELETED) < state->settings->deleted) {
            *event = edge_number(state, edge, -1);
            return ES_READ_OK;
        }
    }
    if (all_added) {
        return ES_READ_END;
    }
    *event = edge_number(state, state->added++, 1);
    return ES_READ_OK;
}

static double fraction_read(const es_event_stream *stream) {
    const generator *state = (const generator *)stream;
    return state->settings->edges ? (double)state->added / (double)state->settings->edges : -1;
}

static void close_generator(es_event_stream *stream) {
    free(stream);
}

es_event_stream *es_generator_open(const es_generator_settings *settings, es_error *error) {
    generator *state = es_allocate(1, sizeof *state, error);
    if (!state) {
        return NULL;
    }
    const bool short_stream = settings->edges && settings->edges / 4 < MAX_LIFETIME_EDGES;
    *state = (generator){
        .stream = {next_event, fraction_read, close_generator},
        .settings = settings,
        .lifetime = short_stream ? settings->edges / 4 : MAX_LIFETIME_EDGES,
    };
    return &state->stream;
}
