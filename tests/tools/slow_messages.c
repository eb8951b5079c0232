/* Preloaded, it has a client read the server's messages late, as on a busy machine. A player then
 * goes on feeding a link that is gone. */
#include <poll.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { DELAY_MS = 30 };

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc's are reserved
ssize_t recvmsg(int descriptor, struct msghdr *message, int flags)
{
    poll(NULL, 0, DELAY_MS);
    return syscall(SYS_recvmsg, descriptor, message, flags);
}
