/* Lists of numbers such as 0-3,8. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

bool es_ranges_are_valid(const char *text);
bool es_ranges_hold(const char *text, int64_t number);
