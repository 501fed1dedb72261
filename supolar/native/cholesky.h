/* Solve many small Hermitian positive definite systems: supolar.methods.separation.radon.solve.
 *
 * As many as a vector holds are worked on side by side, so that every step is one vector operation.
 */
#define TRIANGLE(i) ((i) * ((i) + 1) / 2)

/* The product of each of two rows with the conjugate of b, over `count` items. */
INLINE void two_products(Pair *const rows[2], const Pair *b, len count, Pair out[2])
{
    Side rr[2] = {{0}}, ii[2] = {{0}}, ir[2] = {{0}}, ri[2] = {{0}};
    for (len k = 0; k < count; k++)
        UNROLLED for (int r = 0; r < 2; r++) {
            Pair a = rows[r][k];
            rr[r] += a.re * b[k].re, ii[r] += a.im * b[k].im, ir[r] += a.im * b[k].re, ri[r] += a.re * b[k].im;
        }
    UNROLLED for (int r = 0; r < 2; r++)
        out[r] = (Pair){rr[r] + ii[r], ir[r] - ri[r]};
}

/* `l` is the lower triangle, row by row, and `x` has `sides` right-hand sides of n values. Both are overwritten. */
APART void solve_in_place(Pair *l, Pair *x, len n, len sides)
{
    for (len k = 0; k < sides * n; k++) /* the right-hand sides are further rows, and so solved forwards */
        x[k].im = -x[k].im;
#define ROW(i) ((i) < n ? l + TRIANGLE(i) : x + ((i) - n) * n)
    for (len j = 0; j < n; j++) {
        Side scale = {0};
        for (len i = j; i < n + sides; i += 2) {
            Pair *rows[2] = {ROW(i), ROW(MIN(i + 1, n + sides - 1))}, found[2];
            two_products(rows, l + TRIANGLE(j), j, found);
            UNROLLED for (int r = 0; r < 2; r++)
                found[r] = (Pair){rows[r][j].re - found[r].re, rows[r][j].im - found[r].im};
            if (i == j)
                for (len s = 0; s < SIDE; s++)
                    scale[s] = 1 / sqrtf(MAX(found[0].re[s], rows[0][j].re[s] * 1e-7f));
            UNROLLED for (int r = 0; r < 2; r++)
                rows[r][j] = (Pair){found[r].re * scale, found[r].im * scale};
        }
        l[TRIANGLE(j) + j].re = scale;
    }
    for (Pair *y = x; y < x + sides * n; y += n) /* backwards, on the conjugates */
        for (len i = n - 1; i >= 0; i--) {
            const Pair *factor = l + TRIANGLE(i);
            Side re = y[i].re * factor[i].re, im = y[i].im * factor[i].re;
            for (len k = 0; k < i; k++)
                y[k].re -= re * factor[k].re - im * factor[k].im, y[k].im -= re * factor[k].im + im * factor[k].re;
            y[i] = (Pair){re, -im};
        }
}

INLINE void side_by_side(const float *in, len systems, len size, Pair *out)
{
    for (len k = 0; k < size; k++)
        for (len s = 0; s < SIDE; s++) {
            const float *value = in + 2 * (MIN(s, systems - 1) * size + k);
            out[k].re[s] = value[0], out[k].im[s] = value[1];
        }
}

APART void cholesky(const float *matrices, const float *right, len systems, len n, len sides, Pair *l, float *out)
{
    Pair *x = l + TRIANGLE(n);
    for (len first = 0; first < systems; first += SIDE) {
        side_by_side(matrices + 2 * first * TRIANGLE(n), systems - first, TRIANGLE(n), l);
        side_by_side(right + 2 * first * sides * n, systems - first, sides * n, x);
        solve_in_place(l, x, n, sides);
        for (len s = 0; s < MIN(SIDE, systems - first); s++)
            for (len k = 0; k < sides * n; k++) {
                float *value = out + 2 * ((first + s) * sides * n + k);
                value[0] = x[k].re[s], value[1] = x[k].im[s];
            }
    }
}
