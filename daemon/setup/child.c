#include "daemon/setup/child.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

pid_t child_start(const char *const words[], bool is_quiet)
{
    fflush(stdout);
    const pid_t child = fork();
    if (child != 0)
        return child;
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    const int nowhere = is_quiet ? open("/dev/null", O_WRONLY | O_CLOEXEC) : -1;
    if (nowhere >= 0)
        dup2(nowhere, STDERR_FILENO);
    execvp(words[0], (char *const *)words);
    _exit(EXIT_FAILURE);
}

bool child_wait(pid_t child)
{
    int status = -1;
    if (child > 0)
        TEMP_FAILURE_RETRY(waitpid(child, &status, 0));
    return status == 0;
}

bool child_run(const char *const words[], struct report *report)
{
    return child_wait(child_start(words, false)) ||
           report_add(report, "%s %s failed", words[0], words[1]);
}
