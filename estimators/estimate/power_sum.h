#pragma once

#include "estimate/figure.h"
#include "estimate/heavy.h"

/* The sum of degree^power over the vertices of positive degree. `negative` says that others exist.
 */
es_figure es_power_sum(const es_degrees *degrees, double power, bool negative);
