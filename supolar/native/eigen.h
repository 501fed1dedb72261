/* Eigenanalysis of a trace's covariances.
 *
 * Single precision is twice as fast, and enough unless the eigenvalues are far apart or the first two
 * nearly equal. Each window is tried in it, and those that prove hard are solved again in double.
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

INLINE double mean_of(const double *c, len pitch) { return (c[0] + c[pitch] + c[2 * pitch]) * (1.0 / 3); }

INLINE void solve_hard(const double *m, len pitch, const len *which, len count, const int cplx, float *out, len ns)
{
    const int rows = cplx ? 9 : 6;
    double b[9][TILE], mean[TILE];
    float o[9][TILE];
    for (len k = 0; k < count; k++) {
        mean[k] = mean_of(m + which[k], pitch);
        UNROLLED for (int r = 0; r < rows; r++)
            b[r][k] = m[r * pitch + which[k]] - (r < 3 ? mean[k] : 0);
    }
    solve_double(b, mean, count, cplx, o);
    for (len k = 0; k < count; k++)
        UNROLLED for (int r = 0; r < rows; r++)
            out[r * ns + which[k]] = o[r][k];
}

/* `total` matrices, whose rows are `pitch` apart; those of the results are `ns` apart. Where only the principal vector
 * counts, `rough` lets the small eigenvalues be good to a float's share of the largest. */
INLINE void eigen(const double *m, len pitch, len total, const int cplx, const int rough, float *out, len ns)
{
    const int rows = cplx ? 9 : 6;
    len which[2 * TILE], waiting = 0;
    for (len start = 0; start < total; start += TILE) {
        float b[9][TILE], size[TILE], one[TILE], o[9][TILE];
        int easy[TILE], any = 0, all = 1;
        len count = MIN(TILE, total - start);
        for (len i = 0; i < count; i++) {
            double mean = mean_of(m + start + i, pitch);
            float unit = 1 / MAX((float)mean, 1e-30f);
            size[i] = mean, one[i] = mean != 0; /* a window without motion gives zeros as it is */
            UNROLLED for (int r = 0; r < rows; r++)
                b[r][i] = (float)(m[r * pitch + start + i] - (r < 3 ? mean : 0)) * unit;
            any |= easy[i] = ((size[i] > 1e-30f) & (size[i] < 1e30f) & (rough | (MIN(MIN(b[0][i], b[1][i]), b[2][i]) > -0.98f))) |
                             (mean == 0);
        }
        if (any) {
            solve_single(b, one, count, cplx, o);
            for (len i = 0; i < count; i++)
                all &= easy[i] &= ((rough | (o[2][i] > 0.02f)) & (o[1][i] < 0.98f)) | ((one[i] == 0) & (o[0][i] == 0));
            _Pragma("GCC ivdep") for (len i = 0; i < count; i++)
                UNROLLED for (int r = 0; r < rows; r++)
                    out[r * ns + start + i] = o[r][i] * (r ? 1 : sqrt(MAX(size[i], 0)));
        }
        for (len i = 0; i < count && !(any && all); i++)
            which[waiting] = start + i, waiting += !easy[i];
        while (waiting >= TILE || (waiting && start + TILE >= total)) {
            len some = MIN(waiting, TILE);
            solve_hard(m, pitch, which + (waiting -= some), some, cplx, out, ns);
        }
    }
}

APART void eigen_real(const double *m, len pitch, len total, float *out, len ns) { eigen(m, pitch, total, 0, 0, out, ns); }
APART void eigen_complex(const double *m, len pitch, len total, float *out, len ns) { eigen(m, pitch, total, 1, 0, out, ns); }
APART void eigen_rough(const double *m, len pitch, len total, float *out, len ns) { eigen(m, pitch, total, 1, 1, out, ns); }
