/* Coroutines on a simulated clock. One runs at a time, and time passes only while all wait. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <ucontext.h>

typedef struct process process;

typedef struct fiber {
    ucontext_t context;
    const void *stack;
    size_t stack_bytes;
    void *(*run)(void *argument);
    void *argument;
    process *owner; /* NULL for the first fiber, which directs the others */
    bool in_use;    /* until it is joined */
    bool finished;
    int64_t wake_ms;
    const void *awaited; /* a signal to this address wakes it early */
    int64_t cpu_us;
} fiber;

#define NEVER INT64_MAX

/* Makes the caller the first fiber, and sets the clock back. No other may be left. */
void fibers_reset(void);
int64_t now_ms(void);
fiber *current_fiber(void);

fiber *fiber_start(process *owner, void *(*run)(void *argument), void *argument);
void fiber_join(fiber *joined);
/* `awaited` may be NULL. */
void fiber_wait(const void *awaited, int64_t deadline_ms);
void fiber_sleep(int64_t duration_ms);
void fibers_signal(const void *awaited);
