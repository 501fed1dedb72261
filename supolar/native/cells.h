/* A short-time Fourier transform and its cells, whose layout supolar/methods/filters/cells.py describes. */

/* A vector's worth of frames at a time, forwards or backwards. The last come first, so that overlaps are added in one order. */
APART void short_time(const Job *job, int backwards, float *blocks, float *spectra, len frames)
{
    len n = job->n, hop = job->flags, bins = n / 2 + 1;
    const float *taper = job->extra.buf;
    Cell *c = (Cell *)job->scratch;
    int32_t *place = (int32_t *)(c + n);
    find_places(n, place);
#define EACH_OF_FRAME(sample) \
    for (len block = 0, k = 0; block < 4; block++) \
        for (float *sample = blocks + first + block; k < (block + 1) * hop; k++, sample += frames + 3)
#define SPECTRUM(part) (*(Side *)(spectra + ((part) * bins + k) * frames + first))
    for (len first = frames - SIDE; first >= 0; first -= SIDE) {
        if (backwards) {
            memset(c + bins, 0, (n - bins) * sizeof(Cell));
            for (len k = 0; k < bins; k++) {
                float twice = k && k < n / 2 ? 2 : 1;
                c[k] = (Cell){twice * SPECTRUM(0), twice * SPECTRUM(1)};
            }
            transform(c, n, n, job->table.buf);
            EACH_OF_FRAME(sample) *(Side *)sample += taper[k] * c[place[n - k]].re;
        } else {
            memset(c + 4 * hop, 0, (n - 4 * hop) * sizeof(Cell));
            EACH_OF_FRAME(sample) c[k] = (Cell){taper[k] * *(Side *)sample};
            transform(c, n, n, job->table.buf);
            for (len k = 0; k < bins; k++)
                SPECTRUM(0) = c[place[k]].re, SPECTRUM(1) = c[place[k]].im;
        }
    }
}

/* The ellipsoids of cells whose nine terms are smoothed 1, 2, 1 along frames and frequencies. */
APART void cells(const float *s, len count, len frames, double *restrict m, float *out)
{
    const int cplx = 1;
    len pitch = frames + 2;
    float *restrict terms = (float *)(m + 9 * frames), *restrict along = terms + 9 * pitch; /* of one frequency; of three */
    memset(terms, 0, 36 * pitch * sizeof(float));
    for (len first = 0, bin = 0; first <= count; first += frames, bin++) {
        float *next = along + bin % 3 * 9 * pitch, *now = along + (bin + 2) % 3 * 9 * pitch, *last = along + (bin + 1) % 3 * 9 * pitch;
        if (first == count)
            memset(terms, 0, 9 * pitch * sizeof(float));
        else INDEPENDENT for (len i = 0; i < frames; i++) {
            float v[6], t[9];
            UNROLLED for (int p = 0; p < 3; p++)
                v[p] = s[2 * p * count + first + i], v[3 + p] = s[(2 * p + 1) * count + first + i];
            TERMS(t, v);
            NINE terms[r * pitch + 1 + i] = t[r];
        }
        for (len r = 0; r < 9; r++)
            INDEPENDENT for (len i = 0, j = r * pitch + 1; i < frames; i++, j++) {
                next[j] = terms[j] + terms[j] + terms[j - 1] + terms[j + 1];
                m[r * frames + i] = now[j] + now[j] + last[j] + next[j];
            }
        if (bin)
            eigen_complex(m, frames, frames, 1, 1, out + first - frames, count);
    }
}

/* Each cell's motion along its complex vector, rows 3 to 8 of `e`, times the weight in row 0. In place. */
APART void polarised(const float *e, len count, float *s)
{
    INDEPENDENT for (len i = 0; i < count; i++) {
        float re = 0, im = 0, size = 1;
        UNROLLED for (int p = 0; p < 3; p++) {
            float a = e[(3 + p) * count + i], b = e[(6 + p) * count + i], x = s[2 * p * count + i], y = s[(2 * p + 1) * count + i];
            re += x * a + y * b, im += y * a - x * b, size += b * b;
        }
        re *= e[i] / size, im *= e[i] / size;
        UNROLLED for (int p = 0; p < 3; p++) {
            float a = e[(3 + p) * count + i], b = e[(6 + p) * count + i];
            s[2 * p * count + i] = a * re - b * im, s[(2 * p + 1) * count + i] = a * im + b * re;
        }
    }
}
