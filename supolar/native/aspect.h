/* The sums of the aspect-ratio test function. See supolar/methods/aspect.py. */

/* For each window, the direction of the sample in it that scores best. `work` holds 9 ns floats. */
INLINE void aspect_start(const float *d, len ns, len n, float *work, float *restrict out)
{
    const float *z = d, *x = d + ns, *y = d + 2 * ns;
    float *restrict along = work, *restrict across = work + ns, *restrict best = work + 2 * ns;
    int32_t *restrict winner = (int32_t *)(work + 3 * ns);
    len h = n / 2;
    for (len i = 0; i < ns; i++)
        best[i] = -1, winner[i] = i;
    for (len j = 0; j < ns; j++) {
        float length = sqrtf(z[j] * z[j] + x[j] * x[j] + y[j] * y[j]);
        if (length == 0)
            continue;
        float uz = z[j] / length, ux = x[j] / length, uy = y[j] / length;
        len first = MAX(j - 2 * h, 0), last = MIN(j + 2 * h, ns - 1);
        for (len k = first; k <= last; k++) {
            float p = z[k] * uz + x[k] * ux + y[k] * uy, rz = z[k] - p * uz, rx = x[k] - p * ux, ry = y[k] - p * uy;
            along[k] = fabsf(p), across[k] = sqrtf(rz * rz + rx * rx + ry * ry);
        }
        /* Sample j is in every window that may choose it, so sums outwards from j serve them all. */
        along[j] = 0.5f * length, across[j] = 0;
        for (len k = j + 1; k <= last; k++)
            along[k] += along[k - 1], across[k] += across[k - 1];
        for (len k = j - 1; k >= first; k--)
            along[k] += along[k + 1], across[k] += across[k + 1];
        for (len i = MAX(j - h, 0); i <= MIN(j + h, ns - 1); i++) {
            len lo = MAX(i - h, 0), hi = MIN(i + h, ns - 1);
            float top = along[lo] + along[hi], score = top / (top + across[lo] + across[hi]);
            winner[i] = score > best[i] ? j : winner[i];
            best[i] = MAX(score, best[i]);
        }
    }
    for (int c = 0; c < 3; c++)
        for (len i = 0; i < ns; i++)
            out[c * ns + i] = d[c * ns + winner[i]];
}

/* `u` holds each window's direction and its ratio so far. The six rows of `out` are the sums along
 * and across it, the three components of the gradient, and the curvature. */
INLINE void aspect_sums(const float *d, len ns, len n, const float *u, float *restrict out)
{
    for (len start = 0; start < ns; start += TILE) {
        float sum[6][TILE] = {{0}};
        len count = MIN(TILE, ns - start);
        for (len lag = -(n / 2); lag <= n / 2; lag++) {
            len last = MIN(count, ns - start - lag);
            for (len k = MAX(0, -start - lag); k < last; k++) {
                len i = start + k, j = i + lag;
                float uz = u[i], ux = u[ns + i], uy = u[2 * ns + i], z = d[j], x = d[ns + j], y = d[2 * ns + j];
                float p = z * uz + x * ux + y * uy, rz = z - p * uz, rx = x - p * ux, ry = y - p * uy;
                float size = fabsf(p), across = sqrtf(rz * rz + rx * rx + ry * ry);
                /* A sample on the axis is a cusp, with no gradient: it is left out of the step. */
                float weight = across > 1e-5f * size ? 1 + u[3 * ns + i] * size / across : 0;
                float pull = p < 0 ? -weight : weight;
                sum[0][k] += size, sum[1][k] += across;
                sum[2][k] += pull * rz, sum[3][k] += pull * rx, sum[4][k] += pull * ry, sum[5][k] += weight * size;
            }
        }
        for (int r = 0; r < 6; r++)
            for (len k = 0; k < count; k++)
                out[r * ns + start + k] = sum[r][k];
    }
}
