/* Functions of single samples that NumPy does not vectorise on most processors. */

/* atan2(sign y, sign x) in degrees, from 0 up to `period` (180 or 360). Good to the rounding of a float. */
APART void angle(const float *y, const float *x, len count, float period, float sign, float *restrict out)
{
    for (len i = 0; i < count; i++) {
        float ax = fabsf(x[i]), ay = fabsf(y[i]), big = MAX(ax, ay);
        out[i] = MIN(ax, ay) / (big > 0 ? big : 1);
    }
    for (len i = 0; i < count; i++) {
        float t = out[i], s = t * t, s2 = s * s, s4 = s2 * s2;
        /* The Chebyshev interpolant of atan(t)/t, in degrees, as a polynomial in t^2. */
        out[i] = t * ((57.2957785f - 19.0984232f * s) + s2 * (11.4544989f - 8.13473892f * s) +
                      s4 * ((6.08387823f - 4.27246309f * s) + s2 * (2.41430798f - 0.901334177f * s) + s4 * 0.158496369f));
    }
    for (len i = 0; i < count; i++) {
        float a = fabsf(y[i]) > fabsf(x[i]) ? 90 - out[i] : out[i];
        a = sign * x[i] < 0 ? 180 - a : a;
        a = sign * y[i] < 0 ? period - a : a;
        out[i] = a >= period ? 0 : a;
    }
}

/* An IBM float is a 24-bit integer times 2^(4 exponent - 280). */
APART void from_ibm(const uint32_t *words, len count, int swap, float *restrict out)
{
    for (len i = 0; i < count; i++) {
        uint32_t w = swap ? __builtin_bswap32(words[i]) : words[i];
        /* The power is applied as two equal halves, each of which fits a float. */
        int32_t exponent = 2 * (int32_t)(w >> 24 & 127) - 140;
        union { uint32_t bits; float value; } half = {(uint32_t)(MAX(exponent, -126) + 127) << 23};
        float size = (float)(int32_t)(w & 0xffffff) * half.value * half.value;
        out[i] = w >> 31 ? -size : size;
    }
}

APART void swap_bytes(const uint32_t *words, len count, uint32_t *restrict out)
{
    for (len i = 0; i < count; i++)
        out[i] = __builtin_bswap32(words[i]);
}

/* The greatest size among samples, as the bits of a float; a NaN's are above those of infinity. */
INLINE uint32_t peak_of(const uint32_t *restrict words, len count, uint32_t *restrict copy)
{
    uint32_t peak = 0;
    for (len i = 0; i < count; i++) {
        peak = MAX(peak, words[i] & 0x7fffffff);
        if (copy)
            copy[i] = words[i];
    }
    return peak;
}

INLINE void add_station(const float *d, const uint8_t *live, len ns, double *restrict sum, int32_t *restrict fold)
{
    for (len i = 0; i < 3 * ns; i++)
        sum[i] += d[i];
    for (len i = 0; i < ns; i++)
        fold[i] += live[i];
}

/* A 3x3 matrix times the vector at each sample. */
APART void mix(const float *d, len ns, len gap, const float *m, float *restrict out, len out_gap)
{
    for (int r = 0; r < 3; r++, m += 3, out += out_gap)
        for (len i = 0; i < ns; i++)
            out[i] = m[0] * d[i] + m[1] * d[gap + i] + m[2] * d[2 * gap + i];
}

/* In the order of supolar.methods.polarisation.fused.ROWS, whose first nine are those that the eigensolver gives. */
enum { AXIS = 3, LIN_SQRT = 9, LIN, DIP, INCIDENCE, AZIMUTH, BAZ, KEPT_Z, KEPT_X, KEPT_Y };

/* A row of the eigensolver's results `e`, whose tenth is spare; or what follows from them and the samples `d`. */
APART void derive(int what, float e[10][PART], const float *d, len gap, len count, float *restrict out)
{
    const float *size = e[0], *r2 = e[1], *z = e[3], *x = e[4], *y = e[5];
    if (what < LIN_SQRT)
        memcpy(out, e[what], count * sizeof(float));
    else if (what <= LIN)
        for (len i = 0; i < count; i++)
            out[i] = size[i] > 0 ? 1 - (what == LIN ? r2[i] : sqrtf(r2[i])) : 0;
    else if (what <= INCIDENCE) {
        for (len i = 0; i < count; i++)
            e[9][i] = sqrtf(x[i] * x[i] + y[i] * y[i]);
        angle(what == DIP ? z : e[9], what == DIP ? e[9] : z, count, 360, 1, out);
    } else if (what <= BAZ)
        angle(y, x, count, what == BAZ ? 360 : 180, what == BAZ ? -1 : 1, out);
    else
        for (len i = 0; i < count; i++)
            out[i] = (d[i] * z[i] + d[gap + i] * x[i] + d[2 * gap + i] * y[i]) * (1 - r2[i]) * e[3 + what - KEPT_Z][i];
}
