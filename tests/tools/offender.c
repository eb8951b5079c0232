/* A JACK client that breaks one rule in its callback, to prove that the trap fires.
 *
 *   offender allocate|free|lock|call|nothing */
#include <jack/jack.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static void *volatile memory;
static atomic_bool done;

static int offend(jack_nframes_t frames, void *deed)
{
    (void)frames;
    if (done)
        return 0;
    if (strcmp(deed, "allocate") == 0)
        memory = malloc(1);
    if (strcmp(deed, "free") == 0)
        free(memory);
    if (strcmp(deed, "lock") == 0)
        pthread_mutex_lock(&lock);
    if (strcmp(deed, "call") == 0)
        getppid();
    done = 1;
    return 0;
}

int main(int count, char *arguments[])
{
    jack_client_t *client = jack_client_open("offender", JackNoStartServer, NULL);
    if (count != 2 || !client)
        return EXIT_FAILURE;
    memory = malloc(1);
    jack_set_process_callback(client, offend, arguments[1]);
    jack_activate(client);
    while (!done)
        usleep(1000);
    return jack_client_close(client);
}
