#include "tests/support/http.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool endpoint_parse(const char *text, struct endpoint *endpoint)
{
    const char *address = strstr(text, "http://127.0.0.1:");
    const char *token = strstr(text, "token=");
    if (address == NULL || token == NULL) {
        return false;
    }
    endpoint->port = (unsigned)strtoul(address + strlen("http://127.0.0.1:"), NULL, 10);
    return snprintf(endpoint->token, sizeof endpoint->token, "%.32s", token + strlen("token=")) ==
           32;
}

int http_send(const struct endpoint *endpoint, const char *request, int receive_buffer)
{
    struct sockaddr_in address = {.sin_family = AF_INET,
                                  .sin_port = htons((uint16_t)endpoint->port),
                                  .sin_addr = {htonl(INADDR_LOOPBACK)}};
    int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){.tv_sec = 60},
               sizeof(struct timeval));
    if (receive_buffer > 0) {
        setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &receive_buffer, sizeof receive_buffer);
    }
    if (connect(fd, (struct sockaddr *)&address, sizeof address) != 0 ||
        send(fd, request, strlen(request), MSG_NOSIGNAL) < 0) {
        close(fd);
        return -1;
    }
    return fd;
}

int http_open_stream(const struct endpoint *endpoint, const char *query, int receive_buffer)
{
    char request[512];
    snprintf(request, sizeof request,
             "GET /api/v1/stream?token=%s%s HTTP/1.0\r\nHost: localhost\r\n\r\n", endpoint->token,
             query);
    return http_send(endpoint, request, receive_buffer);
}
