/* Values of a vector's worth of traces or windows, side by side: complex arithmetic, and the way from rows and back. */
typedef float Side __attribute__((vector_size(4 * SIDE), aligned(4)));
typedef struct { Side re, im; } Pair;
typedef int32_t Mask __attribute__((vector_size(4 * SIDE), aligned(4)));
typedef float four __attribute__((vector_size(16), aligned(4)));

INLINE Pair plus(Pair a, Pair b) { return (Pair){a.re + b.re, a.im + b.im}; }
INLINE Pair minus(Pair a, Pair b) { return (Pair){a.re - b.re, a.im - b.im}; }
INLINE Pair scaled(float by, Pair a) { return (Pair){by * a.re, by * a.im}; }
INLINE Pair conjugate(Pair a) { return (Pair){a.re, -a.im}; }
INLINE Pair times_i(Pair a) { return (Pair){-a.im, a.re}; }
#define PRODUCT(a, real, imaginary) (Pair){a.re * (real) - a.im * (imaginary), a.im * (real) + a.re * (imaginary)}

/* As `first ? a : b`. Where several of those meet, the compiler weighs every combination of their conditions. */
INLINE float either(int first, float a, float b)
{
    union { float value; int32_t bits; } one = {a}, other = {b};
    other.bits ^= (one.bits ^ other.bits) & -first;
    return other.value;
}

/* For each of the `rows`, `keep` the `sum` of `term` over k. */
#define EACH_SUM(type, rows, count, term, keep) \
    len first = 0; \
    SUMS_TOGETHER(8, type, rows, count, term, keep) \
    SUMS_TOGETHER(2, type, rows, count, term, keep) \
    SUMS_TOGETHER(1, type, rows, count, term, keep)
#define SUMS_TOGETHER(together, type, rows, count, term, keep) \
    for (; first + together <= rows; first += together) { \
        type sums[together] = {{0}}; \
        for (len k = 0; k < count; k++) \
            UNROLLED for (len s = 0, row = first; s < together; s++, row++) \
                sums[s] += term; \
        UNROLLED for (len s = 0, row = first; s < together; s++, row++) { \
            type sum = sums[s]; \
            keep; \
        } \
    }

/* Rows become columns. */
INLINE void transpose_four(four v[4])
{
    four pairs[4];
    UNROLLED for (int k = 0; k < 4; k++) {
        four a = v[k & 2], b = v[k | 1];
        pairs[k] = k & 1 ? (four){a[2], b[2], a[3], b[3]} : (four){a[0], b[0], a[1], b[1]};
    }
    UNROLLED for (int k = 0; k < 4; k++) {
        four a = pairs[k / 2], b = pairs[k / 2 + 2];
        v[k] = k & 1 ? (four){a[2], a[3], b[2], b[3]} : (four){a[0], a[1], b[0], b[1]};
    }
}

/* Between the first `count` floats of the rows of some traces, and their cells, which are at `place` if that is given. */
INLINE void transpose(float *const rows[SIDE], len count, Pair *c, const int32_t *place, const int outwards)
{
#define LANES_OF(i) ((float *)(c + (place ? (size_t)place[(i) / 2] : (i) / 2)) + (i) % 2 * SIDE)
    size_t i = 0;
    for (; i + 4 <= (size_t)count; i += 4) {
        float *lanes[4] = {LANES_OF(i), LANES_OF(i) + SIDE, LANES_OF(i + 2), LANES_OF(i + 2) + SIDE};
        UNROLLED for (int l = 0; l < SIDE; l += 4) {
            four v[4];
            UNROLLED for (int k = 0; k < 4; k++)
                v[k] = *(four *)(outwards ? lanes[k] + l : rows[l + k] + i);
            transpose_four(v);
            UNROLLED for (int k = 0; k < 4; k++)
                *(four *)(outwards ? rows[l + k] + i : lanes[k] + l) = v[k];
        }
    }
    for (; i < (size_t)count; i++)
        for (int l = 0; l < SIDE; l++)
            *(outwards ? rows[l] + i : LANES_OF(i) + l) = *(outwards ? LANES_OF(i) + l : rows[l] + i);
}

/* The rows from `first` on, each taken `times` times. If they are too few to fill a vector, the last is repeated. */
#define ROWS_OF(array, times) \
    float *rows[SIDE]; \
    for (len l = 0; l < SIDE; l++) \
        rows[l] = row(array, MIN(first + l, (array)->shape[0] * (times) - 1) / (times))
#define FLOATS_OF(array) (len)((array)->shape[1] * (array)->itemsize / sizeof(float))

/* Fill `cells` with the rows, and then with zeros. */
APART void load(const Py_buffer *array, len times, len first, Pair *c, len cells)
{
    ROWS_OF(array, times);
    transpose(rows, FLOATS_OF(array), c, NULL, 0);
    memset((Side *)c + FLOATS_OF(array), 0, (2 * cells - FLOATS_OF(array)) * sizeof(Side));
}

APART void store(const Py_buffer *array, len first, Pair *c, const int32_t *place)
{
    ROWS_OF(array, 1);
    place ? transpose(rows, FLOATS_OF(array), c, place, 1) : transpose(rows, FLOATS_OF(array), c, NULL, 1);
}
