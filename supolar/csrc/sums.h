/* Sums over a sliding window. The method is described in supolar/methods/windows.py.
 *
 * Data rows are z, x, y and then, if complex, their imaginary parts. The nine sums are zz, xx, yy,
 * zx, zy, xy and then z, x, y (real data) or the imaginary parts of zx, zy, xy (complex data).
 */

/* The nine terms of sample j, measured from `origin`. */
INLINE void terms(const float *d, len ns, len j, const double origin[3], const int cplx, double t[9])
{
    double z = d[j] - origin[0], x = d[ns + j] - origin[1], y = d[2 * ns + j] - origin[2];
    double zi = IM(d[3 * ns + j]), xi = IM(d[4 * ns + j]), yi = IM(d[5 * ns + j]);
    t[0] = z * z + IM(zi * zi), t[1] = x * x + IM(xi * xi), t[2] = y * y + IM(yi * yi);
    t[3] = z * x + IM(zi * xi), t[4] = z * y + IM(zi * yi), t[5] = x * y + IM(xi * yi);
    t[6] = cplx ? zi * x - z * xi : z;
    t[7] = cplx ? zi * y - z * yi : x;
    t[8] = cplx ? xi * y - x * yi : y;
}

#define NINE UNROLLED for (int r = 0; r < 9; r++)

INLINE void remove_means(double *m, len pitch, len ns)
{
    INDEPENDENT
    for (len i = 0; i < ns; i++) {
        double *c = m + i, z = c[6 * pitch], x = c[7 * pitch], y = c[8 * pitch];
        c[0] -= z * z, c[pitch] -= x * x, c[2 * pitch] -= y * y;
        c[3 * pitch] -= z * x, c[4 * pitch] -= z * y, c[5 * pitch] -= x * y;
    }
}

/* Windows at the ends of the trace hold fewer than n samples. */
INLINE double share(len i, len h, len ns) { return 1.0 / (MIN(i + h, ns - 1) - MAX(i - h, 0) + 1); }

INLINE void boxcar(const float *d, len ns, len n, int demean, const int cplx, double *restrict m, len pitch)
{
    len h = n / 2;
    for (len anchor = 0; anchor - h < ns; anchor += n) {
        double origin[3], t[9], behind[9] = {0}, ahead[9] = {0};
        for (int c = 0; c < 3; c++)
            origin[c] = demean && !cplx ? d[c * ns + MIN(anchor, ns - 1)] : 0;
        for (len i = anchor + h; i >= MAX(anchor - h, 0); i--) {
            if (i >= h && i - h < MIN(anchor, ns)) {
                terms(d, ns, i - h, origin, cplx, t);
                NINE behind[r] += t[r];
            }
            if (i < ns)
                NINE m[r * pitch + i] = behind[r];
        }
        for (len i = anchor - h; i <= MIN(anchor + h, ns - 1); i++) {
            if (i + h < ns) {
                terms(d, ns, i + h, origin, cplx, t);
                NINE ahead[r] += t[r];
            }
            if (i >= 0)
                NINE m[r * pitch + i] += ahead[r];
        }
    }
    for (int r = 0; r < 9; r++) {
        double *row = m + r * pitch, whole = 1.0 / n;
        len i = 0;
        for (; i < MIN(h, ns); i++)
            row[i] *= share(i, h, ns);
        for (; i < ns - h; i++)
            row[i] *= whole;
        for (; i < ns; i++)
            row[i] *= share(i, h, ns);
    }
    if (demean && !cplx)
        remove_means(m, pitch, ns);
}

/* A weighted window is summed in full, measured from its own centre sample. */
INLINE void tapered(const float *d, len ns, len n, const double *weights, int demean, const int cplx,
                    double *restrict m, len pitch)
{
    double keep = demean && !cplx;
    for (len start = 0; start < ns; start += TILE) {
        double sum[9][TILE] = {{0}}, total[TILE] = {0};
        len count = MIN(TILE, ns - start);
        for (len lag = -(n / 2); lag <= n / 2; lag++) {
            double w = weights[lag + n / 2];
            len last = MIN(count, ns - start - lag);
            for (len k = MAX(0, -start - lag); k < last; k++) {
                len i = start + k;
                double t[9], origin[3] = {keep * d[i], keep * d[ns + i], keep * d[2 * ns + i]};
                terms(d, ns, i + lag, origin, cplx, t);
                NINE sum[r][k] += w * t[r];
                total[k] += w;
            }
        }
        for (int r = 0; r < 9; r++)
            for (len k = 0; k < count; k++)
                m[r * pitch + start + k] = sum[r][k] / total[k];
    }
    if (keep)
        remove_means(m, pitch, ns);
}

INLINE void window_mean(const float *a, len ns, len n, double *restrict part, float *restrict out)
{
    len h = n / 2;
    for (len anchor = 0; anchor - h < ns; anchor += n) {
        double behind = 0, ahead = 0;
        for (len i = anchor + h; i >= MAX(anchor - h, 0); i--) {
            if (i >= h && i - h < MIN(anchor, ns))
                behind += a[i - h];
            if (i < ns)
                part[i] = behind;
        }
        for (len i = anchor - h; i <= MIN(anchor + h, ns - 1); i++) {
            if (i + h < ns)
                ahead += a[i + h];
            if (i >= 0)
                out[i] = (part[i] + ahead) * (i >= h && i < ns - h ? 1.0 / n : share(i, h, ns));
        }
    }
}
