/* jack_client_close() cancels libjack's thread for notices. If that thread is just then hearing of
 * a client that comes or goes, it dies with a lock held and the call never returns (jack2 bug 395).
 */
#pragma once

#include <jack/jack.h>
#include <stdbool.h>
#include <sys/types.h>

/* `messenger` is the thread that told of the server's end, or 0 if the server is there. No period
 * runs after this. False if libjack is left hanging, and may still make other calls back. */
bool jack_close_carefully(jack_client_t *client, pid_t messenger);

/* While this holds, jack_client_open() would hang too. */
bool jack_close_is_hanging(void);
