/* Where simulated stations tell what happens to them. Zero is nowhere. */
#ifndef STACK_SIM_LOG_H
#define STACK_SIM_LOG_H

struct station;

struct sim_log {
    void *context;
    void (*note)(void *context, const struct station *station, const char *text);
};

#endif
