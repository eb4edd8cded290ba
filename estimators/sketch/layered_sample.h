#pragma once

#include "sketch/hash_sample.h"

/* An es_sample with the entries of the pair sample. Of a vertex whose draw is the share h of all
 * draws, it has the pairs that a pair sample would have at es_sample_rate / h. */
extern const es_part_type es_layered_sample_type;
