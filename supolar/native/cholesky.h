/* Solve many small Hermitian positive definite systems: supolar.methods.separation.radon.solve.
 *
 * Eight systems are worked on side by side, so that every step is one vector operation.
 */
#define SIDE 8
typedef float Side __attribute__((vector_size(4 * SIDE), aligned(4)));
typedef struct { Side re, im; } Pair;

#define TRIANGLE(i) ((i) * ((i) + 1) / 2)

/* sum - the product of a with the conjugate of b, over `count` items */
INLINE void less_product(Pair *sum, const Pair *a, const Pair *b, len count)
{
    Side rr = {0}, ii = {0}, ir = {0}, ri = {0};
    for (len k = 0; k < count; k++)
        rr += a[k].re * b[k].re, ii += a[k].im * b[k].im, ir += a[k].im * b[k].re, ri += a[k].re * b[k].im;
    sum->re -= rr + ii, sum->im -= ir - ri;
}

INLINE void side_by_side(const float *in, len systems, len size, Pair *out)
{
    for (len s = 0; s < SIDE; s++)
        for (len k = 0; k < size; k++) {
            const float *value = in + 2 * (MIN(s, systems - 1) * size + k);
            out[k].re[s] = value[0], out[k].im[s] = value[1];
        }
}

/* Each matrix is its lower triangle, row by row, and has `sides` (at most 3) right-hand sides of n values. */
APART void cholesky(const float *matrices, const float *right, len systems, len n, len sides, Pair *l, float *out)
{
    Pair *inverse = l + TRIANGLE(n), *x = inverse + n;
    for (len first = 0; first < systems; first += SIDE) {
        side_by_side(matrices + 2 * first * TRIANGLE(n), systems - first, TRIANGLE(n), l);
        side_by_side(right + 2 * first * sides * n, systems - first, sides * n, x);
        for (len j = 0; j < n; j++) {
            Pair *pivot = l + TRIANGLE(j);
            Side least = pivot[j].re * 1e-7f, scale;
            less_product(pivot + j, pivot, pivot, j);
            for (len s = 0; s < SIDE; s++)
                scale[s] = 1 / sqrtf(MAX(pivot[j].re[s], least[s]));
            inverse[j].re = scale;
            for (len i = j + 1; i < n + sides; i++) { /* the right-hand sides are further rows, and so solved forwards */
                Pair *below = i < n ? l + TRIANGLE(i) : x + (i - n) * n;
                if (i >= n)
                    below[j].im = -below[j].im;
                less_product(below + j, below, pivot, j);
                below[j].re *= scale, below[j].im *= scale;
            }
        }
        for (Pair *y = x; y < x + sides * n; y += n) /* backwards, on the conjugates */
            for (len i = n - 1; i >= 0; i--) {
                const Pair *factor = l + TRIANGLE(i);
                Side re = y[i].re *= inverse[i].re, im = y[i].im *= inverse[i].re;
                for (len k = 0; k < i; k++)
                    y[k].re -= re * factor[k].re - im * factor[k].im, y[k].im -= re * factor[k].im + im * factor[k].re;
            }
        for (len s = 0; s < MIN(SIDE, systems - first); s++)
            for (len k = 0; k < sides * n; k++) {
                float *value = out + 2 * ((first + s) * sides * n + k);
                value[0] = x[k].re[s], value[1] = -x[k].im[s];
            }
    }
}
