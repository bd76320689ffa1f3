#include "service/signals.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

static atomic_bool stopping, reloading;
static atomic_int bell = -1;

static void on_signal(int number)
{
    int cause = errno;
    if (number == SIGTERM || number == SIGINT)
        stopping = true;
    if (number == SIGHUP)
        reloading = true;
    eventfd_write(bell, 1);
    errno = cause;
}

bool signals_catch(error *err)
{
    int old = atomic_exchange(&bell, eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK));
    if (old >= 0)
        close(old);
    if (bell < 0)
        return FAIL(err, ERROR_SYSTEM, "cannot catch signals: %s", strerror(errno));
    const struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    /* SIGIO tells of a broken lease, and SIGXFSZ of a write that also fails with an error. */
    const int caught[] = {SIGTERM, SIGINT, SIGHUP, SIGCHLD, SIGPIPE, SIGIO, SIGXFSZ};
    for (size_t i = 0; i < sizeof caught / sizeof *caught; i++)
        sigaction(caught[i], &action, NULL);
    return true;
}

int signals_descriptor(void)
{
    return bell;
}

void signals_drain(void)
{
    eventfd_t rings = 0;
    eventfd_read(bell, &rings);
}

bool signals_stopping(void)
{
    return stopping;
}

bool signals_take_reload(void)
{
    return atomic_exchange(&reloading, false);
}
