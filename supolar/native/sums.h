/* Sums over a sliding window. The method is described in supolar/methods/windows.py.
 *
 * Data rows are z, x, y and then, if complex, their imaginary parts. The nine sums are zz, xx, yy,
 * zx, zy, xy and then z, x, y (real data) or the imaginary parts of zx, zy, xy (complex data).
 */

/* The nine terms of a sample whose six parts are in v, for single numbers or for vectors of them. */
#define TERMS(t, v) \
    if (cplx) \
        t[0] = v[0] * v[0] + v[3] * v[3], t[1] = v[1] * v[1] + v[4] * v[4], t[2] = v[2] * v[2] + v[5] * v[5], \
        t[3] = v[0] * v[1] + v[3] * v[4], t[4] = v[0] * v[2] + v[3] * v[5], t[5] = v[1] * v[2] + v[4] * v[5], \
        t[6] = v[3] * v[1] - v[0] * v[4], t[7] = v[3] * v[2] - v[0] * v[5], t[8] = v[4] * v[2] - v[1] * v[5]; \
    else \
        t[0] = v[0] * v[0], t[1] = v[1] * v[1], t[2] = v[2] * v[2], t[3] = v[0] * v[1], t[4] = v[0] * v[2], \
        t[5] = v[1] * v[2], t[6] = v[0], t[7] = v[1], t[8] = v[2]

#define REMOVE_MEANS(t) \
    t[0] -= t[6] * t[6], t[1] -= t[7] * t[7], t[2] -= t[8] * t[8], \
    t[3] -= t[6] * t[7], t[4] -= t[6] * t[8], t[5] -= t[7] * t[8]

/* Windows at the ends of the trace hold fewer than n samples. */
INLINE double share(len i, len h, len ns) { return 1.0 / (MIN(i + h, ns - 1) - MAX(i - h, 0) + 1); }

/* A cumulative sum is a chain, which no vector can shorten. So four stretches of a trace, each of whole windows, are
 * summed side by side. Place j of a stretch is its sample j - (n - 1). A long trace takes several such tiles. */
typedef double quad __attribute__((vector_size(32), aligned(8)));

typedef struct {
    len ns, n, stretch, places;
    quad *inside, *share, *behind, *data; /* 1 within the trace; 1/count; the sums up to an anchor; the samples */
    float *line; /* room for one trace, complex if need be, as far as the stretches reach */
    len from, first, stop; /* the tile's first anchor; the samples that it reads */
    const char *next, *out; /* the next station, and this one's results: memory to fetch while the sums are made */
} Lanes;

/* Go to the tile that begins at this anchor. */
INLINE void move_lanes(Lanes *lanes, len from)
{
    len ns = lanes->ns, n = lanes->n, stretch = lanes->stretch, places = lanes->places;
    int at_an_end = !lanes->first || lanes->stop == ns;
    lanes->from = from, lanes->first = MAX(from - (n - 1), 0), lanes->stop = MIN(from + 4 * stretch + 1, ns);
    for (len j = 0; j < places && at_an_end; j++)
        lanes->inside[j] = (quad){0} + 1, lanes->share[j] = (quad){0} + 1.0 / n;
    for (int l = 0; l < 4; l++)
        for (len j = 0, i = from + l * stretch - (n - 1); j < places; j++, i++)
            if (i >= 0 && i + n <= ns) /* on to the trace's end */
                j += ns - n - i, i = ns - n;
            else
                lanes->inside[j][l] = i >= 0 && i < ns, lanes->share[j][l] = share(MAX(MIN(i + n / 2, ns - 1), 0), n / 2, ns);
}

/* At the trace's start. They have room for one sum of one trace, unless they are for a `covariance`. */
INLINE Lanes make_lanes(len ns, len n, len stretch, int covariance, double *scratch)
{
    len places = stretch + n;
    quad *q = (quad *)scratch, *data = q + 2 * places + (covariance ? 9 : 1) * n;
    Lanes lanes = {ns, n, stretch, places, q, q + places, q + 2 * places, data, (float *)(data + (covariance ? 6 : 1) * places)};
    move_lanes(&lanes, 0);
    return lanes;
}

/* `d` begins at the first sample that the tile reads, and a sample is `width` values. Beyond the trace come zeros; or
 * its end values are `repeated`, so that an anchor there has one to measure from. */
