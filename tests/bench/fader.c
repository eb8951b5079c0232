/* Times an OSC packet to the first changed sample, as a JACK client around a running daemon.
 *
 *   fader OSC_PORT LABEL */
#include <jack/jack.h>
#include <lo/lo.h>
#include <math.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>

#include "tests/bench/timing.h"

enum { MOVES = 21, STEADY_MS = 700, TONE_FRAMES = 16 };
#define CHANGE 1e-5F

static jack_port_t *out, *in;
static atomic_bool waiting;
static _Atomic double changed_at_s;

/* The tone repeats in every period, so any change of the output is the fader's doing. */
static int process(jack_nframes_t frames, void *unused)
{
    (void)unused;
    static float last;
    const float heard = ((const float *)jack_port_get_buffer(in, frames))[frames - 1];
    if (waiting && fabsf(heard - last) > CHANGE) {
        changed_at_s = clock_now_s();
        waiting = false;
    }
    last = heard;
    float *played = jack_port_get_buffer(out, frames);
    for (size_t n = 0; n < frames; n++)
        played[n] = 0.2F * cosf(2.0F * (float)M_PI * (float)n / TONE_FRAMES);
    return 0;
}

int main(int count, char *arguments[])
{
    jack_client_t *client = jack_client_open("fader", JackNoStartServer, NULL);
    if (count != 3 || !client)
        return EXIT_FAILURE;
    out = jack_port_register(client, "out", JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput, 0);
    in = jack_port_register(client, "in", JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput, 0);
    jack_set_process_callback(client, process, NULL);
    if (jack_activate(client) || jack_connect(client, "fader:out", "hearthru:mic_l") ||
        jack_connect(client, "hearthru:out_l", "fader:in"))
        return EXIT_FAILURE;

    lo_address daemon = lo_address_new("127.0.0.1", arguments[1]);
    double times_s[MOVES];
    for (size_t move = 0; move < MOVES; move++) {
        clock_sleep_ms(STEADY_MS);
        waiting = true;
        const double sent_at_s = clock_now_s();
        lo_send(daemon, "/hearthrough/gain", "f", move % 2 ? 0.0 : -6.0);
        while (waiting)
            clock_sleep_ms(1);
        times_s[move] = changed_at_s - sent_at_s;
    }
    const struct timing timing = timing_of(times_s, MOVES);
    printf("%-12s median %5.1f ms, slowest %5.1f ms\n", arguments[2], 1000 * timing.median_s,
           1000 * timing.p99_s);
    lo_address_free(daemon);
    return jack_client_close(client);
}
