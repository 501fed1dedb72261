/* Windows whose length changes along the trace, for wl=auto. A sample is a `quad` of z, x, y and z again. */

/* The nine sums of sums.h, three to a vector. The crosses are zx, xy and yz. */
typedef struct { quad squares, crosses, plain; } Sums;

#define ROLLED(sample) (*(const quad *)((const double *)(sample) + 1)) /* x, y, z */
#define ADD_SAMPLE(j) \
    do { \
        quad v = d[j] - origin; \
        sum.squares += v * v, sum.crosses += v * (ROLLED(d + (j)) - rolled_origin), sum.plain += v; \
    } while (0)

/* The covariances of samples lo up to hi, whose windows of n samples hold the same anchor. They are summed as in boxcar. */
INLINE void about_anchor(const quad *d, len ns, len n, len anchor, len lo, len hi, int demean, int at_an_end,
                         Sums *restrict behind, double *restrict m)
{
    len half = n / 2;
    const quad *at = d + MIN(anchor, ns - 1), origin = demean ? *at : (quad){0}, rolled_origin = demean ? ROLLED(at) : (quad){0};
    const double whole = 1.0 / n;
    Sums sum = behind[0] = (Sums){{0}};
    for (len j = anchor - 1; j >= lo - half; j--) {
        if (!at_an_end || (j >= 0 && j < ns))
            ADD_SAMPLE(j);
        behind[anchor - j] = sum;
    }
    sum = (Sums){{0}};
    for (len j = anchor; j < MIN(lo + half, ns); j++)
        ADD_SAMPLE(j);
    const Sums *before = behind + anchor - (lo - half);
    for (len i = lo; i < hi; i++, m++, before--) {
        if (!at_an_end || i + half < ns)
            ADD_SAMPLE(i + half);
        double part = at_an_end ? share(i, half, ns) : whole;
        quad squares = (before->squares + sum.squares) * part, crosses = (before->crosses + sum.crosses) * part;
        if (demean) {
            quad v = (before->plain + sum.plain) * part;
            squares -= v * v, crosses -= v * (quad){v[1], v[2], v[3], v[0]};
        }
        UNROLLED for (int r = 0; r < 3; r++)
            m[r * FOLLOW_PITCH] = squares[r];
        m[3 * FOLLOW_PITCH] = crosses[0], m[4 * FOLLOW_PITCH] = crosses[2], m[5 * FOLLOW_PITCH] = crosses[1];
    }
}

/* The covariances of `count` samples from `first` on, each in a window of its own length. */
APART void following(const quad *d, len ns, const int32_t *lengths, len first, len count, int demean, Sums *behind, double *m)
{
    for (len lo = first, hi; lo < first + count; lo = hi) {
        len n = lengths[lo], anchor = (lo + n / 2) / n * n, stop = MIN(anchor + n - n / 2, first + count);
        for (hi = lo + 1; hi < stop && lengths[hi] == n; hi++)
            continue;
        if (lo < n / 2 || hi + n / 2 > ns)
            about_anchor(d, ns, n, anchor, lo, hi, demean, 1, behind, m + lo - first);
        else /* the same, compiled without the checks */
            about_anchor(d, ns, n, anchor, lo, hi, demean, 0, behind, m + lo - first);
    }
}