APART void fill_lanes(const Lanes *lanes, const float *d, len width, int repeated, quad *restrict woven)
{
    len count = width * (lanes->stop - lanes->first), step = width * lanes->stretch, places = width * lanes->places;
    len lead = width * (lanes->first - (lanes->from - (lanes->n - 1)));
    float *restrict line = lanes->line;
    for (len i = 0; i < lead; i++)
        line[i] = repeated ? d[0] : 0;
    memcpy(line + lead, d, count * sizeof(float));
    for (len i = lead + count; i < 3 * step + places; i++)
        line[i] = repeated ? d[count - 1] : 0;
    len j = 0;
    for (; j + 4 <= places; j += 4) { /* floats are cheaper to shuffle than doubles */
        four v[4];
        UNROLLED for (int l = 0; l < 4; l++)
            v[l] = *(four *)(line + l * step + j);
        transpose_four(v);
        UNROLLED for (int k = 0; k < 4; k++)
            woven[j + k] = (quad){v[k][0], v[k][1], v[k][2], v[k][3]};
    }
    for (; j < places; j++)
        woven[j] = (quad){line[j], line[step + j], line[2 * step + j], line[3 * step + j]};
}

#define PART_AT(p, j) data[paired ? 2 * (p % 3 * places + (j)) + p / 3 : p * places + (j)]
#define ADD_PLACE(j) \
    do { \
        quad v[6], t[9]; \
        UNROLLED for (int p = 0; p < parts; p++) \
            v[p] = demean ? (PART_AT(p, j) - origin[p]) * inside[j] : PART_AT(p, j); \
        TERMS(t, v); \
        NINE sum[r] += t[r]; \
    } while (0)

/* Rows of `d` are `gap` apart. Those of `m` need room for n / 2 values before their start, and for four stretches. */
INLINE void boxcar(const Lanes *lanes, const float *d, len gap, int demean, const int cplx, const int paired, double *restrict m, len pitch)
{
    const int parts = cplx ? 6 : 3;
    const len n = lanes->n, stretch = lanes->stretch, places = lanes->places;
    const quad *data = lanes->data, *inside = lanes->inside, *shares = lanes->share;
    const char *next = lanes->next, *out = lanes->out;
    quad *restrict behind = lanes->behind, zero = {0};
    for (int p = 0, width = 1 + paired; p < parts / width; p++)
        fill_lanes(lanes, d + p * gap, width, demean, lanes->data + p * width * places);
    for (len first = 0; first < stretch; first += n) {
        len anchor = first + n - 1;
        quad origin[6] = {zero}, sum[9] = {zero};
        for (int p = 0; p < 3 && demean && !cplx; p++)
            origin[p] = data[p * places + anchor];
        NINE behind[9 * (n - 1) + r] = zero;
        for (len k = n - 2; k >= 0; k--) {
            ADD_PLACE(first + k);
            len ahead = 50 * (first + n - k); /* a place is 48 bytes of three traces, and there are headers */
            __builtin_prefetch(next + ahead, 0, 2), __builtin_prefetch(out + ahead, 1, 2);
            NINE behind[9 * k + r] = sum[r];
        }
        NINE sum[r] = zero;
        for (len k = 0; k < n; k++) {
            quad mean[9];
            ADD_PLACE(anchor + k);
            NINE mean[r] = (behind[9 * k + r] + sum[r]) * shares[first + k];
            if (demean && !cplx)
                REMOVE_MEANS(mean);
            double *to = m + first + k - n / 2;
            UNROLLED for (int r = 0; r < 6 + 3 * cplx; r++, to += pitch) {
                __asm__("" : "+r"(to)); /* or the compiler keeps a pointer for each value, and runs out of registers */
                UNROLLED for (int l = 0; l < 4; l++)
                    to[l * stretch] = mean[r][l];
            }
        }
    }
}

APART void boxcar_of(const Lanes *lanes, const float *d, len gap, int flags, double *restrict m, len pitch)
{
    if (flags & COMPLEX)
        return flags & PAIRED ? boxcar(lanes, d, gap, 0, 1, 1, m, pitch) : boxcar(lanes, d, gap, 0, 1, 0, m, pitch);
    flags & DEMEAN ? boxcar(lanes, d, gap, 1, 0, 0, m, pitch) : boxcar(lanes, d, gap, 0, 0, 0, m, pitch);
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
                double t[9], v[6];
                UNROLLED for (int p = 0; p < 3 + 3 * cplx; p++)
                    v[p] = d[p * ns + i + lag] - keep * d[p * ns + i];
                TERMS(t, v);
                NINE sum[r][k] += w * t[r];
                total[k] += w;
            }
        }
        for (len k = 0; k < count; k++) {
            double mean[9];
            NINE mean[r] = sum[r][k] / total[k];
            if (keep)
                REMOVE_MEANS(mean);
            UNROLLED for (int r = 0; r < 6 + 3 * cplx; r++)
                m[r * pitch + start + k] = mean[r];
        }
    }
}

