/* Functions of single samples that NumPy does not vectorise on most processors. */

/* atan2(y, x) in degrees, from 0 up to `period` (180 or 360). Good to the rounding of a float. */
INLINE void angle(const float *y, const float *x, len count, float period, float *restrict out)
{
    for (len i = 0; i < count; i++) {
        float ax = fabsf(x[i]), ay = fabsf(y[i]), big = MAX(ax, ay), t = MIN(ax, ay) / (big > 0 ? big : 1);
        float s = t * t, s2 = s * s, s4 = s2 * s2;
        /* The Chebyshev interpolant of atan(t)/t, in degrees, as a polynomial in t^2. */
        float a = t * ((57.2957785f - 19.0984232f * s) + s2 * (11.4544989f - 8.13473892f * s) +
                       s4 * ((6.08387823f - 4.27246309f * s) + s2 * (2.41430798f - 0.901334177f * s) +
                             s4 * 0.158496369f));
        a = ay > ax ? 90 - a : a;
        a = x[i] < 0 ? 180 - a : a;
        a = y[i] < 0 ? period - a : a;
        out[i] = a >= period ? 0 : a;
    }
}

/* An IBM float is a 24-bit integer times 2^(4 exponent - 280). */
INLINE void from_ibm(const uint32_t *words, len count, int swap, float *restrict out)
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

INLINE void swap_bytes(const uint32_t *words, len count, uint32_t *restrict out)
{
    for (len i = 0; i < count; i++)
        out[i] = __builtin_bswap32(words[i]);
}
