/* How many triangles has the simple undirected graph? They are counted in the pair sample, and
 * scaled up (the colourful triangle counting of Pagh and Tsourakakis, 2012).
 *
 * Each pair points from its end of lower degree, so no vertex points to more than the root of twice
 * the pairs. Counting thus takes pairs^1.5 steps at worst, and a hub costs nothing. */
#include "estimate/canonical.h"
#include "estimate/estimators.h"

#include <math.h>
#include <stdlib.h>

typedef struct adjacency {
    const es_sketch_view *view;
    const es_sampled_graph *graph;
    size_t *starts;    /* of each vertex's arcs, and the end of the last */
    uint32_t *targets; /* of the arcs */
    uint32_t *shared;  /* how many triangles each arc is in */
    size_t *marks;     /* for each vertex, 1 + the arc to it from the one at hand, or 0 */
} adjacency;

static size_t source_end(const adjacency *state, const es_link *link) {
    const es_entry *ends = state->view->ends.items;
    return ends[link->ends[1]].count[0] < ends[link->ends[0]].count[0];
}

static void orient_pairs(const adjacency *state) {
    const es_sampled_graph *graph = state->graph;
    for (size_t i = 0; i < graph->link_count; i++) {
        const es_link *link = &graph->links[i];
        state->starts[link->ends[source_end(state, link)]] += es_link_weight(link) > 0;
    }
    for (size_t vertex = 1; vertex <= graph->vertex_count; vertex++) {
        state->starts[vertex] += state->starts[vertex - 1];
    }
    for (size_t i = 0; i < graph->link_count; i++) {
        const es_link *link = &graph->links[i];
        const size_t source = source_end(state, link);
        if (es_link_weight(link) > 0) {
            state->targets[--state->starts[link->ends[source]]] = link->ends[!source];
        }
    }
}

static void count_from(const adjacency *state, size_t vertex) {
    const size_t first = state->starts[vertex];
    const size_t end = state->starts[vertex + 1];
    for (size_t arc = first; arc < end; arc++) {
        state->marks[state->targets[arc]] = arc + 1;
    }
    for (size_t arc = first; arc < end; arc++) {
        const uint32_t middle = state->targets[arc];
        for (size_t onward = state->starts[middle]; onward < state->starts[middle + 1]; onward++) {
            /* Marks left by earlier vertices are of earlier arcs. */
            const size_t mark = state->marks[state->targets[onward]];
            if (mark > first) {
                state->shared[arc]++;
                state->shared[onward]++;
                state->shared[mark - 1]++;
            }
        }
    }
}

typedef struct sample_counts {
    double triangles;
    double sharing_pairs; /* pairs of triangles with a side in common */
} sample_counts;

static bool count_sampled(const es_sketch_view *view, const es_sampled_graph *graph,
                          sample_counts *found) {
    const adjacency state = {
        view,
        graph,
        es_allocate(graph->vertex_count + 1, sizeof *state.starts, NULL),
        es_allocate(graph->link_count, sizeof *state.targets, NULL),
        es_allocate(graph->link_count, sizeof *state.shared, NULL),
        es_allocate(graph->vertex_count, sizeof *state.marks, NULL),
    };
    const bool ready = state.starts && state.targets && state.shared && state.marks;
    if (ready) {
        orient_pairs(&state);
        for (size_t vertex = 0; vertex < graph->vertex_count; vertex++) {
            count_from(&state, vertex);
        }
        for (size_t arc = 0; arc < graph->link_count; arc++) {
            const double shared = state.shared[arc];
            found->triangles += shared;
            found->sharing_pairs += shared * (shared - 1) / 2;
        }
        found->triangles /= 3;
    }
    free(state.starts);
    free(state.targets);
    free(state.shared);
    free(state.marks);
    return ready;
}

/* The chance that `count` triangles on one side are all kept. A level keeps the pairs whose draws
 * agree in some leading bits, and differ by less than so many eighths in the next three. */
static double chance_to_keep(unsigned level, int count) {
    const unsigned eighths = 8 - (level % ES_LEVELS_PER_HALVING);
    double chance = 0;
    for (unsigned side = 0; side < eighths; side++) {
        double apexes = 0;
        for (unsigned apex = 0; apex < eighths; apex++) {
            apexes += (side ^ apex) < eighths;
        }
        chance += pow(apexes / 8, count) / 8;
    }
    return ldexp(chance, -(count + 1) * (int)(level / ES_LEVELS_PER_HALVING));
}

/* No side can have more triangles than the lesser of its ends has neighbours. */
static double second_largest_degree(const es_entries *ends) {
    double largest = 0;
    double second = 0;
    for (size_t i = 0; i < ends->count; i++) {
        const double degree = (double)ends->items[i].count[0];
        second = fmax(second, fmin(largest, degree));
        largest = fmax(largest, degree);
    }
    return second;
}

static es_figure scale_up(const es_sketch_view *view, sample_counts found) {
    const unsigned level = view->pair_sample->level;
    const double chance = chance_to_keep(level, 1);
    if (level == 0) {
        return es_exactly(found.triangles);
    }
    /* Triangles with a side in common are kept or dropped together, as if in clusters of this size.
     * Where there are none to judge by, the clusters are taken to be as large as the degrees
     * allow. */
    const double correlation = 1 - (chance * chance / chance_to_keep(level, 2));
    const double cluster_size =
        found.triangles > 0
            ? 1 + (2 * found.sharing_pairs * correlation / (found.triangles * (1 - chance)))
            : 1 + (3 * second_largest_degree(&view->ends));
    const double shift = ES_Z95 * ES_Z95 * cluster_size * (1 - chance) / 2;
    const double margin = sqrt(shift * ((2 * found.triangles) + shift));
    /* Two hubs can share all their neighbours, of which nothing shows unless their own pair is
     * kept. */
    const double unseen_side =
        es_scale_up((size_t)second_largest_degree(&view->ends), view->pair_rate).high;
    return (es_figure){found.triangles / chance,
                       fmax(found.triangles, (found.triangles + shift - margin) / chance),
                       ((found.triangles + shift + margin) / chance) + unseen_side, false};
}

json_t *es_estimate_triangles(es_estimator_context *context) {
    const es_sketch_view *view = &context->view;
    const es_sampled_graph *graph = es_sampled_graph_of(context);
    sample_counts found = {0};
    if (!graph || !count_sampled(view, graph, &found)) {
        return NULL;
    }
    const es_figure count = scale_up(view, found);
    if (found.triangles == 0 && !count.exact) {
        es_note(context, "The sample holds no triangle, so only an upper bound on them is known: "
                         "their count of 0 is no estimate. A larger sketch lowers the bound.");
    }
    return json_pack(
        "{so}", "count",
        es_with_canonical(context, es_count_json(count), count, view->pair_rate, "the triangles"));
}
