/* What crosses between threads. These earn their keep under ThreadSanitizer. */
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

#include "daemon/design/worker.h"
#include "daemon/engine/ring.h"
#include "daemon/settings/layers.h"
#include "dsp/core/units.h"
#include "tests/unit/unit.h"

enum { ITEMS = 200000, REQUESTS = 3000, PERIOD = 32 };

static void *count_into(void *ring)
{
    for (size_t next = 0; next < ITEMS; sched_yield()) {
        size_t batch[37];
        for (size_t i = 0; i < COUNT_OF(batch); i++)
            batch[i] = next + i;
        next += ring_write(ring, batch, smaller(COUNT_OF(batch), ITEMS - next));
    }
    return NULL;
}

TEST(a_ring_keeps_every_item_in_order)
{
    struct ring *ring = ring_new(200, sizeof(size_t));
    pthread_t writer;
    pthread_create(&writer, NULL, count_into, ring);
    for (size_t next = 0; next < ITEMS; sched_yield()) {
        size_t batch[53];
        const size_t got = ring_read(ring, batch, COUNT_OF(batch));
        for (size_t i = 0; i < got; i++)
            assert_int_equal(batch[i], next++);
    }
    pthread_join(writer, NULL);
    assert_int_equal(ring_readable(ring), 0);
    ring_free(ring);
}

static atomic_bool stopping;
static _Atomic float last_output;

static void *run_audio(void *engine)
{
    float samples[PORT_COUNT][PERIOD] = {0};
    float *buffers[PORT_COUNT];
    for (size_t port = 0; port < PORT_COUNT; port++)
        buffers[port] = samples[port];
    samples[PORT_MIC_L][PERIOD - 1] = 0.5F;
    while (!stopping) {
        engine_process(engine, buffers, PERIOD);
        last_output = samples[PORT_OUT_L][PERIOD - 1];
    }
    return NULL;
}

TEST(the_newest_request_wins)
{
    struct settings settings;
    layers_resolve(&(struct layers){0}, &settings);
    settings.hearthrough.mode = MODE_DIRECT;
    const struct stream stream = {.rate_hz = 48000, .open = true};
    struct engine *engine = engine_new();
    struct worker *worker = worker_new(engine, -1, &(struct report){0});
    engine_start(engine, tuning_new(&settings, (struct stream){.rate_hz = 48000}));
    pthread_t audio;
    pthread_create(&audio, NULL, run_audio, engine);

    for (int i = REQUESTS; i >= 0; i--, sched_yield()) {
        settings.hearthrough.gain_db = -20.0 - i % 40 - (i > 0);
        worker_request(worker, &settings, stream);
    }
    for (int waited_ms = 0; last_output != 0.05F && waited_ms < 20000; waited_ms++)
        nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
    worker_free(worker);
    stopping = true;
    pthread_join(audio, NULL);
    assert_float_equal(last_output, 0.05F, 1e-7F);
    engine_free(engine);
}

RUN_TESTS(cmocka_unit_test(a_ring_keeps_every_item_in_order),
          cmocka_unit_test(the_newest_request_wins))
