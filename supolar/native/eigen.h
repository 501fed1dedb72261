/* Eigenanalysis of a trace's covariances.
 *
 * Single precision is twice as fast, and enough unless the eigenvalues are far apart or the first two
 * nearly equal. Each window is tried in it, and those that prove hard are solved again in double. If only its third
 * eigenvalue is hard, only that is replaced; so the rest are the same whether or not the third is wanted.
 */

#define real float
#define TINY 1e-30f
#define SOLVE solve_single
#include "solve.h"
#undef real
#undef TINY
#undef SOLVE
#define real double
#define TINY 1e-300
#define SOLVE solve_double
#include "solve.h"
#undef real

INLINE double mean_of(const double *c, len pitch) { return (c[0] + c[pitch] + c[2 * pitch]) * (1.0 / 3); }

/* `which` holds twice each matrix's place, plus 1 if more than its third eigenvalue is hard. */
INLINE void solve_hard(const double *m, len pitch, const int32_t *which, len count, const int cplx, float *out, len ns)
{
    const int rows = cplx ? 9 : 6;
    double b[9][TILE], mean[TILE];
    float o[9][TILE];
    for (len k = 0; k < count; k++) {
        mean[k] = mean_of(m + (which[k] >> 1), pitch);
        UNROLLED for (int r = 0; r < rows; r++)
            b[r][k] = m[r * pitch + (which[k] >> 1)] - (r < 3 ? mean[k] : 0);
    }
    solve_double(b, mean, count, cplx, 1, o[0], TILE);
    for (len k = 0; k < count; k++) {
        float *at = out + (which[k] >> 1);
        at[2 * ns] = o[2][k];
        if (which[k] & 1)
            UNROLLED for (int r = 0; r < rows; r++)
                at[r * ns] = o[r][k];
    }
}

/* Whether a matrix is so nearly linear that it is sure to be hard. `b` is its diagonal less its mean, over its mean. */
INLINE int is_linear(float b[9][TILE], len i, float least2) { return MAX(MAX(b[0][i], b[1][i]), b[2][i]) > 2 - 2 * least2; }

/* Up to PART matrices, whose rows are `pitch` apart; those of the results are `ns` apart. The first `exact` eigenvalues
 * are good to a float's share of themselves, and the others to a float's share of the largest. */
INLINE void eigen(const double *m, len pitch, len total, const int cplx, int exact, int with_axis, float *out, len ns)
{
    const int rows = cplx ? 9 : 6;
    const float least2 = exact > 1 ? 0.03f : -1, least3 = exact > 2 ? 0.02f : -1;
    int32_t which[PART], waiting = 0;
    for (len start = 0; start < total; start += TILE) {
        float b[9][TILE], size[TILE], one[TILE], *o = out + start;
        int hard[TILE], all_easy = 1, any = 0; /* 3 if a window is hard, 2 if its third eigenvalue is */
        len count = MIN(TILE, total - start), linear = 0;
        for (len i = 0; i < count; i++) {
            const double *c = m + start + i;
            double mean = mean_of(c, pitch);
            float unit = 1 / MAX((float)mean, 1e-30f);
            size[i] = mean, one[i] = mean != 0; /* a window without motion gives zeros as it is */
            UNROLLED for (int r = 0; r < rows; r++)
                b[r][i] = (float)(c[r * pitch] - (r < 3 ? mean : 0)) * unit;
        }
        while (linear < count && is_linear(b, linear, least2))
            which[waiting + linear] = 2 * (start + linear) + 1, linear++;
        if (linear == count) {
            waiting += count;
            continue;
        }
        solve_single(b, one, count, cplx, with_axis, o, ns);
#define FIRST_TWO_EASY ((size[i] > 1e-30f) & (size[i] < 1e30f) & (o[ns + i] > least2) & (o[ns + i] < 0.98f))
        for (len i = 0; i < count; i++)
            all_easy &= FIRST_TWO_EASY & (o[2 * ns + i] > least3);
        if (!all_easy)
            for (len i = 0; i < count; i++) {
                int still = (one[i] == 0) & (o[i] == 0);
                any |= hard[i] = still ? 0 : !FIRST_TWO_EASY ? 3 : o[2 * ns + i] > least3 ? 0 : 2;
            }
        for (len i = 0; i < count; i++)
            o[i] *= sqrt(MAX(size[i], 0));
        for (len i = 0, at = start; i < count && any; i++, at++) {
            if (hard[i] == 2 && m[at] * m[pitch + at] * m[2 * pitch + at] == 0) /* without a component, there is no third */
                hard[i] = 0, out[2 * ns + at] = 0;
            which[waiting] = 2 * at + (hard[i] & 1), waiting += hard[i] >> 1;
        }
    }
    for (len start = 0; start < waiting; start += TILE)
        solve_hard(m, pitch, which + start, MIN(waiting - start, TILE), cplx, out, ns);
}

#define EIGEN_OF(name, cplx) \
    APART void name(const double *m, len pitch, len total, int exact, int with_axis, float *out, len ns) \
    { \
        for (len start = 0; start < total; start += PART) \
            eigen(m + start, pitch, MIN(PART, total - start), cplx, exact, with_axis, out + start, ns); \
    }
EIGEN_OF(eigen_real, 0)
EIGEN_OF(eigen_complex, 1)
