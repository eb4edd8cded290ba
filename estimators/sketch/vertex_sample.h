#pragma once

#include "sketch/hash_sample.h"

/* An es_sample from a vertex to its out- and in-degree. */
extern const es_part_type es_vertex_sample_type;
