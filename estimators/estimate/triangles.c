/* How many triangles has the simple undirected graph? They are counted in the pair sample, and
 * scaled up (Pagh and Tsourakakis).
 *
 * Each pair points from its end of lower degree, so no vertex points to more than the root of twice
 * the pairs. Counting thus takes pairs^1.5 steps at worst, and a hub costs nothing. */
#include "estimate/canonical.h"
#include "estimate/estimators.h"

#include <math.h>
#include <stdlib.h>

typedef struct counting {
    const es_evidence *evidence;
    const es_graph *graph;
    size_t *starts;    /* of each vertex's arrows, and the end of the last */
    uint32_t *targets; /* of the arrows */
    uint32_t *shared;  /* how many triangles each arrow is in */
    size_t *marks;     /* for each vertex, 1 + the arrow to it from the one at hand, or 0 */
} counting;

static size_t source_end(const counting *state, const es_link *link) {
    const es_entry *ends = state->evidence->ends.items;
    return ends[link->ends[1]].count[0] < ends[link->ends[0]].count[0];
}

static void lay_out_arrows(const counting *state) {
    const es_graph *graph = state->graph;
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

static void count_from(const counting *state, size_t vertex) {
    const size_t first = state->starts[vertex];
    const size_t end = state->starts[vertex + 1];
    for (size_t arrow = first; arrow < end; arrow++) {
        state->marks[state->targets[arrow]] = arrow + 1;
    }
    for (size_t arrow = first; arrow < end; arrow++) {
        const uint32_t middle = state->targets[arrow];
        for (size_t onward = state->starts[middle]; onward < state->starts[middle + 1]; onward++) {
            /* Marks left by earlier vertices are of earlier arrows. */
            const size_t mark = state->marks[state->targets[onward]];
            if (mark > first) {
                state->shared[arrow]++;
                state->shared[onward]++;
                state->shared[mark - 1]++;
            }
        }
    }
}

typedef struct sampled {
    double triangles;
    double twins; /* pairs of triangles with a side in common */
} sampled;

static bool count_sampled(const es_evidence *evidence, const es_graph *graph, sampled *found) {
    const counting state = {
        evidence,
        graph,
        es_allocate(graph->vertex_count + 1, sizeof *state.starts, NULL),
        es_allocate(graph->link_count, sizeof *state.targets, NULL),
        es_allocate(graph->link_count, sizeof *state.shared, NULL),
        es_allocate(graph->vertex_count, sizeof *state.marks, NULL),
    };
    const bool ready = state.starts && state.targets && state.shared && state.marks;
    if (ready) {
        lay_out_arrows(&state);
        for (size_t vertex = 0; vertex < graph->vertex_count; vertex++) {
            count_from(&state, vertex);
        }
        for (size_t arrow = 0; arrow < graph->link_count; arrow++) {
            const double shared = state.shared[arrow];
            found->triangles += shared;
            found->twins += shared * (shared - 1) / 2;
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

static es_figure scale_up(const es_evidence *evidence, sampled found) {
    const unsigned level = evidence->pair_sample->level;
    const double chance = chance_to_keep(level, 1);
    if (level == 0) {
        return es_exactly(found.triangles);
    }
    /* Triangles with a side in common come and go together, as if in clumps of this size. Where
     * there are none to judge by, the clumps are taken to be as large as the degrees allow. */
    const double together = 1 - (chance * chance / chance_to_keep(level, 2));
    const double clump = found.triangles > 0
                             ? 1 + (2 * found.twins * together / (found.triangles * (1 - chance)))
                             : 1 + (3 * second_largest_degree(&evidence->ends));
    const double pull = ES_Z95 * ES_Z95 * clump * (1 - chance) / 2;
    const double reach = sqrt(pull * ((2 * found.triangles) + pull));
    /* Two hubs can share all their neighbours, of which nothing shows unless their own pair is
     * kept. */
    const double unseen_side =
        es_scale_up((size_t)second_largest_degree(&evidence->ends), evidence->pair_rate).high;
    return (es_figure){found.triangles / chance,
                       fmax(found.triangles, (found.triangles + pull - reach) / chance),
                       ((found.triangles + pull + reach) / chance) + unseen_side, false};
}

json_t *es_estimate_triangles(es_inquiry *inquiry) {
    const es_evidence *evidence = &inquiry->evidence;
    const es_graph *graph = es_inquiry_graph(inquiry);
    sampled found = {0};
    if (!graph || !count_sampled(evidence, graph, &found)) {
        return NULL;
    }
    const es_figure count = scale_up(evidence, found);
    if (found.triangles == 0 && !count.exact) {
        es_note(inquiry, "The sample holds no triangle, so only an upper bound on them is known: "
                         "their count of 0 is no estimate. A larger sketch lowers the bound.");
    }
    return json_pack("{so}", "count",
                     es_with_canonical(inquiry, es_count_json(count), count, evidence->pair_rate,
                                       "the triangles"));
}
