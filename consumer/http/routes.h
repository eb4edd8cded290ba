/* What each path answers. */
#pragma once

#include "http/service_status.h"

typedef struct es_reply {
    unsigned status;
    const char *type;
    es_buffer body; /* the caller releases it; it may have failed */
} es_reply;

es_reply es_route(es_service_status *status, const char *method, const char *path);
