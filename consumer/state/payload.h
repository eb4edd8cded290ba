/* A snapshot's sketch, compressed and checksummed. */
#pragma once

#include "state/manifest.h"

/* Fills in the manifest's sizes and hash, and seals it. */
bool es_payload_pack(es_bytes sketch, es_buffer *payload, es_manifest *manifest, es_error *error);
bool es_payload_check(const es_buffer *payload, const es_manifest *manifest, es_error *error);
/* Replaces what `sketch` holds. Damage is ES_ERROR_INPUT. */
bool es_payload_unpack(const es_buffer *payload, const es_manifest *manifest, es_buffer *sketch,
                       es_error *error);
