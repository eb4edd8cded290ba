/* Reading the values of the settings that are handed on to the library. */
#pragma once

#include "cli/setting_table.h"

es_setter es_set_seed;
es_setter es_set_sketch_size;
es_setter es_set_estimators;
es_setter es_set_sample_level;
es_setter es_set_hubs;
es_setter es_set_vertex_range;
es_setter es_set_moments;
es_setter es_set_canonical;
es_setter es_set_l2_promise;
es_setter es_set_projection_size;
