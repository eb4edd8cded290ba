/* Ids are compared byte for byte. Where sampled ones differ only in letter case or in leading
 * zeros, one vertex has most likely been split in two, and the report says so. */
#pragma once

#include "estimate/estimator_context.h"

void es_note_similar_ids(es_estimator_context *context);
