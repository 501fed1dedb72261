/* The sums of the aspect-ratio test function. See supolar/methods/aspect.py. */

/* For each window, the direction of the sample in it that scores best.
 *
 * Sample j is in every window that may choose it, so sums outwards from j serve them all. They are made for TILE
 * such samples side by side. Row k of the sums reaches k samples back, and row n + k as many on. */
APART void aspect_start(const float *d, len ns, len n, float *work, float *restrict out)
{
    len h = n / 2, size = ns + TILE + 2 * n;
    float *restrict best = work, (*restrict along)[TILE] = (void *)(work + 5 * size), (*restrict across)[TILE] = along + 2 * n;
    int32_t *restrict winner = (int32_t *)(work + size);
    memset(work, 0, 5 * size * sizeof(float));
    for (int c = 0; c < 3; c++)
        memcpy(work + (2 + c) * size + n, d + c * ns, ns * sizeof(float));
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
    for (int c = 0; c < 3; c++)
        for (len i = 0; i < ns; i++)
            out[c * ns + i] = d[c * ns + winner[n + i]];
}

/* `u` holds each window's direction and its ratio so far. The six rows of `out` are the sums along
 * and across it, the three components of the gradient, and the curvature. */
APART void aspect_sums(const float *d, len ns, len n, const float *u, float *restrict out)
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
