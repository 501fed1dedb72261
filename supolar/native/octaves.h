/* One octave of the search for the data's period. See _octave in supolar/methods/spectral/octaves.py. */
#define REACH 12 /* samples on each side of a filter's centre */
#define BESIDE 32 /* zeros on each side of an energy: more than half of any window here */

typedef struct { float log_period, near, around, taps[REACH + 1]; } Band; /* the windows in samples; the first tap halved */
typedef struct { float step, count, share, low_pass[REACH + 1]; Band bands[]; } Octave;

/* What every other lag adds to a symmetric filter. `pairs` has the sum of the samples so far to either side. */
INLINE float of_lags(int first, const float *taps, float pairs[][TILE], len i)
{
    float sum = taps[first] * pairs[first][i];
    UNROLLED for (len lag = first + 2; lag <= REACH; lag += 2)
        sum += taps[lag] * pairs[lag][i];
    return sum;
}

/* Add one component's energy in each band to the rows of `energy`, and give every other sample of its low-pass. */
APART void split(const float *padded, len ns, const Octave *octave, float *restrict energy, len pitch, float *restrict halved)
{
    float pairs[REACH + 1][TILE] __attribute__((aligned(64))), low[TILE];
    for (len start = 0; start < ns; start += TILE) {
        const float *d = padded + REACH + start;
        len count = MIN(TILE, ns - start);
        for (len lag = 0; lag <= REACH; lag++)
            _Pragma("GCC unroll 4") for (len i = 0; i < count; i++)
                pairs[lag][i] = (d - lag)[i] + (d + lag)[i];
        for (len b = 0, bands = octave->count; b < bands; b++) {
            Band band = octave->bands[b];
            for (len i = 0; i < count; i++) {
                float value = of_lags(0, band.taps, pairs, i) + of_lags(1, band.taps, pairs, i);
                energy[b * pitch + start + i] += value * value;
            }
        }
        for (len i = 0; i < count; i++) /* its other taps at even lags are 0 */
            low[i] = octave->low_pass[0] * pairs[0][i] + of_lags(1, octave->low_pass, pairs, i);
        for (len i = 0; i < (count + 1) / 2; i++)
            halved[start / 2 + i] = low[2 * i];
    }
}

/* The means of windows of n, at every `step` values of `a`, which has zeros on each side. They are summed in full. */
APART void short_means(const float *a, len count, len n, len step, float *restrict out)
{
    len half = n / 2;
    for (len start = 0; start < count; start += 32) {
        Side sums[32 / SIDE] = {{0}};
        for (len lag = -half; lag <= half; lag++)
            UNROLLED for (int k = 0; k < 32 / SIDE; k++)
                sums[k] += ((const Side *)(a + start + lag))[k];
        UNROLLED for (int k = 0; k < 32 / SIDE; k++)
            ((Side *)(out + start))[k] = sums[k];
    }
    len kept = (count - 1) / step + 1;
    for (len i = 0; i < kept && step > 1; i++)
        out[i] = out[i * step];
    for (len i = 0; i < kept; i++) { /* windows at the ends hold fewer */
        int32_t at = (int32_t)i * (int32_t)step;
        out[i] /= MIN(at, (int32_t)half) + 1 + MIN((int32_t)count - 1 - at, (int32_t)half);
    }
}

/* `sums` has two rows, to which each band adds its weight and its weighted log period. */
APART void octave(const float *padded, len ns, const Octave *octave, float *work, float *halved, double *restrict sums)
{
    len bands = octave->count, step = octave->step, count = (ns - 1) / step + 1, pitch = ns + 3 * BESIDE;
    float *near = work + BESIDE, *around = near + pitch, *energy = around + pitch;
    memset(work, 0, (2 + bands) * pitch * sizeof(float));
    for (int c = 0; c < 3; c++)
        split(padded + c * (ns + 2 * REACH), ns, octave, energy, pitch, halved + c * ((ns + 1) / 2));
    for (len b = 0; b < bands; b++) {
        Band band = octave->bands[b];
        short_means(energy + b * pitch, ns, band.near, step, near);
        memset(near + count, 0, 2 * BESIDE * sizeof(float));
        short_means(near, count, band.around, 1, around);
        for (len i = 0; i < count; i++) {
            double weight = near[i] + octave->share * around[i];
            weight *= weight, weight *= weight;
            sums[i] += weight, sums[count + i] += band.log_period * weight;
        }
    }
}
