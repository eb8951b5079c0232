#include "daemon/engine/worker.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/core/memory.h"

struct request {
    struct settings settings;
    struct stream stream;
};

struct worker {
    struct engine *engine;
    pthread_t thread;
    pthread_cond_t wake;
    pthread_mutex_t lock; /* guards the rest, and is never held during a design */
    struct request request;
    bool requested, cancelled, stopping;
    struct tuning_notes notes;
};

static bool wait_for_request(struct worker *worker, struct request *request)
{
    pthread_mutex_lock(&worker->lock);
    while (!worker->requested && !worker->stopping)
        pthread_cond_wait(&worker->wake, &worker->lock);
    *request = worker->request;
    worker->requested = worker->cancelled = false;
    const bool go_on = !worker->stopping;
    pthread_mutex_unlock(&worker->lock);
    return go_on;
}

static void deliver(struct worker *worker, struct tuning *tuning)
{
    pthread_mutex_lock(&worker->lock);
    if (worker->cancelled) {
        tuning_free(tuning);
    } else {
        worker->notes = tuning->notes;
        engine_offer(worker->engine, tuning);
    }
    pthread_mutex_unlock(&worker->lock);
}

static void *work(void *context)
{
    struct worker *worker = context;
    struct request request;
    while (wait_for_request(worker, &request))
        deliver(worker, tuning_design(&request.settings, request.stream));
    return NULL;
}

struct worker *worker_new(struct engine *engine, struct report *report)
{
    struct worker *worker = allocate(1, sizeof *worker);
    *worker = (struct worker){
        .engine = engine, .wake = PTHREAD_COND_INITIALIZER, .lock = PTHREAD_MUTEX_INITIALIZER};
    const int error = pthread_create(&worker->thread, NULL, work, worker);
    if (error) {
        report_add(report, "cannot start a thread: %s", strerror(error));
        free(worker);
        return NULL;
    }
    pthread_setname_np(worker->thread, "hearthru-worker");
    return worker;
}

void worker_free(struct worker *worker)
{
    if (!worker)
        return;
    pthread_mutex_lock(&worker->lock);
    worker->stopping = true;
    pthread_cond_signal(&worker->wake);
    pthread_mutex_unlock(&worker->lock);
    pthread_join(worker->thread, NULL);
    free(worker);
}

void worker_request(struct worker *worker, const struct settings *settings, struct stream stream)
{
    pthread_mutex_lock(&worker->lock);
    worker->request = (struct request){*settings, stream};
    worker->requested = true;
    pthread_cond_signal(&worker->wake);
    pthread_mutex_unlock(&worker->lock);
}

void worker_cancel(struct worker *worker)
{
    pthread_mutex_lock(&worker->lock);
    worker->requested = false;
    worker->cancelled = true;
    pthread_mutex_unlock(&worker->lock);
}

struct tuning_notes worker_notes(struct worker *worker)
{
    pthread_mutex_lock(&worker->lock);
    const struct tuning_notes notes = worker->notes;
    pthread_mutex_unlock(&worker->lock);
    return notes;
}
