/* Traces between their samples. See supolar/methods/resample.py, which makes the taps. */
#define TAPS 10

INLINE float tapped(const float *d, const float *taps)
{
    float sum = 0;
    UNROLLED for (int k = 0; k < TAPS; k++)
        sum += taps[k] * d[k];
    return sum;
}

/* Samples `first` up to `stop` of a trace that is read `taps[TAPS]` samples further on, through the taps. */
APART void shift(const float *d, len ns, const float *taps, len first, len stop, float *restrict out)
{
    len lag = (len)taps[TAPS], lo = MIN(MAX(-lag, first), stop), hi = MAX(MIN(ns - lag - TAPS + 1, stop), lo);
    len i = lo;
    if (taps[TAPS / 2 - 1] == 1 && !taps[0]) /* whole samples */
        memcpy(out + lo, d + lo + lag + TAPS / 2 - 1, (hi - lo) * sizeof(float)), i = hi;
    for (; i < hi && hi - lo >= 16; i += 16) { /* the last sixteen may overlap those before */
        len at = MIN(i, hi - 16);
        _Pragma("GCC unroll 1") for (len j = at; j < at + 16; j++)
            out[j] = tapped(d + j + lag, taps);
    }
    for (; i < hi; i++)
        out[i] = tapped(d + i + lag, taps);
    for (i = lo > first ? first : hi; i < stop; i = i + 1 == lo ? hi : i + 1) { /* some taps lie beyond the trace */
        out[i] = 0;
        for (len k = MAX(-i - lag, 0); k < MIN(ns - i - lag, TAPS); k++)
            out[i] += taps[k] * d[i + lag + k];
    }
}

typedef float Three __attribute__((vector_size(16), aligned(4))); /* z, x and y of one sample */

/* See supolar.methods.imaging.moveout.correct. `given` holds `count` arrivals, then t0, 1/dt, the least step between
 * places that is not muted, the first sample that may be kept, and the least and greatest place. Row 3 of `out`
 * is 1 where a sample is kept. */
APART void move(const float *d, len ns, len gap, const double *given, len count, const float *table,
                Three *restrict work, float *restrict out)
{
    const double *more = given + count, t0 = more[0], rate = more[1], lo = more[4], hi = more[5];
    int32_t *restrict steps = (int32_t *)(work + ns + 2 * TAPS); /* places, in 1024ths of a sample */
    len first = (len)more[3];
    for (; first < count; first++) {
        len a = MAX(first - 1, 0), b = MIN(first + 1, count - 1);
        if (((given[b] - t0) * rate - (given[a] - t0) * rate) / (b - a) >= more[2])
            break;
    }
    for (len i = 0; i < count; i++) {
        double place = (given[i] - t0) * rate;
        steps[i] = (i >= first) & (place >= lo) & (place <= hi) ? (int32_t)(1024 * place + 0.5) : -1;
    }
    for (len i = 0; i < TAPS; i++)
        work[i] = work[TAPS + ns + i] = (Three){0};
    for (len i = 0; i < ns; i++)
        work[TAPS + i] = (Three){d[i], d[gap + i], d[2 * gap + i]};
    for (len i = 0; i < count; i++) {
        Three sum = {0};
        if (steps[i] >= 0) {
            const float *taps = table + (steps[i] & 1023) * TAPS;
            const Three *near = work + (steps[i] >> 10) + TAPS / 2 + 1;
            UNROLLED for (int k = 0; k < TAPS; k++)
                sum += taps[k] * near[k];
        }
        out[i] = sum[0], out[count + i] = sum[1], out[2 * count + i] = sum[2], out[3 * count + i] = steps[i] >= 0;
    }
}
