#include "daemon/base/thread.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/base/log.h"

void thread_start(pthread_t *thread, const char *name, void *(*run)(void *context), void *context)
{
    const int error = pthread_create(thread, NULL, run, context);
    if (error) {
        log_error("cannot start a thread: %s", strerror(error));
        _Exit(EXIT_FAILURE);
    }
    pthread_setname_np(*thread, name);
}
