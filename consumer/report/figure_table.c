/* The report's scalar figures, and the sections that the terminal groups them in. */
#include "report/figure_table.h"

#include "base/error.h"

static const es_figure_row figures[] = {
    {"summary.edges", ES_FIGURE_COUNT, "edges", .page = {"Edges", ES_CARD_HEADLINES, 1},
     .metric = {"edgesketch_graph_edges", "Net edges."}},
    {"summary.self_loops", ES_FIGURE_COUNT, "self-loops, left out",
     .page = {"Self-loops, left out", ES_CARD_SHAPE, 4}},
    {"summary.vertices", ES_FIGURE_ESTIMATE, "vertices", .page = {"Vertices", ES_CARD_HEADLINES, 2},
     .metric = {"edgesketch_graph_vertices", "Vertices with edges."}},
    {"summary.distinct_pairs", ES_FIGURE_ESTIMATE, "distinct pairs",
     .page = {"Distinct pairs", ES_CARD_HEADLINES, 3},
     .metric = {"edgesketch_graph_distinct_pairs", "Linked pairs."}},

    {"degree.max", ES_FIGURE_ESTIMATE, "largest degree",
     .page = {"Largest degree", ES_CARD_HEADLINES, 4},
     .metric = {"edgesketch_graph_max_degree", "The largest degree."}},
    {"degree.in.max", ES_FIGURE_ESTIMATE, "largest in-degree",
     .page = {"Largest in-degree", ES_CARD_DEGREES, 2}},
    {"degree.out.max", ES_FIGURE_ESTIMATE, "largest out-degree",
     .page = {"Largest out-degree", ES_CARD_DEGREES, 3}},
    {"degree.h_index", ES_FIGURE_ESTIMATE, "h-index", .page = {"h-index", ES_CARD_HEADLINES, 5},
     .metric = {"edgesketch_graph_hindex", "The h-index of the degrees."}},
    {"degree.in.h_index", ES_FIGURE_ESTIMATE, .page = {"h-index, in", ES_CARD_DEGREES, 5}},
    {"degree.out.h_index", ES_FIGURE_ESTIMATE, .page = {"h-index, out", ES_CARD_DEGREES, 6}},

    {"distinct_degree.max", ES_FIGURE_ESTIMATE, "largest distinct degree",
     .page = {"Largest distinct degree", ES_CARD_DEGREES, 4}},
    {"distinct_degree.h_index", ES_FIGURE_ESTIMATE, "h-index",
     .page = {"h-index, distinct", ES_CARD_DEGREES, 7}},

    {"moments.mean", ES_FIGURE_ESTIMATE, "mean degree", .page = {"Mean", ES_CARD_DEGREES, 1}},
    {"moments.variance", ES_FIGURE_ESTIMATE, "variance",
     .page = {"Variance", ES_CARD_MOMENTS, 1, ES_AS_SCIENTIFIC}},
    {"moments.l2_norm", ES_FIGURE_ESTIMATE, "L2 norm", .page = {"L2 norm", ES_CARD_MOMENTS, 2}},

    {"triangles.count", ES_FIGURE_ESTIMATE, "count", .page = {"Triangles", ES_CARD_HEADLINES, 6},
     .metric = {"edgesketch_graph_triangles", "Triangles."}},

    {"dicut.snapshot", ES_FIGURE_ESTIMATE, "snapshot's split",
     .page = {"One-way split by bias", ES_CARD_SHAPE, 2, ES_AS_PERCENT},
     .metric = {"edgesketch_graph_dicut_ratio", "The share of edges in a directed cut."}},
    {"dicut.total_bias", ES_FIGURE_ESTIMATE, "total bias",
     .page = {"Total bias", ES_CARD_SHAPE, 1, ES_AS_PERCENT}},

    {"spectrum.eigenvalues.0", ES_FIGURE_ESTIMATE,
     .metric = {"edgesketch_graph_largest_eigenvalue", "By magnitude."}},

    {"completeness.density", ES_FIGURE_ESTIMATE, "density",
     .page = {"Density of pairs", ES_CARD_SHAPE, 3}},
    {"completeness.complete", ES_FIGURE_VERDICT, "complete",
     .page = {"Complete graph", ES_CARD_SHAPE, 7}},
    {"completeness.complete_bipartite", ES_FIGURE_VERDICT, "complete bipartite",
     .page = {"Complete bipartite", ES_CARD_SHAPE, 8}, .sides_path = "completeness.sides"},

    {"isolated.count", ES_FIGURE_COUNT, "count", .page = {"Isolated vertices", ES_CARD_SHAPE, 5}},
    {"isolated.first", ES_FIGURE_VERTEX, "the least", .page = {"First isolated", ES_CARD_SHAPE, 6}},
};

static const es_section_row sections[] = {
    {"summary", "Size", "each figure is exact, or has a 95% interval"},
    {"degree", "Edges of a vertex", "how many vertices (up) have at least so many (across)"},
    {"distinct_degree", "Different neighbours",
     "how many vertices (up) have at least so many (across)"},
    {"moments", "Moments", "how uneven the degrees are"},
    {"triangles", "Triangles", "three vertices, each linked to the other two"},
    {"dicut", "Max-DICUT", "the largest share of edges that can run one way across a split"},
    {"spectrum", "Spectrum", "dense cores are positive, and two-sided blocks negative too"},
    {"completeness", "Completeness", "how many of the possible pairs are linked"},
    {"isolated", "Isolated vertices", "those with no edge left"},
};

const es_figure_row *es_figure_row_at(size_t index) {
    return index < ES_COUNT_OF(figures) ? &figures[index] : NULL;
}

const es_section_row *es_section_row_at(size_t index) {
    return index < ES_COUNT_OF(sections) ? &sections[index] : NULL;
}
