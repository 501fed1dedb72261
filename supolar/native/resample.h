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

/* See supolar.methods.imaging.moveout.normal. */
APART void normal(const double *t, double offset, const double *sloth, len count, double *restrict out)
{
    for (len i = 0; i < count; i++)
        out[i] = sqrt(offset * offset * sloth[i] + t[i] * t[i]);
}

#define WIDE_TAPS 12 /* a row of the table for `move`, which ends in zeros */

/* The taps times the samples from `d` on, summed as far as four values. */
INLINE four tapped_in_fours(const float *d, const four *taps)
{
    return taps[0] * *(four *)d + taps[1] * *(four *)(d + 4) + taps[2] * *(four *)(d + 8);
}

/* See supolar.methods.imaging.moveout.correct. `given` holds `count` arrivals, then t0, 1/dt, the least step between
 * places that is not muted, the first sample that may be kept, and the least and greatest place. Row 3 of `out`
 * is 1 where a sample is kept. */
APART void move(const float *d, len ns, len gap, const double *given, len count, const float *table,
                float *restrict padded, float *restrict out)
{
    const double *more = given + count, t0 = more[0], rate = more[1], lo = more[4], hi = more[5];
    const len pitch = ns + 3 * WIDE_TAPS;
    const int32_t muted = -1024 * WIDE_TAPS; /* a place whose taps meet only zeros */
    int32_t *restrict steps = (int32_t *)(padded + 3 * pitch); /* places, in 1024ths of a sample */
    len first = (len)more[3];
    for (; first < count; first++) {
        len a = MAX(first - 1, 0), b = MIN(first + 1, count - 1);
        if (((given[b] - t0) * rate - (given[a] - t0) * rate) / (b - a) >= more[2])
            break;
    }
    for (len i = first; i < count; i++) {
        double place = (given[i] - t0) * rate;
        steps[i] = (int32_t)((place >= lo) & (place <= hi) ? 1024 * place + 0.5 : muted);
    }
    for (len i = first; i < count; i++)
        out[3 * count + i] = steps[i] != muted;
    for (int c = 0; c < 4; c++)
        memset(out + c * count, 0, first * sizeof(float));
    for (int c = 0; c < 3; c++) {
        float *trace = memset(padded + c * pitch, 0, 2 * WIDE_TAPS * sizeof(float));
        memcpy(trace + 2 * WIDE_TAPS, d + c * gap, ns * sizeof(float));
        memset(trace + 2 * WIDE_TAPS + ns, 0, WIDE_TAPS * sizeof(float));
        steps[count + c] = muted;
    }
    for (len i = first; i < count; i += 4) {
        four sums[3][4];
        UNROLLED for (int k = 0; k < 4; k++) {
            const four *taps = (const four *)(table + (steps[i + k] & 1023) * WIDE_TAPS);
            const float *near = padded + 2 * WIDE_TAPS + (steps[i + k] >> 10) + 1 - TAPS / 2;
            UNROLLED for (int c = 0; c < 3; c++)
                sums[c][k] = tapped_in_fours(near + c * pitch, taps);
        }
        UNROLLED for (int c = 0; c < 3; c++) {
            transpose_four(sums[c]);
            four moved = (sums[c][0] + sums[c][1]) + (sums[c][2] + sums[c][3]);
            if (i + 4 <= count)
                *(four *)(out + c * count + i) = moved;
            else
                for (len k = 0; i + k < count; k++)
                    out[c * count + i + k] = moved[k];
        }
    }
}
