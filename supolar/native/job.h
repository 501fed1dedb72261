/* What the module and the loops share: one call's arrays, and how much scratch it needs. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdint.h>
#include <tgmath.h>

#define INLINE static inline __attribute__((always_inline))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define PART (4 * TILE)
#define TILE 128 /* samples worked on at a time, to stay in the first-level cache */
#define FOLLOW_PITCH (PART + 8) /* between the rows of covariances in following.h */
#define STRETCH 768 /* and in each of four stretches, for the second */

typedef Py_ssize_t len;

/* In the order of supolar.native.Op, which checks their count. */
enum { ANALYSE, COVARIANCE, BEAM, AGC, MEAN, TAPERED, SPAN, EIGEN, ASPECT, CHOLESKY, ANGLE, IBM, COPY, OFFSETS,
       SWAP, LINE, ADD, MIX, SHIFT, NORMAL, MOVE, OCTAVE, FOLLOW, CELLS, POLARISED, MOMENTS, TRIALS, MODES, RADON,
       REBUILT, FRAMES, UNFRAMES, SPECTRA, TRACES, ANALYTIC, FILTER, OPS };
enum { DEMEAN = 1, COMPLEX = 2, NO_THIRD = 4, PAIRED = 8 }; /* flags; the last says that real and imaginary parts alternate */

typedef struct {
    int op, flags;
    len count, ns, n; /* stations or rows; samples in each; the window's length */
    Py_buffer in, out, extra, table; /* each station or row is contiguous; the steps between them may be any */
    double *scratch;
} Job;

INLINE void *row(const Py_buffer *array, len k) { return (char *)array->buf + k * array->strides[0]; }

/* Floats from one trace of a station to the next, for the loops that supolar.native lists as taking any. */
INLINE len gap(const Py_buffer *array) { return array->strides[1] / sizeof(float); }

/* See sums.h. A tile has few windows, so that it stays in the cache; only a beam takes all of a trace at once. */
INLINE len stretch_of(const Job *job)
{
    len n = job->n, windows = ((job->ns - 1 + n / 2) / n + 4) / 4, tiles = job->op == BEAM ? 1 : (windows * n - 1) / STRETCH + 1;
    return ((windows - 1) / tiles + 1) * n;
}

/* Rows of scratch, which are spaced so that they do not compete for cache lines. */
INLINE len rows_of(const Job *job) { return job->op < BEAM ? 9 : job->op == BEAM ? 14 : 2; }
INLINE len pitch_of(len stretch) { return (4 * stretch / 512 + 1) * 512 + 56; }

/* In doubles. */
INLINE len scratch_size(const Job *job)
{
    len ns = job->ns, n = job->n;
    if (job->op <= MEAN)
        return rows_of(job) * pitch_of(stretch_of(job)) + n + 32 + 4 * (job->op < BEAM ? 9 : 4) * (stretch_of(job) + 2 * n);
    if (job->op >= FRAMES)
        return 33 * (n + 1);
    if (job->op == FOLLOW)
        return 6 * FOLLOW_PITCH + 4 * (ns + 1) + 12 * n;
    if (job->op == OCTAVE)
        return (2 + n) * (ns + 96) / 2 + 1;
    if (job->op >= MODES)
        return n;
    if (job->op == TRIALS)
        return 3 * n;
    if (job->op == CELLS)
        return 27 * (n + 2);
    if (job->op == ASPECT)
        return 3 * (ns + TILE + 2 * n) + 2 * n * TILE;
    return job->op == CHOLESKY ? 16 * (ns * (ns + 1) / 2 + job->flags * ns) : job->op == MOVE ? 2 * (ns + 32) + n : 1;
}

void work_portable(const Job *), work_avx2(const Job *), work_avx512(const Job *);
