#pragma once

#include "sketch/hash_sample.h"

/* An es_sample with the entries of the pair sample: all pairs among a sample of the vertices, whose
 * rate is es_sample_rate. Of this and the vertex sample, the one with the higher level has vertices
 * that the other has too. */
extern const es_part_type es_induced_sample_type;
