/* The aspect-ratio estimator. See supolar/methods/polarisation/aspect.py.
 * The rows of `work` are each window's best score, the sample that has it, and the trace with n zeros before it. */

/* For each window, the sample in it whose direction scores best.
 *
 * Sample j is in every window that may choose it, so sums outwards from j serve them all. They are made for TILE
 * such samples side by side. Row k of the sums reaches k samples back, and row n + k as many on. */
APART void best_samples(len ns, len n, float *work)
{
    len h = n / 2, size = ns + TILE + 2 * n;
    float *restrict best = work, (*restrict along)[TILE] = (void *)(work + 5 * size), (*restrict across)[TILE] = along + 2 * n;
    int32_t *restrict winner = (int32_t *)(work + size);
    for (len i = 0; i < ns; i++)
        best[n + i] = -1, winner[n + i] = i;
    for (len start = 0; start < ns; start += TILE) {
        const float *z = work + 2 * size + n + start, *x = z + size, *y = x + size;
        float uz[TILE], ux[TILE], uy[TILE];
        for (len j = 0; j < TILE; j++) {
            float length = sqrtf(z[j] * z[j] + x[j] * x[j] + y[j] * y[j]), unit = length > 0 ? length : 1;
            uz[j] = z[j] / unit, ux[j] = x[j] / unit, uy[j] = y[j] / unit;
            along[0][j] = along[n][j] = 0.5f * length, across[0][j] = across[n][j] = 0;
        }
        for (len r = 1; r < 2 * n; r += 1 + (r + 1 == n))
            for (len j = 0, k = r < n ? -r : r - n; j < TILE; j++, k++) {
                float p = z[k] * uz[j] + x[k] * ux[j] + y[k] * uy[j];
                float rz = z[k] - p * uz[j], rx = x[k] - p * ux[j], ry = y[k] - p * uy[j];
                along[r][j] = fabsf(p) + along[r - 1][j];
                across[r][j] = sqrtf(rz * rz + rx * rx + ry * ry) + across[r - 1][j];
            }
        for (len lag = h; lag >= -h; lag--) /* the window's centre is j + lag */
            for (len j = 0, i = n + start + lag; j < TILE; j++, i++) {
                float top = along[h - lag][j] + along[n + h + lag][j];
                float score = along[0][j] > 0 ? top / (top + across[h - lag][j] + across[n + h + lag][j]) : -1;
                winner[i] = score > best[i] ? (int32_t)(start + j) : winner[i];
                best[i] = MAX(score, best[i]);
            }
    }
}

/* Sixteen windows side by side: rows 0 to 2 are the direction, 3 and 4 the sums along and across it, 5 to 7 the
 * gradient and 8 the curvature. */
typedef float Trial[9][16];
#define LANES INDEPENDENT _Pragma("GCC unroll 1") for (int k = 0; k < 16; k++)

/* `d` is the padded trace at the first window's start. The direction becomes a unit vector, if so asked. */
APART void weigh(const float *restrict d, len size, len n, const float *restrict ratio, int scale, Trial t)
{
    float u[3][16], sum[6][16] = {{0}};
    LANES {
        float length = scale ? sqrtf(t[0][k] * t[0][k] + t[1][k] * t[1][k] + t[2][k] * t[2][k]) : 1;
        UNROLLED for (int c = 0; c < 3; c++)
            t[c][k] = u[c][k] = length > 0 ? t[c][k] / length : 0;
    }
    for (const float *end = d + n; d < end; d++)
        LANES {
            float z = d[k], x = d[size + k], y = d[2 * size + k], p = z * u[0][k] + x * u[1][k] + y * u[2][k];
            float rz = z - p * u[0][k], rx = x - p * u[1][k], ry = y - p * u[2][k];
            float along = fabsf(p), across = sqrtf(rz * rz + rx * rx + ry * ry);
            /* A sample on the axis is a cusp, with no gradient: it is left out of the step. */
            float weight = across > 1e-5f * along ? 1 + ratio[k] * along / across : 0, pull = copysignf(weight, p);
            sum[0][k] += along, sum[1][k] += across;
            sum[2][k] += pull * rz, sum[3][k] += pull * rx, sum[4][k] += pull * ry, sum[5][k] += weight * along;
        }
    memcpy(t[3], sum, sizeof sum);
}

INLINE float over(float a, float b) { return b != 0 ? a / b : 0; }
INLINE float score_of(Trial t, int k) { return over(t[3][k], t[3][k] + t[4][k]); }
INLINE float ratio_of(Trial t, int k) { return over(t[3][k], MAX(t[4][k], 1e-7f * t[3][k])); }

APART void keep_better(Trial t, Trial other, float *restrict stride)
{
    LANES {
        int better = score_of(other, k) > score_of(t, k) + 1e-4f * (1 - score_of(t, k));
        NINE {
            float old = t[r][k], new = other[r][k];
            t[r][k] = better ? new : old;
        }
        stride[k] *= better ? 1.6f : 0.3f;
    }
}

APART void refine(const float *d, len size, len n, Trial t, int steps)
{
    Trial next;
    float stride[16], ratio[16];
    LANES stride[k] = 2;
    while (steps--) {
        LANES {
            ratio[k] = ratio_of(t, k);
            UNROLLED for (int c = 0; c < 3; c++)
                next[c][k] = t[c][k] + over(stride[k], t[8][k]) * t[5 + c][k];
        }
        weigh(d, size, n, ratio, 1, next), keep_better(t, next, stride);
    }
}

/* `given` holds each window's direction and a ratio. With `steps`, the search starts there. */
APART void aspect(const float *trace, len ns, len n, int steps, const float *given, float *work, float *out)
{
    len size = ns + TILE + 2 * n;
    memset(work, 0, 5 * size * sizeof(float));
    for (int c = 0; c < 3; c++)
        memcpy(work + (2 + c) * size + n, trace + c * ns, ns * sizeof(float));
    if (steps)
        best_samples(ns, n, work);
    for (len start = 0; start < ns; start += 16) {
        const float *d = work + 2 * size + n + start - n / 2;
        len bytes = MIN(16, ns - start) * sizeof(float);
        Trial t = {{0}}, other;
        float ratio[16] = {0};
        for (int r = 0; r < 4; r++)
            memcpy(r < 3 ? t[r] : ratio, given + r * ns + start, bytes);
        weigh(d, size, n, ratio, 0, t);
        if (steps) {
            refine(d, size, n, t, steps);
            LANES {
                ratio[k] = ratio_of(t, k);
                UNROLLED for (int c = 0; c < 3; c++)
                    other[c][k] = work[(2 + c) * size + n + ((int32_t *)work)[size + n + MIN(start + k, ns - 1)]];
            }
            weigh(d, size, n, ratio, 1, other), refine(d, size, n, other, 1);
            keep_better(t, other, ratio), refine(d, size, n, t, steps - 1);
        }
        NINE memcpy(out + r * ns + start, t[r], bytes);
    }
}
