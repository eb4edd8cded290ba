/* A thread that adds batches to panes' sketches, so that the thread that reads only has to decode.
 *
 * Batches are added in the order given. Until its ticket has been awaited, the sketch of a batch's
 * pane belongs to this thread. */
#pragma once

#include "aggregate/pane.h"

typedef struct es_updater es_updater;

es_updater *es_updater_start(es_error *error);
/* Drops what has not been begun. */
void es_updater_free(es_updater *updater);

/* Takes the pane's pending batch, and leaves it an empty one or none. Waits while a few batches are
 * ahead. `origin` names the input in an error. This and es_updater_await fail once any batch has.
 */
bool es_updater_add(es_updater *updater, es_pane *pane, const char *origin, es_error *error);
/* Stands for all batches so far. */
uint64_t es_updater_ticket(es_updater *updater);
/* From any thread. */
bool es_updater_await(es_updater *updater, uint64_t ticket, es_error *error);
/* How long es_updater_add has waited in all. For the thread that adds. */
int64_t es_updater_waited_us(const es_updater *updater);
