/* The cells of a short-time Fourier transform. See supolar/methods/filters/cells.py.
 * Spectra are three components of `count` complex cells, frame after frame of `bins` each. */

/* The nine terms of each cell, smoothed 1, 2, 1 along frequency and time. `work` holds 9 (count + 3 bins + 2) floats. */
APART void cell_covariances(const float *s, len count, len bins, float *restrict work, double *restrict m)
{
    const int cplx = 1;
    len pitch = count + 2 * bins;
    float *restrict along = work + 9 * pitch + 1;
    memset(work, 0, 9 * (count + 3 * bins + 2) * sizeof(float));
    _Pragma("GCC ivdep") for (len i = 0; i < count; i++) {
        float v[6], t[9];
        UNROLLED for (int p = 0; p < 3; p++)
            v[p] = s[2 * (p * count + i)], v[3 + p] = s[2 * (p * count + i) + 1];
        TERMS(t, v);
        NINE work[r * pitch + bins + i] = t[r];
    }
    for (len r = 0; r < 9; r++)
        for (len first = 0; first < count; first += bins) {
            const float *now = work + r * pitch + bins + first;
            for (len i = 0; i < bins; i++)
                along[i] = now[i] + now[i] + now[i - bins] + now[i + bins];
            for (len i = 0; i < bins; i++)
                m[r * count + first + i] = along[i] + along[i] + along[i - 1] + along[i + 1];
        }
}

/* Each cell's motion along its complex vector, rows 3 to 8 of `e`, times the weight in row 0. */
APART void polarised(const float *s, len count, const float *e, float *restrict out)
{
    _Pragma("GCC ivdep") for (len i = 0; i < count; i++) {
        float re = 0, im = 0, size = 1;
        UNROLLED for (int p = 0; p < 3; p++) {
            float a = e[(3 + p) * count + i], b = e[(6 + p) * count + i], x = s[2 * (p * count + i)], y = s[2 * (p * count + i) + 1];
            re += x * a + y * b, im += y * a - x * b, size += b * b;
        }
        re *= e[i] / size, im *= e[i] / size;
        UNROLLED for (int p = 0; p < 3; p++) {
            float a = e[(3 + p) * count + i], b = e[(6 + p) * count + i];
            out[2 * (p * count + i)] = a * re - b * im, out[2 * (p * count + i) + 1] = a * im + b * re;
        }
    }
}
