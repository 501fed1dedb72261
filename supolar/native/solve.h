/* The closed-form 3x3 eigensolver of supolar/methods/eigen.py, where the steps are explained.
 *
 * It is cut into short loops because each step is one long chain of dependent operations, and a
 * processor overlaps successive samples only when the chains are short.
 *
 * eigen.h includes this twice, with `real` as float and as double. A matrix comes as the mean of its
 * diagonal and, in b, the rest.
 */

/* Of three columns, the element in the one whose diagonal (e0, e1, e2) is largest. */
#define PICK(a, b, c) either(e2 > MAX(e0, e1), c, either(e1 > e0, b, a))
#define OUT(r) out[r * pitch + i]

INLINE void SOLVE(real b[9][TILE], const real *mean, len count, const int cplx, int with_axis, float *restrict out, len pitch)
{
    real scale[TILE], root[TILE], v[9][TILE], half[TILE];
    float e[9][TILE];
    const int rows = cplx ? 9 : 6;

    for (len i = 0; i < count; i++) {
        real off = 0;
        UNROLLED for (int r = 3; r < rows; r++)
            off += b[r][i] * b[r][i];
        scale[i] = sqrt((b[0][i] * b[0][i] + b[1][i] * b[1][i] + b[2][i] * b[2][i] + 2 * off) * ((real)1 / 6));
    }
    for (len i = 0; i < count; i++) {
        real inverse = 1 / (scale[i] + TINY);
        UNROLLED for (int r = 0; r < rows; r++)
            b[r][i] *= inverse;
    }
#define ELEMENTS \
    real zz = b[0][i], xx = b[1][i], yy = b[2][i], zx = b[3][i], zy = b[4][i], xy = b[5][i]; \
    real zxi = IM(b[6][i]), zyi = IM(b[7][i]), xyi = IM(b[8][i]); \
    real zx2 = zx * zx + IM(zxi * zxi), zy2 = zy * zy + IM(zyi * zyi), xy2 = xy * xy + IM(xyi * xyi)
    for (len i = 0; i < count; i++) {
        ELEMENTS;
        real r = 0.5f * (zz * (xx * yy - xy2) - xx * zy2 - yy * zx2) + (zx * xy - IM(zxi * xyi)) * zy +
                   IM((zx * xyi + zxi * xy) * zyi);
        real s = fabs(r);
        half[i] = r;
        root[i] = 1.73213266f + s * (0.3306607f + s * (-0.08138239f + s * 0.01863937f));
    }
    for (int step = 0; step < (int)sizeof(real) / 4; step++)
        for (len i = 0; i < count; i++) {
            real mu = root[i], square = mu * mu;
            root[i] = (square * mu + fabs(half[i])) / (1.5f * square - 1.5f);
        }
    for (len i = 0; i < count; i++) {
        ELEMENTS;
        real mu = root[i] = half[i] < 0 ? -root[i] : root[i];
        zz -= mu, xx -= mu, yy -= mu;
        real v0 = xx * yy - xy2, v1 = zz * yy - zy2, v2 = zz * xx - zx2, inverse = 1 / (v0 + v1 + v2);
        v[0][i] = v0 * inverse, v[1][i] = v1 * inverse, v[2][i] = v2 * inverse;
        v[3][i] = (zy * xy + IM(zyi * xyi) - zx * yy) * inverse;
        v[4][i] = (zx * xy - IM(zxi * xyi) - zy * xx) * inverse;
        v[5][i] = (zy * zx + IM(zyi * zxi) - xy * zz) * inverse;
        if (cplx) {
            v[6][i] = (zyi * xy - zy * xyi - zxi * yy) * inverse;
            v[7][i] = (zx * xyi + zxi * xy - zyi * xx) * inverse;
            v[8][i] = (zyi * zx - zy * zxi - xyi * zz) * inverse;
        }
    }
    for (len i = 0; i < count; i++) {
        real mu = root[i], diagonal = 0, off = 0;
        UNROLLED for (int r = 0; r < 3; r++)
            b[r][i] += 0.5f * mu - 1.5f * mu * v[r][i], diagonal += b[r][i] * b[r][i];
        UNROLLED for (int r = 3; r < rows; r++)
            b[r][i] -= 1.5f * mu * v[r][i], off += b[r][i] * b[r][i];
        half[i] = sqrt(0.5f * diagonal + off);
    }
    INDEPENDENT for (len i = 0; i < count; i++) {
        real mu = root[i], q = mean[i], p = scale[i], upper = half[i] - 0.5f * mu, lower = -half[i] - 0.5f * mu;
        real l1 = q + p * MAX(mu, upper), l2 = q + p * (mu > 0 ? upper : lower), l3 = q + p * MIN(mu, lower);
        real inverse = l1 > 1e-12f * p ? 1 / sqrt(l1) : 0, square = inverse * inverse;
        float r2 = l2 * square, r3 = l3 * square;
        OUT(0) = MAX(l1, 0) * inverse, OUT(1) = either(r2 < 1e-13f, 0, MIN(r2, 1)), OUT(2) = either(r3 < 1e-13f, 0, MIN(r3, 1));
    }
    if (!with_axis)
        return;
    for (len i = 0; i < count; i++) {
        real rest = root[i] > 0 ? 0 : 1, identity = rest * (half[i] + 1e-9f), lone = 1 - rest - identity;
        UNROLLED for (int r = 0; r < rows; r++)
            e[r][i] = rest * b[r][i] + lone * v[r][i] + (r < 3 ? identity : 0);
    }
    INDEPENDENT for (len i = 0; i < count; i++) {
        float e0 = e[0][i], e1 = e[1][i], e2 = e[2][i], zx = e[3][i], zy = e[4][i], xy = e[5][i];
        float z = PICK(e0, zx, zy), x = PICK(zx, e1, xy), y = PICK(zy, xy, e2), zi = 0, xi = 0, yi = 0;
        if (cplx) { /* turn the phase until the real part is longest */
            float zxi = e[6][i], zyi = e[7][i], xyi = e[8][i], inverse = 1 / PICK(e0, e1, e2), t;
            zi = PICK(0, zxi, zyi) * inverse, xi = PICK(-zxi, 0, xyi) * inverse, yi = PICK(-zyi, -xyi, 0) * inverse;
            z *= inverse, x *= inverse, y *= inverse;
            float re = z * z + x * x + y * y - zi * zi - xi * xi - yi * yi, im = 2 * (z * zi + x * xi + y * yi);
            float big = sqrt(re * re + im * im) + fabs(re) + 1e-12f, c = re < 0 ? im : big, s = re < 0 ? big : im;
            t = z, z = c * t + s * zi, zi = c * zi - s * t;
            t = x, x = c * t + s * xi, xi = c * xi - s * t;
            t = y, y = c * t + s * yi, yi = c * yi - s * t;
        }
        float lead = either(z != 0, z, either(y != 0, y, x)), length = sqrt(z * z + x * x + y * y);
        float unit = either(OUT(0) > 0, either(lead < 0, -1, 1), 0) / length;
        OUT(3) = z * unit, OUT(4) = x * unit, OUT(5) = y * unit;
        if (cplx)
            OUT(6) = zi * unit, OUT(7) = xi * unit, OUT(8) = yi * unit;
    }
}
