#pragma once

#include "statistics/intervals.h"
#include "estimate/heavy_hitters.h"

/* The sum of degree^power over the vertices of positive degree. `negative` says that others exist.
 */
es_figure es_power_sum(const es_degrees *degrees, double power, bool negative);
