#include "fibers.h"

#include "simulation.h"

#include <sanitizer/common_interface_defs.h>

/* These are NULL without AddressSanitizer. */
#pragma weak __sanitizer_start_switch_fiber
#pragma weak __sanitizer_finish_switch_fiber

enum { MOST_FIBERS = 1 + (3 * MOST_PROCESSES), STACK_BYTES = 256 << 10, FIRST_MS = 1000000 };

static struct {
    fiber all[MOST_FIBERS];
    size_t count; /* none beyond is in use */
    fiber *current;
    fiber *previous;
    int64_t now_ms;
    _Alignas(16) char stacks[MOST_FIBERS][STACK_BYTES];
} fibers;

void fibers_reset(void) {
    fibers.current = fibers.all;
    fibers.current->in_use = true;
    fibers.count = 1;
    fibers.now_ms = FIRST_MS;
}

int64_t now_ms(void) {
    return fibers.now_ms;
}

fiber *current_fiber(void) {
    return fibers.current;
}

static void finish_switch(void *fake_stack) {
    if (__sanitizer_finish_switch_fiber) {
        __sanitizer_finish_switch_fiber(fake_stack, &fibers.previous->stack,
                                        &fibers.previous->stack_bytes);
    }
}

static fiber *earliest_fiber(int64_t *due_ms) {
    fiber *earliest = NULL;
    *due_ms = NEVER;
    for (fiber *next = fibers.all; next < fibers.all + fibers.count; next++) {
        if (next->in_use && !next->finished) {
            const int64_t wake_ms = es_max(next->wake_ms, next->owner ? next->owner->thaw_ms : 0);
            earliest = wake_ms < *due_ms ? next : earliest;
            *due_ms = es_min(*due_ms, wake_ms);
        }
    }
    return earliest;
}

static void run_next(void) {
    int64_t due_ms = 0;
    fiber *const self = fibers.current;
    fiber *const next = earliest_fiber(&due_ms);
    require(next, "all threads wait for each other");
    fibers.now_ms = es_max(fibers.now_ms, due_ms);
    if (next == self) {
        return;
    }
    void *fake_stack = NULL;
    fibers.previous = self;
    fibers.current = next;
    if (__sanitizer_start_switch_fiber) {
        __sanitizer_start_switch_fiber(self->finished ? NULL : &fake_stack, next->stack,
                                       next->stack_bytes);
    }
    swapcontext(&self->context, &next->context);
    finish_switch(fake_stack);
}

static void enter(void) {
    finish_switch(NULL);
    fiber *self = fibers.current;
    self->run(self->argument);
    self->finished = true;
    fibers_signal(self);
    run_next();
}

fiber *fiber_start(process *owner, void *(*run)(void *argument), void *argument) {
    size_t slot = 1;
    while (slot < MOST_FIBERS && fibers.all[slot].in_use) {
        slot++;
    }
    require(slot < MOST_FIBERS, "the processes have more threads than the simulator expects");
    fibers.count = slot < fibers.count ? fibers.count : slot + 1;
    fiber *made = &fibers.all[slot];
    *made = (fiber){.stack = fibers.stacks[slot],
                    .stack_bytes = STACK_BYTES,
                    .run = run,
                    .argument = argument,
                    .owner = owner,
                    .in_use = true,
                    .wake_ms = fibers.now_ms};
    getcontext(&made->context);
    made->context.uc_stack = (stack_t){.ss_sp = fibers.stacks[slot], .ss_size = STACK_BYTES};
    makecontext(&made->context, enter, 0);
    return made;
}

void fiber_join(fiber *joined) {
    while (!joined->finished) {
        fiber_wait(joined, NEVER);
    }
    joined->in_use = false;
}

void fiber_wait(const void *awaited, int64_t deadline_ms) {
    fibers.current->awaited = awaited;
    fibers.current->wake_ms = deadline_ms;
    run_next();
    fibers.current->awaited = NULL;
}

void fiber_sleep(int64_t duration_ms) {
    fiber_wait(NULL, fibers.now_ms + duration_ms);
}

void fibers_signal(const void *awaited) {
    for (fiber *next = fibers.all; next < fibers.all + fibers.count; next++) {
        if (next->awaited == awaited) {
            next->wake_ms = es_min(next->wake_ms, fibers.now_ms);
        }
    }
}