/* `part` is as a row of m in boxcar: its start is the tile's first anchor. */
APART void window_mean(const Lanes *lanes, const float *a, float *restrict part)
{
    const len n = lanes->n, stretch = lanes->stretch;
    const quad *data = lanes->data, *shares = lanes->share;
    quad *restrict behind = lanes->behind, zero = {0};
    fill_lanes(lanes, a, 1, 0, lanes->data);
    for (len first = 0; first < stretch; first += n) {
        quad sum = behind[n - 1] = zero;
        for (len k = n - 2; k >= 0; k--)
            behind[k] = sum += data[first + k];
        sum = zero;
        for (len k = 0, j = first + n - 1; k < n; k++, j++) {
            sum += data[j];
            quad mean = (behind[k] + sum) * shares[first + k];
            UNROLLED for (int l = 0; l < 4; l++)
                part[l * stretch + first + k - n / 2] = mean[l];
        }
    }
}

/* As peak_scale in supolar/methods/gather.py. */
APART float peak_scale(const float *d, len gap, len ns)
{
    union { uint32_t bits; float value; } peak = {0};
    for (int p = 0; p < 3; p++) {
        uint32_t own = peak_of((const uint32_t *)d + p * gap, ns, NULL);
        peak.bits = MAX(peak.bits, own);
    }
    int exponent;
    frexpf(peak.value, &exponent);
    return ldexpf(1, -MAX(MIN(exponent, 126), -126));
}

/* Samples lo up to hi. See Gain._by_agc in supolar/methods/filters/gain.py. */
APART void agc(const Lanes *lanes, const float *d, len gap, float scale, len lo, len hi, float *mean, float *restrict out, len out_gap)
{
    float *restrict energy = mean + 4 * lanes->stretch;
#define SCALED(p) (d[p * gap + i] * scale * 0x1p50f)
    for (len i = lanes->first, j = 0; i < lanes->stop; i++, j++)
        energy[j] = SCALED(0) * SCALED(0) + SCALED(1) * SCALED(1) + SCALED(2) * SCALED(2);
    window_mean(lanes, energy, mean);
    INDEPENDENT for (len i = lo, j = lo - lanes->from; i < hi; i++, j++) {
        float rms = sqrtf(MAX(mean[j], 1e-36f));
        out[i] = SCALED(0) / rms, out[out_gap + i] = SCALED(1) / rms, out[2 * out_gap + i] = SCALED(2) / rms;
    }
}

/* One covariance of the samples from span[0] up to span[1], measured from the first of them; 0 if there are none. */
INLINE void of_span(const float *d, len gap, const int64_t *span, int demean, const int cplx, double *out, len pitch)
{
    const int parts = cplx ? 6 : 3;
    quad sum[9] = {{0}}, v[6] = {{0}}, t[9];
    double origin[6] = {0};
    for (int p = 0; p < 3 && demean && !cplx && span[1] > span[0]; p++)
        origin[p] = d[p * gap + span[0]];
    for (len i = span[0]; i < span[1]; i += 4) {
        len left = span[1] - i;
        UNROLLED for (int p = 0; p < parts; p++) {
            const float *at = d + p * gap + i;
            double o = origin[p];
            v[p] = left > 3 ? (quad){at[0], at[1], at[2], at[3]} - o
                            : (quad){at[0], left > 1 ? at[1] : o, left > 2 ? at[2] : o, o} - o;
        }
        TERMS(t, v);
        NINE sum[r] += t[r];
    }
    double mean[9];
    NINE mean[r] = (sum[r][0] + sum[r][1] + sum[r][2] + sum[r][3]) / MAX(span[1] - span[0], 1);
    if (demean && !cplx)
        REMOVE_MEANS(mean);
    for (int r = 0; r < parts + 3; r++)
        out[r * pitch] = mean[r];
}
