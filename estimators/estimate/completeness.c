/* Is every vertex linked to every other, or every one on one side to every one on the other?
 *
 * A "yes" comes from an identity among the field sums, which a graph of any other shape satisfies
 * with a chance of about 2^-58. An identity also fails where the shape is right and the pairs
 * repeat unequally, so a "no" needs a sign that some pair is missing or out of place, and else the
 * verdict is null. Where all sampled pairs repeat equally, the others are taken to be meant to.
 *
 * The question is that of Bhattacharyya and Bandyopadhyay (section 6), whose tests cannot see one
 * missing edge. */
#include "base/prime_field.h"
#include "base/sort.h"
#include "estimate/estimator_context.h"
#include "estimate/estimators.h"
#include "sketch/field_sums.h"

#include <math.h>
#include <stdlib.h>

/* What the samples say of a graph's shape, for when an identity has failed. */
typedef struct sampled_shape {
    /* The edges of every sampled pair, or 0 where they differ; 1 where there is no pair. */
    int64_t multiplicity;
    /* Among the sampled vertices; 0 where there are none. */
    int64_t least_degree;
    int64_t median_degree;
    bool odd_cycle;  /* among the sampled pairs */
    size_t one_side; /* without one, the ends on one side of a two-colouring */
    size_t matching; /* so many sampled pairs share no end */
} sampled_shape;

/* A forest of components, in which each vertex knows whether it is on its parent's side. */
typedef struct node {
    uint32_t parent;
    bool opposite;
    bool matched;
} node;

static uint32_t root_of(node *nodes, uint32_t vertex, bool *opposite) {
    for (*opposite = false; nodes[vertex].parent != vertex; vertex = nodes[vertex].parent) {
        const node parent = nodes[nodes[vertex].parent];
        nodes[vertex].opposite ^= parent.opposite;
        nodes[vertex].parent = parent.parent;
        *opposite ^= nodes[vertex].opposite;
    }
    return vertex;
}

static bool read_pairs(sampled_shape *shape, const es_sampled_graph *graph) {
    node *nodes = es_allocate(graph->vertex_count, sizeof *nodes, NULL);
    if (!nodes) {
        return false;
    }
    for (uint32_t vertex = 0; vertex < graph->vertex_count; vertex++) {
        nodes[vertex].parent = vertex;
    }
    bool sides[2];
    for (size_t i = 0; i < graph->link_count; i++) {
        const uint32_t *ends = graph->links[i].ends;
        const uint32_t one = root_of(nodes, ends[0], &sides[0]);
        const uint32_t other = root_of(nodes, ends[1], &sides[1]);
        shape->odd_cycle |= one == other && sides[0] == sides[1];
        if (one != other) {
            nodes[one].parent = other;
            nodes[one].opposite = sides[0] == sides[1];
        }
        if (!nodes[ends[0]].matched && !nodes[ends[1]].matched) {
            nodes[ends[0]].matched = nodes[ends[1]].matched = true;
            shape->matching++;
        }
    }
    for (uint32_t vertex = 0; vertex < graph->vertex_count; vertex++) {
        root_of(nodes, vertex, &sides[0]);
        shape->one_side += sides[0];
    }
    free(nodes);
    return true;
}

static bool read_degrees(sampled_shape *shape, const es_entries *vertices) {
    es_sorted_list degrees = {es_allocate(vertices->count, sizeof(int64_t), NULL), vertices->count};
    for (size_t i = 0; degrees.values && i < vertices->count; i++) {
        degrees.values[i] = es_degree_in(vertices->items[i].count, ES_TOTAL);
    }
    const bool done = degrees.values && es_sort(&degrees, NULL);
    if (done) {
        shape->least_degree = es_kth_largest(&degrees, degrees.count);
        shape->median_degree = es_kth_largest(&degrees, (degrees.count + 1) / 2);
    }
    free(degrees.values);
    return done;
}

/* Fails only for lack of memory. */
static bool read_shape(sampled_shape *shape, es_estimator_context *context) {
    const es_entries *pairs = &context->view.pairs;
    *shape = (sampled_shape){.multiplicity =
                                 pairs->count ? es_degree_in(pairs->items[0].count, ES_TOTAL) : 1};
    for (size_t i = 0; i < pairs->count; i++) {
        if (es_degree_in(pairs->items[i].count, ES_TOTAL) != shape->multiplicity) {
            shape->multiplicity = 0;
        }
    }
    const es_sampled_graph *graph = es_sampled_graph_of(context);
    return graph && read_pairs(shape, graph) && read_degrees(shape, &context->view.vertices);
}

