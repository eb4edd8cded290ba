#pragma once

#include "sketch/hash_sample.h"

/* An es_sample from a pair of vertices, the lesser key first, to the multiplicity of the edge from
 * the first to the second and of the edge back. */
extern const es_part_type es_pair_sample_type;
