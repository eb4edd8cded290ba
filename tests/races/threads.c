/* Debian's librdkafka uses C11 threads, which glibc runs past ThreadSanitizer's eyes: it would miss
 * their locks, and crash in their threads. These stand in for them, by way of the POSIX calls that
 * it does watch. In glibc the two kinds of object have the same layout. */
#include <errno.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <threads.h>

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's names are reserved

typedef struct launch {
    thrd_start_t function;
    void *argument;
} launch;

static int outcome(int code) {
    if (code == ETIMEDOUT) {
        return thrd_timedout;
    }
    return code ? thrd_error : thrd_success;
}

static void *run(void *argument) {
    const launch what = *(launch *)argument;
    free(argument);
    what.function(what.argument);
    return NULL;
}

#pragma GCC visibility push(default)

int thrd_create(thrd_t *thread, thrd_start_t function, void *argument) {
    launch *what = malloc(sizeof *what);
    if (!what) {
        return thrd_nomem;
    }
    *what = (launch){function, argument};
    return outcome(pthread_create(thread, NULL, run, what));
}

int thrd_join(thrd_t thread, int *result) {
    if (result) {
        *result = 0;
    }
    return outcome(pthread_join(thread, NULL));
}

int thrd_detach(thrd_t thread) {
    return outcome(pthread_detach(thread));
}

void call_once(once_flag *flag, void (*function)(void)) {
    pthread_once((pthread_once_t *)flag, function);
}

int mtx_init(mtx_t *mutex, int type) {
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_settype(&attributes, type & mtx_recursive ? PTHREAD_MUTEX_RECURSIVE
                                                                : PTHREAD_MUTEX_NORMAL);
    return outcome(pthread_mutex_init((pthread_mutex_t *)mutex, &attributes));
}

int mtx_lock(mtx_t *mutex) {
    return outcome(pthread_mutex_lock((pthread_mutex_t *)mutex));
}

int mtx_unlock(mtx_t *mutex) {
    return outcome(pthread_mutex_unlock((pthread_mutex_t *)mutex));
}

void mtx_destroy(mtx_t *mutex) {
    pthread_mutex_destroy((pthread_mutex_t *)mutex);
}

int cnd_init(cnd_t *condition) {
    return outcome(pthread_cond_init((pthread_cond_t *)condition, NULL));
}

int cnd_signal(cnd_t *condition) {
    return outcome(pthread_cond_signal((pthread_cond_t *)condition));
}

int cnd_broadcast(cnd_t *condition) {
    return outcome(pthread_cond_broadcast((pthread_cond_t *)condition));
}

int cnd_wait(cnd_t *condition, mtx_t *mutex) {
    return outcome(pthread_cond_wait((pthread_cond_t *)condition, (pthread_mutex_t *)mutex));
}

int cnd_timedwait(cnd_t *restrict condition, mtx_t *restrict mutex,
                  const struct timespec *restrict deadline) {
    return outcome(
        pthread_cond_timedwait((pthread_cond_t *)condition, (pthread_mutex_t *)mutex, deadline));
}

void cnd_destroy(cnd_t *condition) {
    pthread_cond_destroy((pthread_cond_t *)condition);
}

#pragma GCC visibility pop

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