typedef enum verdict { NO, YES, UNKNOWN } verdict;

typedef struct graph_summary {
    sampled_shape shape;
    const uint64_t *sums;
    int64_t edges;
    es_figure vertices;
    es_figure pairs;
} graph_summary;

static uint64_t times(uint64_t one, uint64_t other) {
    return es_field_reduce((es_int128)one * other);
}

static uint64_t minus(uint64_t one, uint64_t other) {
    return es_field_reduce((es_int128)one - other);
}

static es_int128 pairs_among(int64_t vertices) {
    return (es_int128)vertices * (vertices - 1) / 2;
}

/* In a complete graph each vertex has the degree d = multiplicity (n - 1), so the first two sums
 * are d times the sums of x and of x^2, and the third follows from those. Returns n, or 0. */
static int64_t complete_order(const graph_summary *known) {
    const int64_t multiplicity = known->shape.multiplicity;
    if (multiplicity < 1) {
        return 0;
    }
    const int64_t order =
        llround(0.5 + sqrt(0.25 + (2 * (double)known->edges / (double)multiplicity)));
    const uint64_t degree = es_field_reduce((es_int128)multiplicity * (order - 1));
    const uint64_t *sums = known->sums;
    const uint64_t left = times(times(2 * sums[ES_SUM_XY], degree), (uint64_t)order - 1);
    const uint64_t right =
        minus(times(sums[ES_SUM_X], sums[ES_SUM_X]), times(degree, sums[ES_SUM_XX]));
    return pairs_among(order) * multiplicity == known->edges && left == right ? order : 0;
}

/* Without negative edges, exactly the complete bipartite graphs with weights a_u b_v have rank 2.
 */
static bool has_rank_2(const graph_summary *known) {
    const uint64_t *sums = known->sums;
    const uint64_t a = es_field_reduce(2 * (es_int128)known->edges);
    const uint64_t b = sums[ES_SUM_X];
    const uint64_t c = sums[ES_SUM_XX];
    const uint64_t d = times(2, sums[ES_SUM_XY]);
    const uint64_t e = sums[ES_SUM_XY_X];
    const uint64_t f = times(2, sums[ES_SUM_XY_XY]);
    /* The determinant of (a b c; b d e; c e f), by its Schur complement. */
    const uint64_t cross = minus(times(a, e), times(b, c));
    return times(minus(times(a, d), times(b, b)), minus(times(a, f), times(c, c))) ==
           times(cross, cross);
}

static double safe_upper_bound(es_figure figure) {
    return figure.value + ((figure.high - figure.value) * ES_Z_CERTAIN);
}

static double safe_lower_bound(es_figure figure) {
    return fmax(1, figure.value - ((figure.value - figure.low) * ES_Z_CERTAIN));
}

/* Whether a graph that is not of the shape which has so many pairs, and this least number of
 * neighbours, must lack a pair of it. It need not if it only has repeats too many or too few. */
static bool lacks_a_pair(const graph_summary *known, es_int128 pairs, int64_t neighbours) {
    const int64_t multiplicity = known->shape.multiplicity ? known->shape.multiplicity : 1;
    const int64_t least = known->shape.least_degree;
    const double surplus = (double)known->edges - ((double)pairs * (double)multiplicity);
    return (least > 0 && least <= (es_int128)multiplicity * (neighbours - 1)) ||
           safe_upper_bound(known->pairs) < (double)pairs || (multiplicity == 1 && surplus < 0) ||
           (surplus == 0 && known->shape.multiplicity == 1);
}

static verdict decide_complete(const graph_summary *known) {
    const double fewest = safe_lower_bound(known->vertices);
    if (safe_upper_bound(known->pairs) < fewest * (fewest - 1) / 2) {
        return NO;
    }
    if (known->pairs.exact) {
        return YES;
    }
    const sampled_shape *shape = &known->shape;
    int64_t order = llround(known->vertices.exact ? known->vertices.value : fewest);
    if (!known->vertices.exact && shape->multiplicity && shape->median_degree) {
        order = (shape->median_degree / shape->multiplicity) + 1;
    }
    return lacks_a_pair(known, pairs_among(order), order - 1) ? NO : UNKNOWN;
}

