/* The loops, as one function. It is compiled once for each instruction set, with WORK its name and SIDE
 * the floats in one of its vectors.
 * No result depends on which: each sum is made in the same order, and nothing is fused.
 */
#include "job.h"

/* `cplx` is a constant wherever it appears, so the real code carries no imaginary terms. */
#define IM(x) (cplx ? (x) : 0)
#define APART TARGET static __attribute__((noinline))
#define UNROLLED _Pragma("GCC unroll 10")
#define INDEPENDENT _Pragma("GCC ivdep")
#define NINE UNROLLED for (int r = 0; r < 9; r++)

#include "side.h"

#include "aspect.h"
#include "cholesky.h"
#include "digits.h"
#include "eigen.h"
#include "fourier.h"
#include "offsets.h"
#include "modes.h"
#include "pointwise.h"
#include "radon.h"
#include "resample.h"
#include "sums.h"

#include "beams.h"
#include "cells.h"
#include "following.h"
#include "moments.h"
#include "octaves.h"
#include "trials.h"

/* The table lists the rows that are wanted. A part of the trace at a time stays in the first-level cache. */
INLINE void analyse(const Job *job, const double *m, len pitch, const float *d, len ns, const int cplx, float *out)
{
    const int32_t *wanted = job->table.buf;
    float e[10][PART];
    int with_axis = 0;
    for (len r = 0; r < job->table.shape[0]; r++)
        with_axis |= wanted[r] >= AXIS && wanted[r] != LIN_SQRT && wanted[r] != LIN;
    for (len start = 0; start < ns; start += PART) {
        len count = MIN(PART, ns - start);
        (cplx ? eigen_complex : eigen_real)(m + start, pitch, count, job->flags & NO_THIRD ? 2 : 3, with_axis, e[0], PART);
        for (len r = 0; r < job->table.shape[0]; r++)
            derive(wanted[r], e, d + start, gap(&job->in), count, out + r * gap(&job->out) + start);
    }
}

INLINE void in_lanes(const Job *job, const int cplx)
{
    len ns = job->ns, n = job->n, stretch = stretch_of(job), pitch = pitch_of(stretch);
    double *m = job->scratch + (n / 2 + 7) / 8 * 8;
    Lanes lanes = make_lanes(ns, n, stretch, job->op < BEAM, m + rows_of(job) * pitch);
    for (len k = 0; k < job->count; k++) {
        float *in = row(&job->in, k), *out = row(&job->out, k), scale = job->op == AGC ? peak_scale(in, gap(&job->in), ns) : 0;
        lanes.next = row(&job->in, MIN(k + 1, job->count - 1)), lanes.out = (char *)out;
        for (len from = 0, lo = 0, hi; lo < ns; from += 4 * stretch, lo = hi) {
            hi = MIN(from + 4 * stretch - n / 2, ns); /* the tile gives samples lo up to hi */
            if (from != lanes.from)
                move_lanes(&lanes, from);
            if (job->op == MEAN)
                window_mean(&lanes, in + lanes.first, (float *)m), memcpy(out + lo, (float *)m + lo - from, (hi - lo) * sizeof(float));
            else if (job->op == AGC)
                agc(&lanes, in, gap(&job->in), scale, lo, hi, (float *)m, out, gap(&job->out));
            else
                boxcar_of(&lanes, in + lanes.first * (job->flags & PAIRED ? 2 : 1), gap(&job->in), job->flags, m, pitch);
            if (job->op == ANALYSE)
                analyse(job, m + lo - from, pitch, in + lo, hi - lo, cplx, out + lo);
            for (len r = 0; r < (cplx ? 9 : 6) && job->op == COVARIANCE; r++)
                memcpy((double *)out + r * ns + lo, m + r * pitch + lo - from, (hi - lo) * sizeof(double));
        }
    }
}

