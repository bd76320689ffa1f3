/* Signals as flags and a descriptor to poll. A signalfd would not do: OpenBLAS starts a thread
 * before main(), and that thread blocks nothing. */
#pragma once

#include "core/error.h"

/* Catches SIGTERM, SIGINT, SIGHUP and SIGCHLD. A forked child calls it again. */
bool signals_catch(error *err);

/* Readable after a signal, until signals_drain(). */
int signals_descriptor(void);
void signals_drain(void);

bool signals_stopping(void);

/* True once for each SIGHUP. */
bool signals_take_reload(void);
