/* Whether a trace may have a constant offset. See _suspects in supolar/methods/offsets.py. */
#define BLOCKS 32
#define EACH_BLOCK for (int b = 0; b < BLOCKS; b++)

INLINE float middle_of(const float *v)
{
    int below[BLOCKS] = {0};
    float middle = -INFINITY;
    for (int other = 0; other < BLOCKS; other++)
        EACH_BLOCK below[b] += v[other] < v[b];
    EACH_BLOCK middle = below[b] <= BLOCKS / 2 && v[b] > middle ? v[b] : middle;
    return middle;
}

/* `table` is each block's weight in the tapered mean, then its sixteen in the slowest waves.
 * `out` is whether the level stands out, with room for rounding, and whether the blocks agree on its sign. */
APART void level(const float *d, len ns, const float *table, uint8_t *out)
{
    typedef float Eight __attribute__((vector_size(32), aligned(4)));
    static const float rest[16] = {[8] = 1, 1, 1, 1, 1, 1, 1, 1};
    float sums[BLOCKS], apart[BLOCKS], waves[16] = {0}, mean = 0;
    len each = ns / BLOCKS, above = 0, under = 0;
    EACH_BLOCK {
        Eight some = {0};
        const float *block = d + b * each;
        for (len i = 0; i + 8 <= each; i += 8)
            some += *(Eight *)(block + i);
        if (each >= 8) /* the last eight, less those already counted */
            some += *(Eight *)(block + each - 8) * *(Eight *)(rest + each % 8);
        for (len i = 0; i < each && each < 8; i++)
            some[0] += block[i];
        sums[b] = some[0] + some[4] + (some[2] + some[6]) + (some[1] + some[5] + (some[3] + some[7]));
    }
    EACH_BLOCK mean += table[b] * sums[b], above += sums[b] > 0, under += sums[b] < 0;
    float middle = middle_of(sums);
    EACH_BLOCK apart[b] = fabsf(sums[b] - middle);
    EACH_BLOCK
        for (int k = 0; k < 16; k++)
            waves[k] += (sums[b] - mean) * table[BLOCKS + 16 * b + k];
    double slow = 0, scatter = middle_of(apart);
    for (int k = 0; k < 16; k++)
        slow += (double)waves[k] * waves[k];
    slow = sqrt(slow);
    out[0] = fabsf(slow < scatter ? mean : middle) > 0.999 * MIN(3 * scatter, 3.5 * slow);
    out[1] = !MIN(above, under) && above + under >= 4;
}
