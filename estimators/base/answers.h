/* The inside of es_answers. The program builds its reports on this tree, while the public header
 * keeps it opaque so that other users need no jansson. */
#pragma once

#include "base/json.h"

struct es_answers {
    json_t *root; /* {"notes": [...], "estimates": {...}} */
};
