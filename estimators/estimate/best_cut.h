#pragma once

#include "estimate/graph.h"

enum { ES_MAX_BEST_CUT_VERTICES = 20 };

/* The most edges that run from a set of vertices to the others, by trying every set. */
double es_best_cut(const es_graph *graph);
