/* The worker's thread that adds batches to sketches, so that polling only has to decode.
 *
 * Batches are added in the order given. Until its ticket has been awaited, a batch's sketch belongs
 * to this thread. */
#pragma once

#include "state/manifest.h"
#include "worker/pending_batch.h"

typedef struct es_updater es_updater;

es_updater *es_updater_start(es_error *error);
/* Drops what has not been begun. */
void es_updater_free(es_updater *updater);

/* Takes the pending batch's edges, which lead up to `position`, and leaves it empty. Waits while a
 * few batches are ahead. This and the next fail once any batch has. */
bool es_updater_add(es_updater *updater, es_pending_batch *pending, es_sketch *sketch,
                    const es_position *position, es_error *error);
/* Stands for all batches so far. */
uint64_t es_updater_ticket(es_updater *updater);
/* From any thread. */
bool es_updater_await(es_updater *updater, uint64_t ticket, es_error *error);
