#include "web/options.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>

const setting_section web_settings = {
    "web",
    (const setting[]){
        {"port", SETTING_INTEGER, offsetof(web_options, port), "0",
         "The port of the read-only web server; 0 for no server", .most = UINT16_MAX},
        {"address", SETTING_TEXT, offsetof(web_options, address), "127.0.0.1",
         .help = "The IP address that it listens on"},
        {0},
    },
};

struct addrinfo *web_address(const web_options *where, error *err)
{
    const struct addrinfo hints = {.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV,
                                   .ai_socktype = SOCK_STREAM};
    char port[sizeof "65535"];
    snprintf(port, sizeof port, "%u", (uint16_t)where->port);
    const char *host = strcmp(where->address, "localhost") == 0 ? "127.0.0.1" : where->address;
    struct addrinfo *found = NULL;
    if (getaddrinfo(host, port, &hints, &found) == 0)
        return found;
    error_set(err, ERROR_SETTINGS,
              "address cannot be '%.60s'; give an IP address, such as 127.0.0.1 or 0.0.0.0",
              where->address);
    return NULL;
}

bool web_check(const web_options *where, error *err)
{
    struct addrinfo *found = web_address(where, err);
    if (!found)
        return false;
    freeaddrinfo(found);
    return true;
}
