#pragma once

#include <pthread.h>

/* It fails only for lack of memory or the like, which ends the program. */
void thread_start(pthread_t *thread, const char *name, void *(*run)(void *context), void *context);
