/* The covariances of two traces with themselves at opposite shifts. See Lagged.moments in
 * supolar/methods/splitting/windowed.py. */

/* `starts` has, for each delay, where in `d` its four windows of n samples begin. `out` is (delay, 4, 4). */
APART void moments(const double *d, const int64_t (*starts)[4], len delays, len n, double (*restrict out)[4][4])
{
    for (len k = 0; k < delays; k++) {
        quad sums[4] = {{0}}, products[4][4] = {{{0}}}, v[4];
#define EACH_PAIR UNROLLED for (int a = 0; a < 4; a++) UNROLLED for (int b = 0; b <= a; b++)
        for (len i = 0; i < n; i += 4) {
            len left = n - i;
            UNROLLED for (int a = 0; a < 4; a++) {
                const double *at = d + starts[k][a] + i;
                sums[a] += v[a] = left > 3 ? *(const quad *)at : (quad){at[0], left > 1 ? at[1] : 0, left > 2 ? at[2] : 0};
            }
            EACH_PAIR products[a][b] += v[a] * v[b];
        }
#define TOTAL(q) ((q)[0] + (q)[1] + ((q)[2] + (q)[3]))
        EACH_PAIR out[k][a][b] = out[k][b][a] = TOTAL(products[a][b]) - TOTAL(sums[a]) * TOTAL(sums[b]) / n;
    }
}