/* The smaller side is the degree of most vertices, and a vertex of either side gives both. */
static bool find_sides(const graph_summary *known, int64_t sides[2]) {
    const sampled_shape *shape = &known->shape;
    if (known->pairs.exact) {
        sides[0] = (int64_t)shape->one_side;
        sides[1] = (int64_t)known->vertices.value - sides[0];
    } else if (shape->multiplicity && shape->median_degree >= shape->multiplicity) {
        sides[0] = shape->median_degree / shape->multiplicity;
        sides[1] = known->vertices.exact
                       ? (int64_t)known->vertices.value - sides[0]
                       : llround((double)known->edges / (double)shape->median_degree);
    } else {
        return false;
    }
    const int64_t smaller = sides[0] < sides[1] ? sides[0] : sides[1];
    sides[1] += sides[0] - smaller;
    sides[0] = smaller;
    return true;
}

static verdict decide_bipartite(const graph_summary *known, const int64_t *sides) {
    const sampled_shape *shape = &known->shape;
    if (has_rank_2(known)) {
        return YES;
    }
    /* The smaller side touches every pair, and is no larger than any degree or than twice the mean.
     */
    const double smaller_side =
        fmin(shape->least_degree > 0 ? (double)shape->least_degree : INFINITY,
             2 * safe_upper_bound(known->pairs) / safe_lower_bound(known->vertices));
    if (shape->odd_cycle || (double)shape->matching > smaller_side) {
        return NO;
    }
    if (sides && known->pairs.exact) {
        return (double)sides[0] * (double)sides[1] == known->pairs.value ? YES : NO;
    }
    return sides && lacks_a_pair(known, (es_int128)sides[0] * sides[1], sides[0]) ? NO : UNKNOWN;
}

static es_figure density_of(const graph_summary *known) {
    const double vertices = fmax(2, known->vertices.value);
    const double all = vertices * (vertices - 1) / 2;
    const double density = known->pairs.value / all;
    const double margin = hypot(es_half_width(known->pairs) / all,
                                2 * density * es_half_width(known->vertices) / vertices);
    return es_share_figure(density, margin, known->pairs.exact);
}

static json_t *verdict_json(es_estimator_context *context, verdict answer, const char *shape) {
    if (answer == UNKNOWN) {
        es_note(
            context,
            "The sketch cannot tell whether the graph is %s: either a pair is missing or out of "
            "place, or pairs only repeat unequally. One that holds every pair can.",
            shape);
        return json_null();
    }
    return json_boolean(answer == YES);
}

static json_t *completeness_json(es_estimator_context *context, const graph_summary *known) {
    const verdict complete = complete_order(known) ? YES : decide_complete(known);
    int64_t sides[2] = {0};
    bool sized = find_sides(known, sides);
    const verdict bipartite = decide_bipartite(known, sized ? sides : NULL);
    const double pairs = (double)sides[0] * (double)sides[1];
    sized &= bipartite == YES && (known->pairs.exact || pairs * (double)known->shape.multiplicity ==
                                                            (double)known->edges);
    if (bipartite == YES && !sized) {
        es_note(context, "The sides' sizes cannot be told, since pairs repeat unequally or no "
                         "vertex is sampled.");
    }
    if (known->shape.multiplicity > 1 && !known->pairs.exact && complete == NO &&
        density_of(known).high >= 1) {
        es_note(context,
                "Every sampled pair has %lld edges, so a vertex that is as many short is taken to "
                "lack a pair.",
                (long long)known->shape.multiplicity);
    }
    const double order = (double)sides[0] + (double)sides[1];
    es_figure density = sized ? es_exactly(2 * pairs / (order * (order - 1))) : density_of(known);
    density = complete == YES ? es_exactly(1) : density;
    json_t *json =
        es_json_with(json_object(), "complete", verdict_json(context, complete, "complete"));
    json = es_json_with(json, "complete_bipartite",
                        verdict_json(context, bipartite, "complete bipartite"));
    json = es_json_with(json, "sides",
                        sized ? json_pack("[II]", (json_int_t)sides[0], (json_int_t)sides[1])
                              : json_null());
    const bool sampled = known->vertices.value > 0 && known->pairs.value > 0;
    return es_json_with(json, "density",
                        sampled || density.exact ? es_figure_json(density) : json_null());
}

json_t *es_estimate_completeness(es_estimator_context *context) {
    const es_sketch_view *view = &context->view;
    const es_field_sums *field = view->parts[ES_PART_FIELD_SUMS];
    if (view->negative || view->totals->edges == 0) {
        es_note(context, "Completeness and density have no meaning %s.",
                view->negative ? "with negative edges" : "without any edge");
        return json_pack("{sn sn sn sn}", "complete", "complete_bipartite", "sides", "density");
    }
    graph_summary known = {.sums = field->sums,
                           .edges = view->totals->edges,
                           .vertices = es_vertex_count(context),
                           .pairs = es_pair_count(view)};
    return read_shape(&known.shape, context) ? completeness_json(context, &known) : NULL;
}
