/* The interface between proxlab and a variance reducer in a shared library.
 *
 * With theta the mirror point and s the slopes of the sampled block i, a step is
 *
 *     theta+ = theta + alpha (e - A_i^T s),        e = A_i^T t - drift.
 *
 * A plugin supplies the slopes t, and between steps it changes the drift through its host.
 *
 * Versions. A later release only appends to ProxlabHost, ProxlabStep and ProxlabPlugin, or adds
 * constants. proxlab loads plugins of its own version and of every earlier one. It reads the fields
 * of ProxlabPlugin that `size` covers and takes the rest as zero, so zero those that you do not set.
 * It ignores a field that it does not know, and refuses a flag that it does not know.
 *
 * Threads. Several runs may use one library at once, so keep what changes in the run's state.
 * The calls of one run never overlap, but may come from different threads. Call the host only
 * from the thread on which it called you, and before you return. Do not unwind or longjmp out.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */
#ifndef PROXLAB_H
#define PROXLAB_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PROXLAB_ABI_VERSION 1

/* What a plugin's functions return. Anything but PROXLAB_OK ends the run. */
#define PROXLAB_OK 0
#define PROXLAB_FAILED 1

/* ProxlabPlugin.flags */
#define PROXLAB_READS_BEFORE 1     /* it reads ProxlabStep.before */
#define PROXLAB_READS_AFTER 2      /* it reads ProxlabStep.after */
#define PROXLAB_BIASED 4           /* its correction need not average to zero */
#define PROXLAB_NEEDS_SMOOTHNESS 8 /* it corrects with gradients away from the new iterate */
#define PROXLAB_NO_SLOPES 16       /* it never calls `slopes` or `slopes_at`, nor reads `before` */
#define PROXLAB_NO_CORRECTION 32   /* e = 0 */
#define PROXLAB_EXPLICIT_STEP 64   /* its name alone stands for the explicit step */

/* ProxlabParameter.kind */
#define PROXLAB_REAL 0
#define PROXLAB_INTEGER 1
#define PROXLAB_CHOICE 2

/* A run. Each array comes with its length: `dimension` for a point and `width` for slopes.
 * A wrong length, or a block out of range, ends the run once the plugin returns. */
typedef struct ProxlabHost ProxlabHost;
struct ProxlabHost {
    size_t blocks;    /* n */
    size_t dimension; /* d */
    size_t width;     /* the slopes in a block: 1 for a row, or the bins of a view */

    /* These change nothing, and may be called from any function but `finish`. */

    /* Write the iterate, or the drift. O(d). */
    void (*iterate)(const ProxlabHost *, double *x, size_t dimension);
    void (*drift)(const ProxlabHost *, double *drift, size_t dimension);
    /* Write a block's slopes at the iterate, or at x. Each counts as a visit to the block. */
    void (*slopes)(const ProxlabHost *, size_t block, double *slopes, size_t width);
    void (*slopes_at)(const ProxlabHost *, const double *x, size_t dimension, size_t block,
                      double *slopes, size_t width);
    /* sum += A_block^T slopes */
    void (*add_gradient)(const ProxlabHost *, size_t block, const double *slopes, size_t width,
                         double *sum, size_t dimension);
    /* Ends the run, once the plugin returns, with the error "the reducer NAME cause". */
    void (*fail)(const ProxlabHost *, const char *cause);

    /* These may be called from `start` and `update` only. */

    /* drift += A_block^T coefficients, at the cost of the block's non-zeros. */
    void (*add_to_drift)(const ProxlabHost *, size_t block, const double *coefficients,
                         size_t width);
    /* Replace the drift, or the iterate. O(d). */
    void (*set_drift)(const ProxlabHost *, const double *drift, size_t dimension);
    void (*restart)(const ProxlabHost *, const double *x, size_t dimension);
    /* Add the iterate to a running mean; write that mean and empty it. */
    void (*tally)(const ProxlabHost *);
    void (*take_mean)(const ProxlabHost *, double *mean, size_t dimension);
    /* Uniform in [0, 1), and in 0 .. count - 1, from a stream that the run's seed fixes. */
    double (*random)(const ProxlabHost *);
    size_t (*random_index)(const ProxlabHost *, size_t count);
};

/* The step from x_k to x_{k+1}. */
typedef struct ProxlabStep {
    size_t block;
    double size;
    const double *before; /* the block's slopes at x_k; NULL without PROXLAB_READS_BEFORE */
    const double *after;  /* the same at x_{k+1}; NULL without PROXLAB_READS_AFTER */
} ProxlabStep;

/* A parameter that NAME:key=value may set. */
typedef struct ProxlabParameter {
    const char *name;
    const char *about;
    uint32_t kind;
    double least; /* the range of a number, inclusive */
    double most;
    double preset;            /* the default; NAN leaves it to the plugin */
    const char *const *words; /* of a choice, whose value is a position in this list */
    size_t word_count;
} ProxlabParameter;

typedef struct ProxlabPlugin {
    uint32_t version; /* PROXLAB_ABI_VERSION */
    uint32_t size;    /* sizeof(ProxlabPlugin) */
    const char *name; /* letters, digits, '-' and '_' */
    const char *about;
    uint32_t flags;
    const ProxlabParameter *parameters;
    size_t parameter_count;

    /* Begins a run at x_0, with no drift. `arguments` has a value for each parameter. */
    int32_t (*start)(const ProxlabHost *, const double *arguments, size_t count, void **state);
    /* Writes t. It may be asked of any block at any time, and must change nothing. */
    int32_t (*correction)(const void *state, const ProxlabHost *, size_t block, double *slopes);
    /* Adds any further part of e to d zeros, so that a step costs O(d). May be NULL. */
    int32_t (*dense_correction)(const void *state, const ProxlabHost *, size_t block,
                                double *extra);
    /* Learns from the step just taken. The iterate is now x_{k+1}. */
    int32_t (*update)(void *state, const ProxlabHost *, const ProxlabStep *);
    /* Frees a state that is not NULL, also after a failure. May be NULL. */
    void (*finish)(void *state);
    /* Returns the slopes that it keeps for each block in turn, and writes their number. The host
     * prefetches those of the next blocks, which changes no result. They must stay in place until
     * the next `update`. If there are none after `start`, it is not asked again. May be NULL. */
    const double *(*stored)(const void *state, size_t *length);
} ProxlabPlugin;

/* The one symbol that a plugin exports. What it returns must stay valid and unchanged. */
#if defined(_WIN32)
__declspec(dllexport)
#elif defined(__GNUC__)
__attribute__((visibility("default")))
#endif
const ProxlabPlugin *proxlab_plugin(void);

#ifdef __cplusplus
}
#endif

#endif
