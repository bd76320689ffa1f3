/* The [web] section. */
#pragma once

#include "core/setting.h"

#include <netdb.h>

typedef struct {
    long port; /* 0 for no server */
    const char *address;
} web_options;

extern const setting_section web_settings;

/* Asks no name server. The result is for freeaddrinfo(). */
struct addrinfo *web_address(const web_options *where, error *err);

bool web_check(const web_options *where, error *err);