/* As ANALYSE for one station of real data, with a window's length for each sample. The job's n is the longest. */
INLINE void follow(const Job *job, const float *in, const int32_t *lengths, float *out)
{
    len ns = job->ns, apart = gap(&job->in);
    double *m = job->scratch;
    quad *samples = (quad *)(m + 6 * FOLLOW_PITCH);
    for (len i = 0; i < ns; i++)
        samples[i] = (quad){in[i], in[apart + i], in[2 * apart + i], in[i]};
    samples[ns] = (quad){0};
    for (len start = 0; start < ns; start += PART) {
        len count = MIN(PART, ns - start);
        following(samples, ns, lengths, start, count, job->flags & DEMEAN, (Sums *)(samples + ns + 1), m);
        analyse(job, m, FOLLOW_PITCH, in + start, count, 0, out + start);
    }
}

INLINE void covariances(const Job *job, const int cplx)
{
    if (job->op == BEAM)
        return beam(job, cplx);
    if (job->op <= MEAN)
        return in_lanes(job, cplx);
    for (len k = 0, ns = job->ns; k < job->count; k++)
        if (job->op == TAPERED)
            tapered(row(&job->in, k), ns, job->n, job->extra.buf, job->flags & DEMEAN, cplx, row(&job->out, k), ns);
        else if (job->op == SPAN)
            for (len s = 0, n = job->n; s < n; s++)
                of_span(row(&job->in, k), gap(&job->in), (int64_t *)row(&job->extra, k) + 2 * s, job->flags & DEMEAN, cplx,
                        (double *)row(&job->out, k) + s, n);
        else
            (cplx ? eigen_complex : eigen_real)(row(&job->in, k), ns, ns, 3, 1, row(&job->out, k), ns);
}

TARGET void WORK(const Job *job)
{
    if (job->op <= EIGEN)
        return job->flags & COMPLEX ? covariances(job, 1) : covariances(job, 0);
    if (job->op >= SPECTRA)
        return fourier(job);
    if (job->op == MODES)
        return modes(job);
    if (job->op == RADON || job->op == REBUILT)
        return job->op == RADON ? radon_fit(job) : radon_rebuilt(job);
    for (len k = 0, ns = job->ns, n = job->n; k < job->count; k++) {
        void *in = row(&job->in, k), *out = row(&job->out, k), *extra = row(&job->extra, k);
        switch (job->op) {
        case ASPECT: aspect(in, ns, n, job->flags, extra, (float *)job->scratch, out); break;
        case CHOLESKY: cholesky(extra, in, n, ns, job->flags, (Pair *)job->scratch, out); break;
        case ANGLE: angle(in, extra, ns, (float)n, 1, out); break;
        case IBM: from_ibm(in, ns, job->flags, out); break;
        case COPY: *(uint32_t *)extra = job->flags ? peak_of(in, ns, out) : peak_of(in, ns, NULL); break;
        case OFFSETS: offsets(in, ns, job->table.buf, out); break;
        case SWAP: swap_bytes(in, ns, out); break;
        case ADD: add_station(in, extra, ns, job->out.buf, job->table.buf); break;
        case LINE: line(in, ns, job->table.buf, out); break;
        case MIX: mix(in, ns, gap(&job->in), extra, out, gap(&job->out)); break;
        case SHIFT: shift(in, ns, job->table.buf, 0, ns, out); break;
        case OCTAVE: octave(in, ns - 2 * REACH, job->table.buf, (float *)job->scratch, extra, out); break;
        case MOMENTS: moments(in, job->table.buf, job->table.shape[0], n, out); break;
        case TRIALS: trials(job, in, extra, out); break;
        case FOLLOW: follow(job, in, extra, out); break;
        case CELLS: cells(in, ns, n, job->scratch, out); break;
        case POLARISED: polarised(in, ns, out); break;
        case FRAMES: short_time(job, 0, in, out, ns - 3); break;
        case UNFRAMES: short_time(job, 1, out, in, ns); break;
        case NORMAL: normal(extra, *(double *)row(&job->table, k), in, ns, out); break;
        case MOVE: move(in, ns, gap(&job->in), extra, n, job->table.buf, (float *)job->scratch, out); break;
        }
    }
}
