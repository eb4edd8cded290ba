#include "estimate/best_cut.h"

#include <math.h>

/* The sets come in Gray-code order, each one vertex away from the last. A vertex that joins gains
 * its out-edges, less all edges that it shares with the set: those out are inside now, and so are
 * those in, which were cut. */
double es_best_cut(const es_graph *graph) {
    double shared[ES_MAX_BEST_CUT_VERTICES][ES_MAX_BEST_CUT_VERTICES] = {{0}};
    double gains[ES_MAX_BEST_CUT_VERTICES] = {0};
    for (size_t i = 0; i < graph->link_count; i++) {
        const es_link *link = &graph->links[i];
        for (size_t end = 0; end < 2; end++) {
            shared[link->ends[end]][link->ends[!end]] = es_link_weight(link);
            gains[link->ends[end]] += link->edges[end];
        }
    }
    double cut = 0;
    double best = 0;
    for (uint32_t step = 1, set = 0; step >> graph->vertex_count == 0; step++) {
        const int vertex = __builtin_ctz(step);
        set ^= UINT32_C(1) << vertex;
        const double sign = set >> vertex & 1 ? 1 : -1;
        cut += sign * gains[vertex];
        for (size_t other = 0; other < ES_MAX_BEST_CUT_VERTICES; other++) {
            gains[other] -= sign * shared[vertex][other];
        }
        best = fmax(best, cut);
    }
    return best;
}
