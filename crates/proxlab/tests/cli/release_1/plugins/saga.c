/* A plugin written for release 1. NEVER EDIT THIS FILE. It is BSAPA, or Point-SAGA with
 * `store=after`, and it names what the header declares. */
#include <stdlib.h>
#include <string.h>

#include "proxlab.h"

/* The table's slopes, block after block, and then room for two blocks more. */
typedef struct { int stores_after; double slopes[]; } State;

static void store(State *state, const ProxlabHost *host, size_t block, const double *slopes) {
    double *stored = state->slopes + block * host->width;
    double *change = state->slopes + host->blocks * host->width;
    for (size_t row = 0; row < host->width; row++) {
        change[row] = (slopes[row] - stored[row]) * (1.0 / (double)host->blocks);
        stored[row] = slopes[row];
    }
    host->add_to_drift(host, block, change, host->width);
}

static int32_t start(const ProxlabHost *host, const double *arguments, size_t count, void **out) {
    State *state = *out = calloc(1, sizeof(State) + (host->blocks + 2) * host->width * sizeof(double));
    if (state == NULL || count != 1) return PROXLAB_FAILED;
    state->stores_after = arguments[0] == 1;
    double x[host->dimension], *slopes = state->slopes + (host->blocks + 1) * host->width;
    host->iterate(host, x, host->dimension);
    for (size_t block = 0; block < host->blocks; block++) {
        host->slopes_at(host, x, host->dimension, block, slopes, host->width);
        store(state, host, block, slopes);
    }
    return PROXLAB_OK;
}

static int32_t correction(const void *state, const ProxlabHost *host, size_t block, double *slopes) {
    memcpy(slopes, ((const State *)state)->slopes + block * host->width, host->width * sizeof(double));
    return PROXLAB_OK;
}

static int32_t update(void *state, const ProxlabHost *host, const ProxlabStep *step) {
    store(state, host, step->block, ((State *)state)->stores_after ? step->after : step->before);
    return PROXLAB_OK;
}

const ProxlabPlugin *proxlab_plugin(void) {
    static const char *const words[] = {"before", "after"};
    static const ProxlabParameter parameter = {
        .name = "store", .about = "which slopes to keep", .kind = PROXLAB_CHOICE,
        .least = 0, .most = 0, .preset = 0, .words = words, .word_count = 2,
    };
    static const ProxlabPlugin plugin = {
        .version = PROXLAB_ABI_VERSION, .size = sizeof(ProxlabPlugin),
        .name = "old-saga", .about = "a table of slopes",
        .flags = PROXLAB_READS_BEFORE | PROXLAB_READS_AFTER,
        .parameters = &parameter, .parameter_count = 1,
        .start = start, .correction = correction, .dense_correction = NULL,
        .update = update, .finish = free,
    };
    return &plugin;
}
